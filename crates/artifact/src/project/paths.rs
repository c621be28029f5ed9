//! One spelling for each path.

use std::path::{Component, Path, PathBuf};

use crate::error::{ArtifactError, Result};

pub(super) fn current_folder() -> Result<PathBuf> {
    std::path::absolute(".")
        .map(|folder| join(Path::new(""), folder))
        .map_err(|error| {
            ArtifactError::unusable(".", format!("cannot find the current folder: {error}"))
        })
}

/// A path that a person gave. Its `..` is the system's, which follows links.
pub(super) fn absolute(current_folder: &Path, path: &Path) -> PathBuf {
    let climbs = path
        .as_os_str()
        .as_encoded_bytes()
        .windows(2)
        .any(|pair| pair == b"..");
    let followed = || {
        let whole = current_folder.join(path);
        Some(
            whole
                .parent()?
                .canonicalize()
                .ok()?
                .join(whole.file_name()?),
        )
    };
    climbs
        .then(followed)
        .flatten()
        .unwrap_or_else(|| join(current_folder, path))
}

/// Follows `path` from a tidy `folder`, taking `.` and `..` by their text as solc does in an import.
pub(super) fn join(folder: &Path, path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    let mut joined = PathBuf::with_capacity(folder.as_os_str().len() + path.as_os_str().len() + 1);
    joined.push(folder);
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(joined.pop()),
            part => joined.push(part),
        }
    }
    joined
}

/// The part of a tidy path that is under a tidy `folder`.
pub(super) fn under<'p>(folder: &Path, path: &'p Path) -> Option<&'p Path> {
    // This is asked for every import, and comparing texts is many times quicker than comparing parts.
    let by_text = || {
        path.to_str()?
            .strip_prefix(folder.to_str()?)?
            .strip_prefix(std::path::MAIN_SEPARATOR)
    };
    by_text()
        .map(Path::new)
        .or_else(|| path.strip_prefix(folder).ok())
}

/// From the current folder if it is under that, and else whole.
pub(super) fn relative<'p>(current_folder: &Path, path: &'p Path) -> &'p Path {
    under(current_folder, path).unwrap_or(path)
}

pub(super) fn with_slashes(path: &Path) -> String {
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

/// A configured folder without its leading `./` and trailing slash.
pub(super) fn tidy_folder(folder: &str) -> &str {
    folder
        .strip_prefix("./")
        .unwrap_or(folder)
        .trim_end_matches('/')
}
