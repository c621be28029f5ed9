//! Processes that share a journal, any of which may be killed.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use abide_chain::{Journal, Provider, Request};
use abide_primitives::U256;
use abide_wallet::DEV_ADDRESSES;
use tempfile::TempDir;

use super::node::{Gateway, Killed, PAYEE, World};

pub(crate) struct Machine {
    world: Arc<Mutex<World>>,
    folder: TempDir,
}

impl Machine {
    pub(crate) fn new(seed: u64, faults: u64) -> Self {
        Self {
            world: Arc::new(Mutex::new(World::new(seed, faults))),
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub(crate) fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap()
    }

    /// The folder that outlives a process.
    pub(crate) fn disk(&self) -> PathBuf {
        self.folder.path().join("disk")
    }

    /// Runs a process. `None` if it was killed, and then the disk is as it was at that moment, as
    /// no destructor would have run.
    pub(crate) fn run<T>(&self, process: impl FnOnce(&Provider, &Journal) -> T) -> Option<T> {
        let (disk, frozen) = (self.disk(), self.folder.path().join("frozen"));
        fs::create_dir_all(&disk).unwrap();
        let paths = (disk.clone(), frozen.clone());
        let gateway = Gateway {
            world: Arc::clone(&self.world),
            on_kill: Box::new(move || copy(&paths.0, &paths.1)),
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let journal = Journal::new(&disk).with_deferred_settling();
            let provider = Provider::new(gateway)
                .with_journal(journal.clone())
                .with_timeout(Duration::from_millis(200));
            process(&provider, &journal)
        }));
        match outcome {
            Ok(outcome) => return Some(outcome),
            Err(cause) if cause.is::<Killed>() => {}
            Err(cause) => resume_unwind(cause),
        }
        fs::remove_dir_all(&disk).unwrap();
        fs::rename(frozen, disk).unwrap();
        None
    }
}

pub(crate) fn payment() -> Request {
    let mut request = Request::payment(PAYEE, U256::from(5));
    request.from = Some(DEV_ADDRESSES[0]);
    request
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().flatten() {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}
