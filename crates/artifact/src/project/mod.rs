//! The folder that source belongs to, and how its imports are found.

mod dependencies;
mod endpoints;
mod foundry;
mod hardhat;
mod imports;
mod libraries;
mod paths;
mod remapping;
mod walk;

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use abide_solidity::{Origin, Sources};

pub use endpoints::Endpoint;
pub(crate) use foundry::Foundry;
pub(crate) use remapping::remap;
pub use remapping::{Remapping, RemappingError};
pub use walk::solidity_files;

use crate::error::{ArtifactError, Result};

/// Files that say where a project's root is, and how to find its imports.
const CONFIGURATIONS: &[&str] = &["foundry.toml", "remappings.txt", "truffle-config.js"];
/// What marks a root where none of those does.
const ROOT_MARKERS: &[&str] = &["package.json", "abide.toml", ".git"];

/// A folder of Solidity source. It is the [`Loader`](abide_solidity::Loader) for files on disk.
///
/// An import is remapped by any [`Remapping`] that was added, `remappings.txt` and `foundry.toml`.
/// It is then looked for under the root, the include paths, Foundry's libraries, `node_modules` up
/// the tree, and the folders that the importing file is in.
///
/// ```no_run
/// use abide_artifact::Project;
/// use abide_solidity::Program;
///
/// let project = Project::containing("src/Shop.sol")?.with_remapping("@acme/=vendor/".parse()?);
/// let sources = project.sources(&["src/Shop.sol"])?;
/// let names: Vec<&str> = Program::new(&sources)?.contracts().map(|c| c.name()).collect();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Project {
    /// Absolute, as every folder here is.
    root: PathBuf,
    current_folder: PathBuf,
    /// Of two that match equally well, the later wins.
    remappings: Vec<Remapping>,
    include_paths: Vec<PathBuf>,
    pub(crate) foundry: Foundry,
    /// Those that Foundry would infer. Few imports need them, and they take a walk to find.
    inferred: OnceLock<Vec<Remapping>>,
    /// Exactly those that forge would use, which take a far longer walk.
    forge_remappings: OnceLock<Vec<Remapping>>,
    /// How many of `remappings` come from the project's files. They come first.
    stated: usize,
}

impl Project {
    /// Opens the project whose root is `folder`.
    pub fn at(folder: impl AsRef<Path>) -> std::result::Result<Self, ArtifactError> {
        let mut project = Self::detached()?;
        project.root = paths::absolute(&project.current_folder, folder.as_ref());
        let shown = paths::relative(&project.current_folder, &project.root);
        project.foundry = Foundry::read(shown)?;
        project.remappings = project.foundry.remappings()?;
        project.remappings.extend(remapping::listed_in(shown)?);
        if project.foundry.exists() {
            let stated = std::mem::take(&mut project.remappings).into_iter();
            project.remappings = stated.map(Remapping::without_leading_dot).collect();
        }
        project.stated = project.remappings.len();
        Ok(project)
    }

    /// For source that is in no file. It has no configuration, and its root is the current folder.
    pub(crate) fn detached() -> Result<Self> {
        let current_folder = paths::current_folder()?;
        Ok(Self {
            root: current_folder.clone(),
            current_folder,
            remappings: Vec::new(),
            include_paths: Vec::new(),
            foundry: Foundry::default(),
            inferred: OnceLock::new(),
            forge_remappings: OnceLock::new(),
            stated: 0,
        })
    }

    /// Opens the project that a file is in: the nearest folder above it with a framework's configuration,
    /// else with `package.json`, `abide.toml` or `.git`, else the file's own.
    pub fn containing(file: impl AsRef<Path>) -> std::result::Result<Self, ArtifactError> {
        let file = paths::absolute(&paths::current_folder()?, file.as_ref());
        let folder = file.parent().unwrap_or(&file);
        Self::at(Roots::default().above(folder).unwrap_or(folder))
    }

