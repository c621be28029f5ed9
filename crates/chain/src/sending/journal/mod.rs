//! The journal: each send is written down before it leaves, and removed once it is settled.
//!
//! A send is one file, `CHAIN/SENDER-NONCE-KEY-ID.json`, which is replaced whole. Its name lets a
//! new send read only the records that concern it.

mod entry;
pub(crate) mod files;
mod owner;
mod record;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io};

use abide_primitives::{Address, B256};
pub(crate) use entry::Entry;
use owner::Owner;
pub(crate) use record::{Record, Stage};

use crate::{ChainError, Provider};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// A folder in which sends are written down before they are broadcast, so that a later process
/// does not pay again for one whose outcome nobody saw.
///
/// A send is *unsettled* if its process ended, or its [`Pending`](super::Pending) was dropped,
/// before a wait gave its receipt. While it is, an equal send (chain, sender, recipient, value and
/// data) fails with [`ChainError::Unsettled`]. Any number of processes may share the folder.
///
/// ```
/// use abide_chain::{ChainError, Embedded, Journal, Provider, Request};
/// use abide_primitives::{Address, U256};
/// use abide_wallet::PrivateKey;
///
/// let folder = tempfile::tempdir()?;
/// let provider = Provider::new(Embedded::in_memory()?).with_journal(Journal::new(folder.path()));
/// let payment = Request::payment(Address::repeat_byte(7), U256::from(5));
/// let key = PrivateKey::dev(0).unwrap();
///
/// // Nobody waits for the first, as if the process had been killed.
/// let hash = provider.send(&payment, &key)?.hash();
/// assert!(matches!(provider.send(&payment, &key), Err(ChainError::Unsettled { .. })));
///
/// assert!(provider.pending(hash)?.unwrap().wait()?.success);
/// assert!(provider.unsettled()?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Journal {
    folder: PathBuf,
    is_read_only: bool,
    defers_settling: bool,
    session: Arc<Mutex<Session>>,
}

#[derive(Debug, Default)]
struct Session {
    owner: Option<Owner>,
    /// The records of mined sends, which stay until their outcome is reported.
    held: HashSet<PathBuf>,
}

/// A record that was read from the folder.
#[derive(Debug)]
pub(crate) struct Found {
    pub(crate) path: PathBuf,
    pub(crate) record: Record,
    /// Whether a running process is responsible for it.
    pub(crate) is_live: bool,
}

/// Which records to read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Select {
    All,
    Equal(Address, B256),
    Nonce(Address, u64),
}

