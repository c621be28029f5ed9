//! The SQLite file: its format, its first creation, and transactions on it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, TransactionBehavior};

use super::error::{EmbeddedError, Fault};
use super::mining;

/// The format version, kept as SQLite's `user_version`.
pub(super) const FORMAT: i64 = 1;
/// How long to wait for other writers.
const PATIENCE: Duration = Duration::from_secs(60);
/// The size at which the write-ahead log is folded into the file. Opening reads the whole log.
const LOG_LIMIT: u64 = 512 * 1024;
/// The size of the header that every SQLite file begins with.
const HEADER_SIZE: u64 = 100;

/// What a file holds. Its number is SQLite's `application_id`, so neither is taken for the other.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    /// "abid" in ASCII.
    Chain = 0x6162_6964,
    /// "abif" in ASCII.
    Fork = 0x6162_6966,
}

/// One connection to a chain. Nothing is cached, since another process may write at any time.
#[derive(Debug)]
pub(super) struct Database {
    connection: Connection,
    path: Option<PathBuf>,
    kind: Kind,
    is_new: bool,
}

impl Database {
    pub(super) fn connect(path: &Path, kind: Kind) -> Result<Self, EmbeddedError> {
        Self::open(path, kind).map_err(|fault| fault.at(path))
    }

    pub(super) fn in_memory(kind: Kind) -> Result<Self, EmbeddedError> {
        let connection = Connection::open_in_memory();
        Ok(Self {
            connection: connection.map_err(|error| Fault::from(error).at(Path::new("memory")))?,
            path: None,
            kind,
            is_new: true,
        })
    }

    /// Whether it had no tables when it was opened.
    pub(super) fn is_new(&self) -> bool {
        self.is_new
    }

    /// Makes the tables and has `fill` write the first block, unless another process has just done so.
    pub(super) fn create(
        &mut self,
        fill: impl FnOnce(&Connection) -> Result<(), Fault>,
    ) -> Result<(), EmbeddedError> {
        let kind = self.kind;
        let create = |sql: &Connection| {
            if holds_chain(sql, kind)? {
                return Ok(());
            }
            sql.execute_batch(include_str!("schema.sql"))?;
            sql.pragma_update(None, "application_id", kind as i64)?;
            sql.pragma_update(None, "user_version", FORMAT)?;
            fill(sql)
        };
        let started = self.start_log().map_err(Fault::from);
        let created = started.and_then(|()| self.write(create));
        created.map_err(|fault| fault.at(self.path()))
    }

    /// Where the chain is, for messages.
    pub(super) fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new("memory"))
    }

    /// Runs `read` on one consistent view of the chain.
    pub(super) fn read<T>(
        &mut self,
        read: impl FnOnce(&Connection) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let transaction = self.connection.transaction()?;
        read(&transaction)
    }

    /// Runs `write` as the only writer, and keeps all that it did or none.
    pub(super) fn write<T>(
        &mut self,
        write: impl FnOnce(&Connection) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let transaction = self
            .connection
            .transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = write(&transaction)?;
        transaction.commit()?;
        // The write is safe already, and the next one folds the log if this fails.
        let _ = self.fold_log();
        Ok(result)
    }

    /// Runs `work` as [`write`](Self::write) does if it `writes`, and else as [`read`](Self::read).
    pub(super) fn transact<T>(
        &mut self,
        writes: bool,
        work: impl FnOnce(&Connection) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if writes {
            self.write(work)
        } else {
            self.read(work)
        }
    }

    pub(super) fn reset(&mut self) -> Result<(), EmbeddedError> {
        self.write(|sql| {
            for table in [
                "blocks",
                "transactions",
                "logs",
                "accounts",
                "storage",
                "code",
            ] {
                sql.execute_batch(&format!("DELETE FROM {table}"))?;
            }
            mining::genesis(sql)
        })
        .map_err(|fault| fault.at(self.path()))
    }

    fn open(path: &Path, kind: Kind) -> Result<Self, Fault> {
        // SQLite gives names such as `:memory:` and `file:x` a meaning that absolute paths lack.
        let path = std::path::absolute(path).map_err(|error| Fault::Storage(error.into()))?;
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).map_err(|error| Fault::Storage(error.into()))?;
        }
        // SQLite would take the very shortest files for empty ones, and overwrite them.
        if fs::metadata(&path)
            .is_ok_and(|file| file.is_file() && (1..HEADER_SIZE).contains(&file.len()))
        {
            return Err(Fault::Foreign);
        }

        let connection = Connection::open(&path)?;
        connection.busy_timeout(PATIENCE)?;
        // A checkpoint at every exit would triple the syncs of a command that sends once.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        let exists = holds_chain(&connection, kind)?;
        connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 0")?;

        Ok(Self {
            connection,
            path: Some(path),
            kind,
            is_new: !exists,
        })
    }

    /// Turns write-ahead logging on for good, so that readers and the writer never block each other.
    fn start_log(&self) -> rusqlite::Result<()> {
        let start = Instant::now();
        loop {
            match self.connection.pragma_update(None, "journal_mode", "WAL") {
                // SQLite does not wait for this lock by itself.
                Err(error)
                    if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
                        && start.elapsed() < PATIENCE =>
                {
                    thread::sleep(Duration::from_millis(2));
                }
                result => return result,
            }
        }
    }

    /// Empties a long log into the file. SQLite's automatic checkpoints never shorten the log of
    /// processes that each write once and exit.
    fn fold_log(&self) -> rusqlite::Result<()> {
        // SQLite's own name for the file has symbolic links resolved, as the log's name does.
        let file = self
            .connection
            .path()
            .map(Path::new)
            .or(self.path.as_deref());
        let mut log = file
            .map(|file| file.as_os_str().to_owned())
            .unwrap_or_default();
        log.push("-wal");
        if self.path.is_none() || !fs::metadata(log).is_ok_and(|log| log.len() > LOG_LIMIT) {
            return Ok(());
        }
        // Waiting for a slow reader would hold up every writer.
        self.connection.busy_timeout(Duration::from_millis(20))?;
        let folded = self
            .connection
            .query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()));
        self.connection.busy_timeout(PATIENCE)?;
        folded
    }
}

/// True for a chain in our format, false for an empty database, and an error for all else.
fn holds_chain(sql: &Connection, kind: Kind) -> Result<bool, Fault> {
    // One statement, so that a creation elsewhere is seen whole or not at all.
    let marks: (i64, i64, i64) = sql.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    match marks {
        (0, 0, 0) => Ok(false),
        (id, FORMAT, _) if id == kind as i64 => Ok(true),
        (id, found, _) if id == kind as i64 && found > FORMAT => Err(Fault::Newer(found)),
        _ => Err(Fault::Foreign),
    }
}

/// A block number as SQLite holds it. No chain reaches the numbers that do not fit.
pub(super) fn integer(number: u64) -> i64 {
    i64::try_from(number).unwrap_or(i64::MAX)
}
