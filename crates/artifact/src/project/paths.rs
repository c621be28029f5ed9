//! One spelling for each path.

use std::path::{Component, Path, PathBuf};

use crate::error::{ArtifactError, Result};

pub(super) fn current_folder() -> Result<PathBuf> {
    std::path::absolute(".")
        .map(|folder| tidy(&folder))
        .map_err(|error| {
            ArtifactError::unusable(".", format!("cannot find the current folder: {error}"))
        })
}

/// A path that a person gave. Its `..` is the system's, which follows links.
pub(super) fn absolute(current_folder: &Path, path: &Path) -> PathBuf {
    let path = current_folder.join(path);
    let climbs = path.components().any(|part| part == Component::ParentDir);
    climbs
        .then(|| path.canonicalize().ok())
        .flatten()
        .unwrap_or_else(|| tidy(&path))
}

/// Removes `.` and `..` by the text alone, as solc does in an import.
pub(super) fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::with_capacity(path.as_os_str().len());
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(tidied.pop()),
            part => tidied.push(part),
        }
    }
    tidied
}

/// From the current folder if it is under that, and else whole.
pub(super) fn relative<'p>(current_folder: &Path, path: &'p Path) -> &'p Path {
    path.strip_prefix(current_folder).unwrap_or(path)
}

pub(super) fn with_slashes(path: &Path) -> String {
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}