    /// Sorts files by their projects, as solc's command line sees them: a file that is in no marked
    /// project is in that of the current folder.
    ///
    /// # Errors
    ///
    /// Fails if a project's `foundry.toml` or `remappings.txt` does not parse.
    pub fn group<F: AsRef<Path>>(
        files: impl IntoIterator<Item = F>,
    ) -> std::result::Result<Vec<(Self, Vec<F>)>, ArtifactError> {
        let current_folder = paths::current_folder()?;
        let mut roots = Roots::default();
        let mut groups: Vec<(Self, Vec<F>)> = Vec::new();
        let mut last: Option<(Option<OsString>, usize)> = None;
        for file in files {
            let spelt = file
                .as_ref()
                .parent()
                .map(|folder| folder.as_os_str().to_owned());
            // Files come folder by folder.
            let position = match last.take().filter(|(folder, _)| *folder == spelt) {
                Some((_, position)) => position,
                None => {
                    let path = paths::absolute(&current_folder, file.as_ref());
                    let root = path
                        .parent()
                        .and_then(|folder| roots.above(folder))
                        .unwrap_or(&current_folder);
                    let known = groups.iter().position(|(project, _)| project.root == root);
                    if known.is_none() {
                        groups.push((Self::at(root)?, Vec::new()));
                    }
                    known.unwrap_or(groups.len() - 1)
                }
            };
            groups[position].1.push(file);
            last = Some((spelt, position));
        }
        Ok(groups)
    }

    /// Adds a remapping, which outranks those of the project's files where they match equally well.
    #[must_use]
    pub fn with_remapping(mut self, remapping: Remapping) -> Self {
        self.remappings.push(remapping);
        self
    }

    /// Adds a folder in which imports are looked for after the root.
    #[must_use]
    pub fn with_include_path(mut self, folder: impl AsRef<Path>) -> Self {
        self.include_paths
            .push(paths::absolute(&self.current_folder, folder.as_ref()));
        self
    }

    /// Returns the root folder, as an absolute path.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Returns a file's source unit name and path in this project.
    pub fn origin(&self, file: impl AsRef<Path>) -> Origin {
        let path = paths::absolute(&self.current_folder, file.as_ref());
        let mut bases = [&self.root].into_iter().chain(&self.include_paths);
        let name = bases
            .find_map(|base| paths::under(base, &path))
            .unwrap_or(&path);
        self.located(paths::with_slashes(name), &path)
    }

    /// Reads files and all that they import.
    pub fn sources(
        &self,
        files: &[impl AsRef<Path>],
    ) -> std::result::Result<Sources, ArtifactError> {
        let origins: Vec<Origin> = files.iter().map(|file| self.origin(file)).collect();
        Ok(Sources::load(&origins, self)?)
    }

    /// The path is kept as a message should show it.
    fn located(&self, name: String, path: &Path) -> Origin {
        Origin::new(name, paths::relative(&self.current_folder, path))
    }
}

/// Finds roots, and looks into each folder once.
#[derive(Default)]
struct Roots(HashMap<OsString, Marks>);

#[derive(Clone, Copy)]
struct Marks {
    is_configured: bool,
    has_root_marker: bool,
    is_repository: bool,
}

impl Roots {
    fn above<'p>(&mut self, start: &'p Path) -> Option<&'p Path> {
        let mut marked = None;
        for folder in start.ancestors() {
            let marks = self.marks(folder);
            if marks.is_configured {
                return Some(folder);
            }
            marked = marked.or(marks.has_root_marker.then_some(folder));
            if marks.is_repository {
                break;
            }
        }
        marked
    }

    fn marks(&mut self, folder: &Path) -> Marks {
        if let Some(marks) = self.0.get(folder.as_os_str()) {
            return *marks;
        }
        let has = |names: &[&str]| names.iter().any(|name| folder.join(name).exists());
        let has_root_marker = has(ROOT_MARKERS);
        let marks = Marks {
            is_configured: has(CONFIGURATIONS) || has(&hardhat::FILES),
            has_root_marker,
            is_repository: has_root_marker && has(&[".git"]),
        };
        self.0.insert(folder.into(), marks);
        marks
    }
}
