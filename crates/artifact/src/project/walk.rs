//! A project's own Solidity files.

use std::fs::DirEntry;
use std::io;
use std::path::{Path, PathBuf};

use super::{Foundry, Project, hardhat};
use crate::{ArtifactError, source};

/// Folders of dependencies and build outputs, which are skipped in a project's root.
const NOT_SOURCE: [&str; 5] = ["lib", "dependencies", "out", "cache", "artifacts"];

impl Project {
    /// Returns the folders that hold the project's own contracts: Foundry's `src` and Hardhat's
    /// `paths.sources`, or else `src` or `contracts`. Only those that exist are listed.
    pub fn source_folders(&self) -> Vec<PathBuf> {
        let existing = |name: &str| Some(self.root.join(name)).filter(|path| path.is_dir());
        let stated = stated_sources(&self.foundry, &hardhat::read(&self.root));
        let mut folders: Vec<PathBuf> = stated.iter().filter_map(|name| existing(name)).collect();
        if folders.is_empty() {
            let usual = self.foundry.exists().then_some("src").into_iter();
            folders.extend(usual.chain(["contracts", "src"]).find_map(existing));
        }
        folders.dedup();
        folders
    }

    /// Returns the folder that forge writes artifacts to.
    pub fn forge_output(&self) -> PathBuf {
        self.root.join(self.foundry.folder("out").unwrap_or("out"))
    }

    /// Returns the files under [`source_folders`](Self::source_folders) that declare a contract,
    /// interface or library called `name`. No import is followed.
    ///
    /// ```no_run
    /// let files = abide_artifact::Project::at(".")?.files_declaring("PoolManager")?;
    /// # Ok::<(), abide_artifact::ArtifactError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a folder cannot be read.
    pub fn files_declaring(&self, name: &str) -> Result<Vec<PathBuf>, ArtifactError> {
        let mut files = Vec::new();
        for folder in self.source_folders() {
            walk(
                super::paths::relative(&self.current_folder, &folder),
                &[],
                &mut files,
            )?;
        }
        files.retain(|file| {
            let text = crate::read_text(file, abide_solidity::Sources::MAX_FILE_SIZE);
            text.is_ok_and(|text| source::declares(&text, name))
        });
        Ok(files)
    }
}

fn stated_sources(foundry: &Foundry, hardhat: &str) -> Vec<String> {
    let config = hardhat::Config::new(hardhat);
    let stated = foundry
        .folder("src")
        .into_iter()
        .chain(config.folders("sources"));
    stated.map(str::to_owned).collect()
}

/// Lists the `.sol` files under `folder`, in order of name, without dependencies, build outputs and
/// hidden files. Links to folders are not followed, because they can loop.
///
/// ```no_run
/// let files = abide_artifact::solidity_files("src")?;
/// # Ok::<(), abide_artifact::ArtifactError>(())
/// ```
///
/// # Errors
///
/// Fails if a folder cannot be read.
pub fn solidity_files(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, ArtifactError> {
    let mut files = Vec::new();
    walk(folder.as_ref(), &[], &mut files).map(|()| files)
}

/// The folders that a project whose root is `folder` keeps dependencies and outputs in.
fn not_source(folder: &Path) -> Vec<PathBuf> {
    // A broken configuration is reported when the files are read.
    let (foundry, text) = (
        Foundry::read(folder).unwrap_or_default(),
        hardhat::read(folder),
    );
    let config = hardhat::Config::new(&text);
    let mut names = foundry.libs();
    names.extend(NOT_SOURCE);
    names.extend(
        ["out", "cache_path"]
            .map(|key| foundry.folder(key))
            .into_iter()
            .flatten(),
    );
    names.extend(
        ["artifacts", "cache"]
            .map(|key| config.folders(key))
            .concat(),
    );
    let sources = stated_sources(&foundry, &text);
    names.retain(|name| !sources.iter().any(|own| Path::new(own).starts_with(name)));
    names.into_iter().map(|name| folder.join(name)).collect()
}

fn walk(folder: &Path, skipped: &[PathBuf], files: &mut Vec<PathBuf>) -> Result<(), ArtifactError> {
    let unreadable = |error: io::Error| {
        let message = format!("cannot read the folder: {error}");
        ArtifactError::unusable(&folder.display().to_string(), message)
    };
    let entries = folder.read_dir();
    let entries = entries.and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(unreadable)?;
    entries.sort_by_cached_key(DirEntry::file_name);

    // Below a project's root, `lib` is as likely to be its own code.
    let markers = ["foundry.toml", "package.json", "remappings.txt"]
        .iter()
        .chain(&hardhat::FILES);
    let is_marker = |entry: &DirEntry| {
        let name = entry.file_name();
        markers.clone().any(|marker| name == *marker)
    };
    let mut skipped = skipped.to_vec();
    if entries.iter().any(is_marker) {
        skipped.extend(not_source(folder));
    }
    for entry in entries {
        let (name, path) = (entry.file_name(), entry.path());
        let name = name.to_string_lossy();
        if name.starts_with('.') || name == "node_modules" || skipped.contains(&path) {
            continue;
        }
        if entry.file_type().map_err(unreadable)?.is_dir() {
            walk(&path, &skipped, files)?;
        } else if name.ends_with(".sol") {
            files.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
        }
    }
    Ok(())
}
