//! `abide-project` through its public API.

#![allow(clippy::unwrap_used)]

mod deployments;
mod import;
mod known;

use tempfile::TempDir;

/// Makes a folder that holds `files`.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}
