//! The Solidity files under a folder.

use std::fs::DirEntry;
use std::io;
use std::path::{Path, PathBuf};

use crate::ArtifactError;

/// Folders of dependencies and build outputs, which are skipped in a project's root.
const NOT_SOURCE: [&str; 5] = ["lib", "dependencies", "out", "cache", "artifacts"];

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
    walk(folder.as_ref(), &mut files).map(|()| files)
}

fn walk(folder: &Path, files: &mut Vec<PathBuf>) -> Result<(), ArtifactError> {
    let unreadable = |error: io::Error| {
        let message = format!("cannot read the folder: {error}");
        ArtifactError::unusable(&folder.display().to_string(), message)
    };
    let is_root = ["foundry.toml", "package.json", "remappings.txt"]
        .iter()
        .any(|name| folder.join(name).exists());
    let entries = folder.read_dir();
    let entries = entries.and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(unreadable)?;
    entries.sort_by_key(DirEntry::file_name);
    for entry in entries {
        let (name, path) = (entry.file_name(), entry.path());
        let name = name.to_string_lossy();
        // Below a project's root, `lib` is as likely to be its own code.
        if name.starts_with('.')
            || name == "node_modules"
            || is_root && NOT_SOURCE.contains(&&*name)
        {
            continue;
        }
        if entry.file_type().map_err(unreadable)?.is_dir() {
            walk(&path, files)?;
        } else if name.ends_with(".sol") {
            files.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
        }
    }
    Ok(())
}
