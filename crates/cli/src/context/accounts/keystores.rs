//! Keystores on disk.

use std::path::{Path, PathBuf};

use abide_wallet::{Keystore, Zeroizing};

use crate::{Error, Result};

const MAX_SIZE: u64 = 1 << 20;

/// Where `cast wallet import` puts a keystore.
pub(crate) fn foundry_folder() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".foundry/keystores"))
}

pub(crate) fn read(path: &Path) -> Result<Keystore> {
    let text = Zeroizing::new(abide_artifact::read_text(path, MAX_SIZE).map_err(Error::input)?);
    text.parse()
        .map_err(|error| Error::input(error).within(path.display()))
}

/// The files in `folder` that are not hidden, in order of name.
pub(crate) fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let unreadable = |error| Error::input(format!("cannot read {}: {error}", folder.display()));
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if entry.path().is_file() && !entry.file_name().as_encoded_bytes().starts_with(b".") {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

pub(super) fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
