//! Private files that are whole on disk, or not there at all.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::path::Path;

pub(super) fn create_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)?;
    flush_name(path);
    Ok(())
}

/// Creates a file that only its owner can read: anyone could broadcast a signed transaction.
pub(super) fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// Replaces the file at `path` in one step, and flushes it to disk.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    create_folder(path.parent().unwrap_or(path))?;
    let draft = path.with_file_name(format!("{}.draft", random_name()?));
    let written = create_private(&draft).and_then(|mut file| {
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    });
    match written {
        Ok(()) => flush_name(path),
        Err(_) => drop(fs::remove_file(&draft)),
    }
    written
}

/// Flushes the folder that holds `path`. Not every system can open or flush one.
pub(crate) fn flush_name(path: &Path) {
    if let Some(Ok(folder)) = path.parent().map(File::open) {
        let _ = folder.sync_all();
    }
}

pub(super) fn random_name() -> io::Result<String> {
    let number = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
    Ok(format!("{number:016x}"))
}
