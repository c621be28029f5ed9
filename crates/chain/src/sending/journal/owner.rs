//! Telling a send that is still being waited for from one whose process has ended.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::files::{create_folder, create_private, random_name};

/// A file that is locked for as long as its process runs. `kill -9` releases it too.
#[derive(Debug)]
pub(super) struct Owner {
    pub(super) name: String,
    path: PathBuf,
    _lock: File,
}

impl Owner {
    pub(super) fn claim(folder: &Path) -> io::Result<Self> {
        create_folder(folder)?;
        remove_stale(folder);
        let name = random_name()?;
        let path = folder.join(&name);
        let mut file = create_private(&path)?;
        file.lock()?;
        // Writing also shows a full disk before anything is signed.
        writeln!(file, "{}", std::process::id())?;
        Ok(Self {
            name,
            path,
            _lock: file,
        })
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Whether a process holds the lock at `path`. In doubt none does, which blocks an equal send.
pub(super) fn is_alive(path: &Path) -> bool {
    let lock = File::open(path).map(|file| file.try_lock_shared());
    matches!(lock, Ok(Err(TryLockError::WouldBlock)))
}

/// Removes the files of killed processes. A new one is left, as it may be about to be locked.
fn remove_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let changed = entry.metadata().and_then(|about| about.modified());
        let age = changed.ok().and_then(|time| time.elapsed().ok());
        if age > Some(Duration::from_secs(60)) && !is_alive(&entry.path()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