impl Journal {
    /// A journal in `folder`, which is created at the first send.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            is_read_only: false,
            defers_settling: false,
            session: Arc::default(),
        }
    }

    /// Keeps a mined send on record until [`settle_mined`](Self::settle_mined), and not just until
    /// its wait returns. A program that is killed before it has stored or printed the receipt then
    /// does not pay again.
    #[must_use]
    pub fn with_deferred_settling(mut self) -> Self {
        self.defers_settling = true;
        self
    }

    pub(crate) fn settling_at_once(mut self) -> Self {
        self.defers_settling = false;
        self
    }

    /// Writes nothing, and still obeys the records that are there. It is for a folder that
    /// [cannot be written](Self::check_writable).
    #[must_use]
    pub fn read_only(mut self) -> Self {
        self.is_read_only = true;
        self
    }

    /// Checks that sends can be written down. Signing does so too.
    ///
    /// # Errors
    ///
    /// [`ChainError::Journal`], with the path and the cause.
    pub fn check_writable(&self) -> Result<(), ChainError> {
        self.owner().map(drop)
    }

    /// Settles every send whose receipt a wait has returned.
    pub fn settle_mined(&self) {
        let held = std::mem::take(&mut self.session().held);
        held.iter().for_each(|path| self.remove(path));
    }

    /// Writes a new record, on disk before this returns.
    pub(crate) fn insert(&self, mut record: Record) -> Result<Entry, ChainError> {
        record.owner = self.owner()?;
        let (from, nonce) = (record.send.from, record.send.nonce);
        let id = files::random_name().map_err(ChainError::Journal)?;
        let name = format!("{from:#x}-{nonce}-{}-{id}.json", short(record.key));
        let path = self.folder.join(record.chain_id.to_string()).join(name);
        self.write(&path, &record)?;
        let journal = self.clone();
        Ok(Entry {
            journal,
            path,
            record,
        })
    }

    pub(crate) fn write(&self, path: &Path, record: &Record) -> Result<(), ChainError> {
        if self.is_read_only {
            return Ok(());
        }
        let written = record.encode().and_then(|b| files::replace(path, &b));
        written.map_err(|error| ChainError::Journal(located(path, &error)))
    }

    /// Removes a record. One that stays only blocks an equal send, so a failure is no error.
    pub(crate) fn remove(&self, path: &Path) {
        if !self.is_read_only {
            let _ = fs::remove_file(path);
        }
    }

    /// Removes the record of a mined send, now or when its outcome is reported.
    pub(crate) fn conclude(&self, path: &Path) {
        match self.defers_settling {
            true => drop(self.session().held.insert(path.to_owned())),
            false => self.remove(path),
        }
    }

    /// Whether this journal, or a clone of it, wrote the record.
    pub(crate) fn owns(&self, record: &Record) -> bool {
        let session = self.session();
        let own = session.owner.as_ref().map(|owner| &owner.name);
        own.is_some() && own == record.owner.as_ref()
    }

    /// Reads records, in the order of their senders and nonces.
    pub(crate) fn read(&self, chain_id: u64, select: Select) -> Result<Vec<Found>, ChainError> {
        let (start, middle) = match select {
            Select::All => ("0x".to_owned(), String::new()),
            Select::Equal(from, key) => (format!("{from:#x}-"), format!("-{}-", short(key))),
            Select::Nonce(from, nonce) => (format!("{from:#x}-{nonce}-"), String::new()),
        };
        let mut all = Vec::new();
        for entry in self.list(chain_id).map_err(ChainError::Journal)? {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            if !(name.starts_with(&start) && name.contains(&middle) && name.ends_with(".json")) {
                continue;
            }
            let path = entry.path();
            let read = || Record::read(&path).map_err(ChainError::Journal);
            let owner = read()?.and_then(|record| record.owner);
            let is_live = owner.is_some_and(|name| owner::is_alive(&self.owners().join(name)));
            // Its process may have settled it and ended since it was read.
            all.extend(read()?.map(|record| Found {
                is_live: is_live && record.owner.is_some(),
                path: path.clone(),
                record,
            }));
        }
        all.sort_by_key(|Found { record, .. }| (record.send.from, record.send.nonce, record.time));
        Ok(all)
    }

    /// Removes the old records that block nothing, of nonces that `from` has used.
    pub(crate) fn prune(&self, chain_id: u64, from: Address, mined_count: u64) {
        for entry in self.list(chain_id).into_iter().flatten() {
            let changed = entry.metadata().and_then(|about| about.modified());
            let age = changed.ok().and_then(|time| time.elapsed().ok());
            let (path, Some(age)) = (entry.path(), age.filter(|&age| age > DAY)) else {
                continue;
            };
            let is_spent = |record: Record| {
                let is_used = record.send.from == from && record.send.nonce < mined_count;
                match record.stage {
                    Stage::Sent => false,
                    Stage::Detached => is_used,
                    Stage::Absent => is_used && age > 30 * DAY,
                }
            };
            let is_draft = path.extension().is_some_and(|end| end == "draft");
            if is_draft || Record::read(&path).ok().flatten().is_some_and(is_spent) {
                self.remove(&path);
            }
        }
    }

    fn list(&self, chain_id: u64) -> io::Result<Vec<fs::DirEntry>> {
        use io::ErrorKind::{NotADirectory, NotFound};
        let folder = self.folder.join(chain_id.to_string());
        match fs::read_dir(&folder) {
            Err(error) if self.is_read_only || matches!(error.kind(), NotFound | NotADirectory) => {
                Ok(Vec::new())
            }
            entries => entries
                .and_then(Iterator::collect)
                .map_err(|error| located(&folder, &error)),
        }
    }

    /// The name of this process's lock, which is taken when it is first needed.
    fn owner(&self) -> Result<Option<String>, ChainError> {
        let mut session = self.session();
        if session.owner.is_none() && !self.is_read_only {
            let failed = |error| ChainError::Journal(located(&self.folder, &error));
            session.owner = Some(Owner::claim(&self.owners()).map_err(failed)?);
        }
        Ok(session.owner.as_ref().map(|owner| owner.name.clone()))
    }

    fn owners(&self) -> PathBuf {
        self.folder.join("running")
    }

    fn is_held(&self, path: &Path) -> bool {
        self.session().held.contains(path)
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Provider {
    /// Writes every send down in `journal` before it is broadcast. Unless
    /// [`with_lock_dir`](Self::with_lock_dir) says otherwise, nonce locks are kept there too.
    #[must_use]
    pub fn with_journal(mut self, journal: Journal) -> Self {
        if !journal.is_read_only {
            self.lock_folder
                .get_or_insert_with(|| journal.folder.join("locks"));
        }
        self.journal = Some(journal);
        self
    }
}

fn short(key: B256) -> String {
    format!("{key:x}").chars().take(24).collect()
}

fn located(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
