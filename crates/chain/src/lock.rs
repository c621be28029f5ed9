//! A lock between processes.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use crate::Poll;

/// The longest wait. The holder may be a person deciding at a hardware wallet.
pub(crate) const PATIENCE: Duration = Duration::from_secs(300);

/// An exclusive lock on a file, released when it is dropped or its process dies.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let lock = abide_chain::FileLock::acquire(&folder.path().join("lock"))?;
/// drop(lock);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct FileLock {
    _file: File,
}

impl FileLock {
    /// Waits up to five minutes for the lock, making the file and its folder if need be.
    pub fn acquire(path: &Path) -> io::Result<Self> {
        let located =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        fs::create_dir_all(path.parent().unwrap_or(path)).map_err(located)?;
        let file = File::options()
            .append(true)
            .create(true)
            .open(path)
            .map_err(located)?;
        let poll = Poll::new()
            .with_interval(Duration::from_millis(1))
            .with_ceiling(Duration::from_millis(20));
        let taken = poll.with_timeout(PATIENCE).run(|| match file.try_lock() {
            Ok(()) => Ok(Some(())),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        });
        let held = || {
            io::Error::new(
                io::ErrorKind::TimedOut,
                "another process has held it for five minutes",
            )
        };
        taken
            .and_then(|taken| taken.ok_or_else(held))
            .map_err(located)?;
        Ok(Self { _file: file })
    }
}
