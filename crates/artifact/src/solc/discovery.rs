//! Which of the installed compilers is used.

use std::fs;
use std::path::{Path, PathBuf};

use abide_solidity::{Version, VersionRange};

use super::compiler::{Compiler, Launcher};
use super::{Solc, SolcError};
use crate::Project;

/// Where svm keeps its compilers, under the home folder.
const SVM_FOLDERS: [&str; 4] = [
    ".svm",
    ".local/share/svm",
    "Library/Application Support/svm",
    "AppData/Roaming/svm",
];

impl Solc {
    /// The newest that fits, from the first place that has any: svm's folder, `PATH`, `node_modules`.
    ///
    /// The project's own come last, so that trusting them never changes a choice that could be made.
    pub(super) fn choose(
        &self,
        project: &Project,
        pragmas: &VersionRange,
    ) -> Result<Compiler, SolcError> {
        let launcher = self.launcher(project);
        let configured = project.foundry.solc(self.profile.as_deref());
        let asked = self.chosen.as_deref().or(configured.map(Path::new));
        let pinned = asked
            .and_then(Path::to_str)
            .and_then(|text| text.parse::<Version>().ok());
        let exactly = pinned
            .as_ref()
            .and_then(|version| version.to_string().parse().ok());
        let needed = pragmas.clone().intersection(&exactly.unwrap_or_default());
        let none_fits = |mut found: Vec<Version>| {
            found.sort();
            found.dedup();
            SolcError::NoneFits {
                needed: needed.to_string(),
                found,
                suggestion: suggestion(&needed),
            }
        };

        if let (Some(path), None) = (asked, &pinned) {
            let is_bare = path.components().count() == 1;
            let on_path = || launcher.programs(path.to_str().filter(|_| is_bare)?).next();
            let path = match &self.chosen {
                Some(_) => on_path()
                    .or_else(|| std::path::absolute(path).ok())
                    .unwrap_or_default(),
                None if self.trusts_project => {
                    on_path().unwrap_or_else(|| project.root().join(path))
                }
                None => return Err(none_fits(Vec::new())),
            };
            let compiler = Compiler::at(&path, &launcher)?;
            return if needed.matches(&compiler.version) {
                Ok(compiler)
            } else {
                Err(none_fits(vec![compiler.version]))
            };
        }

        let identify = |paths: Vec<PathBuf>| {
            paths
                .iter()
                .filter_map(|path| Compiler::at(path, &launcher).ok())
                .collect()
        };
        let places: [&dyn Fn() -> Vec<Compiler>; 3] = [
            &|| self.in_svm(),
            &|| {
                identify(
                    launcher
                        .programs("solc")
                        .chain(launcher.programs("solcjs"))
                        .collect(),
                )
            },
            &|| identify(self.in_node_modules(project)),
        ];
        let mut found = Vec::new();
        for place in places {
            let compilers = place();
            found.extend(compilers.iter().map(|compiler| compiler.version.clone()));
            let fitting = compilers
                .into_iter()
                .filter(|compiler| needed.matches(&compiler.version));
            if let Some(newest) = fitting.rev().max_by(|a, b| a.version.cmp(&b.version)) {
                return Ok(newest);
            }
        }
        Err(none_fits(found))
    }

    pub(super) fn launcher(&self, project: &Project) -> Launcher<'_> {
        // A stray file in the home folder does not make all that is installed there its project's.
        let is_home = self
            .home
            .as_ref()
            .is_some_and(|home| home.starts_with(project.root()));
        let is_outside = |folder: &Path| {
            let is_inside =
                !is_home && project.root().parent().is_some() && folder.starts_with(project.root());
            folder.is_absolute() && !is_inside && !folder.ends_with("node_modules/.bin")
        };
        let (mut search_path, inside): (Vec<_>, Vec<_>) = self
            .search_path
            .iter()
            .cloned()
            .partition(|folder| is_outside(folder));
        if self.trusts_project {
            search_path.extend(
                inside
                    .iter()
                    .filter_map(|folder| std::path::absolute(folder).ok()),
            );
        }
        Launcher {
            search_path,
            variables: &self.variables,
        }
    }

    fn in_svm(&self) -> Vec<Compiler> {
        let folders = self
            .home
            .iter()
            .flat_map(|home| SVM_FOLDERS.map(|folder| home.join(folder)));
        let compilers = folders
            .flat_map(|folder| entries(&folder))
            .filter_map(|(name, folder)| {
                let path = folder.join(format!("solc-{name}"));
                path.is_file().then_some(Compiler {
                    path,
                    version: name.parse().ok()?,
                })
            });
        compilers.collect()
    }

    /// `solc`, and aliases of it such as `solc-0.7`.
    fn in_node_modules(&self, project: &Project) -> Vec<PathBuf> {
        let folders = project.root().ancestors().filter(|_| self.trusts_project);
        let packages = folders.flat_map(|folder| entries(&folder.join("node_modules")));
        let compilers = packages
            .filter(|(name, path)| name.starts_with("solc") && path.join("soljson.js").is_file());
        compilers.map(|(_, path)| path).collect()
    }
}

fn entries(folder: &Path) -> Vec<(String, PathBuf)> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut named: Vec<_> = entries
        .filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path())))
        .collect();
    named.sort();
    named
}

/// The last release of the newest series that fits, since a series' first has the most faults.
fn suggestion(needed: &VersionRange) -> Option<Version> {
    let lasts = [(8, 37), (7, 6), (6, 12), (5, 17), (4, 26)]
        .map(|(minor, patch)| Version::new(0, minor, patch));
    lasts
        .into_iter()
        .find(|version| needed.matches(version))
        .or_else(|| needed.oldest())
}
