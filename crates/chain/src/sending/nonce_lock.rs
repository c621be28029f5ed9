//! One account's turn to send on one chain.

use std::io;
use std::path::Path;
use std::sync::{Condvar, Mutex, PoisonError};

use abide_primitives::Address;

use crate::FileLock;

static HELD: Mutex<Vec<(u64, Address)>> = Mutex::new(Vec::new());
static RELEASED: Condvar = Condvar::new();

/// Excludes other threads, and where there is a folder for lock files, other processes.
#[derive(Debug)]
pub(super) struct NonceLock {
    key: (u64, Address),
    file: Option<FileLock>,
}

impl NonceLock {
    pub(super) fn acquire(
        folder: Option<&Path>,
        chain_id: u64,
        account: Address,
    ) -> io::Result<Self> {
        let key = (chain_id, account);
        let held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
        let held =
            RELEASED.wait_timeout_while(held, crate::lock::PATIENCE, |held| held.contains(&key));
        let (mut held, wait) = held.unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() {
            return Err(io::Error::other(
                "an earlier transaction was signed and never broadcast or dropped",
            ));
        }
        held.push(key);
        drop(held);
        let mut lock = Self { key, file: None };
        let path = folder.map(|folder| folder.join(format!("{chain_id}-{account:#x}")));
        lock.file = path.as_deref().map(FileLock::acquire).transpose()?;
        Ok(lock)
    }
}

impl Drop for NonceLock {
    fn drop(&mut self) {
        self.file = None;
        HELD.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .retain(|key| *key != self.key);
        RELEASED.notify_all();
    }
}
