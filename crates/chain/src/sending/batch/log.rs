//! The file in which a batch is recorded: JSON Lines, only ever appended to.
//!
//! The first line names the format, the chain and the sender. Each send has a line before it is
//! broadcast, and another when its outcome is known. It holds no signature, so it is safe to share.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::{Path, PathBuf};

use abide_primitives::{Address, B256, Bytes, U256};
use serde::{Deserialize, Serialize, Serializer};

use super::BatchError;
use crate::Receipt;
use crate::sending::journal::files::flush_name;
use crate::sending::recent::is_same_chain;

pub(super) const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Header {
    pub(super) version: u32,
    pub(super) chain_id: u64,
    #[serde(serialize_with = "text")]
    pub(super) from: Address,
    /// The hash of block 0, on a chain that may be started afresh.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) genesis: Option<B256>,
    /// If it was begun in place of an older record, how many calls that run had.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) again: Option<usize>,
}

/// A step in the life of one send. Steps with the same `nonce` and `key` belong together.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Line {
    pub(super) line: u64,
    #[serde(flatten)]
    pub(super) step: Step,
    pub(super) hash: Option<B256>,
    pub(super) nonce: u64,
    /// Equal sends share it.
    pub(super) key: B256,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(
    tag = "status",
    rename_all = "lowercase",
    rename_all_fields = "camelCase"
)]
pub(super) enum Step {
    Sending {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        note: Option<String>,
        #[serde(serialize_with = "optional_text")]
        to: Option<Address>,
        #[serde(serialize_with = "text")]
        value: U256,
        data: Bytes,
        after_block: u64,
        /// Other payments from this machine that had the nonce before.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        foreign: Vec<B256>,
    },
    /// The node that signs has taken it, under this hash.
    Accepted,
    Success(Mined),
    Reverted(Mined),
    /// A node refused it and did not know it.
    Refused,
    /// Another transaction was mined with its nonce.
    Replaced,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Mined {
    pub(super) block_number: u64,
    pub(super) gas_used: u64,
    #[serde(serialize_with = "optional_text")]
    pub(super) fee: Option<U256>,
}

impl From<&Receipt> for Mined {
    fn from(receipt: &Receipt) -> Self {
        Self {
            block_number: receipt.block_number,
            gas_used: receipt.gas_used,
            fee: receipt.fee(),
        }
    }
}

/// The record, locked against other processes for as long as it is open.
#[derive(Debug)]
pub(super) struct Log {
    path: PathBuf,
    file: File,
    /// The length of its whole lines. What follows was cut short by a crash, before any broadcast.
    length: u64,
    /// Whether what is there is to be set aside at the first write.
    starts_anew: bool,
}

impl Log {
    pub(super) fn lock(path: &Path, starts_anew: bool) -> Result<Self, BatchError> {
        let failed = |error| located(path, error);
        loop {
            let mut options = File::options();
            let file = options.read(true).append(true).create(true).open(path);
            let file = file.map_err(failed)?;
            match file.try_lock() {
                Ok(()) if !is_at(&file, path) => continue,
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Err(BatchError::Busy),
                Err(TryLockError::Error(error)) => return Err(failed(error)),
            }
            let (path, length) = (path.to_owned(), 0);
            return Ok(Self {
                path,
                file,
                length,
                starts_anew,
            });
        }
    }

    /// Reads the record, as [`read`] does.
    pub(super) fn read(&mut self, each: impl FnMut(Line)) -> Result<Option<Header>, BatchError> {
        if self.starts_anew {
            return Ok(None);
        }
        let (header, length) = read(&self.file, &self.path, each)?;
        self.length = length;
        Ok(header)
    }

    /// Returns how many calls are done and how many there were, if the record that is to be set
    /// aside took the place of another, on this chain and account, and was never finished.
    pub(super) fn unfinished(&self, header: &Header) -> Option<(usize, usize)> {
        let mut done = HashSet::new();
        let each = |line: Line| {
            done.extend(matches!(line.step, Step::Success(_)).then_some(line.nonce));
        };
        let found = read(&self.file, &self.path, each).ok()?.0?;
        let is_same = (found.chain_id, found.from) == (header.chain_id, header.from)
            && is_same_chain(found.genesis, header.genesis);
        let total = found.again.filter(|&total| is_same && done.len() < total)?;
        Some((done.len(), total))
    }

    /// Appends a line. It is on disk when this returns, if a broadcast is to follow.
    pub(super) fn append(&mut self, header: &Header, line: &Line) -> Result<(), BatchError> {
        self.try_append(header, line)
            .map_err(|error| located(&self.path, error))
    }

    fn try_append(&mut self, header: &Header, line: &Line) -> io::Result<()> {
        if self.starts_anew {
            self.set_aside()?;
        }
        let mut bytes = Vec::new();
        if self.length == 0 {
            bytes = serde_json::to_vec(header)?;
            flush_name(&self.path);
        }
        // Each line starts with its break, so it does not matter whether an editor kept the last.
        bytes.push(b'\n');
        serde_json::to_writer(&mut bytes, line)?;
        self.file.set_len(self.length)?;
        self.file.write_all(&[&bytes[..], b"\n"].concat())?;
        self.length += bytes.len() as u64;
        match line.step {
            Step::Sending { .. } => self.file.sync_data(),
            _ => Ok(()),
        }
    }

    /// Copies the record to the first of `NAME.1`, `NAME.2` and so on that is free. It is not
    /// renamed, because the lock must stay on the name.
    fn set_aside(&mut self) -> io::Result<()> {
        let mut number = 1u64;
        while self.file.metadata()?.len() > 0 {
            let path = self.path.with_added_extension(number.to_string());
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
                created => {
                    let mut copy = created?;
                    self.file.rewind()?;
                    io::copy(&mut self.file, &mut copy)?;
                    copy.sync_all()?;
                    flush_name(&path);
                    break;
                }
            }
        }
        self.starts_anew = false;
        Ok(())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        if self.file.metadata().is_ok_and(|about| about.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Gives each line after the header to `each`. Returns the header, and where the last line ends.
pub(super) fn read(
    file: &File,
    path: &Path,
    mut each: impl FnMut(Line),
) -> Result<(Option<Header>, u64), BatchError> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let refused = |cause: String| located(path, io::Error::other(cause));
    let (mut reader, mut bytes) = (BufReader::new(file), Vec::new());
    let (mut header, mut offset, mut length) = (None, 0, 0);
    for number in 1u64.. {
        bytes.clear();
        let read = reader.read_until(b'\n', &mut bytes);
        if read.map_err(|error| located(path, error))? == 0 {
            break;
        }
        let end = offset + bytes.trim_ascii_end().len() as u64;
        offset += bytes.len() as u64;
        if number == 1 && bytes.iter().take(4).any(|&byte| byte == 0) {
            return Err(refused("it is not UTF-8; save it as UTF-8".to_owned()));
        }
        // Only a note can be in a code page, and nothing depends on one.
        let text = String::from_utf8_lossy(&bytes);
        let text = text.trim_start_matches('\u{feff}');
        let parsed = match header {
            _ if text.trim_ascii().is_empty() => continue,
            Some(_) => serde_json::from_str(text).map(&mut each),
            None => match serde_json::from_str(text) {
                Ok(Versioned { version }) if version > VERSION => {
                    return Err(refused(format!(
                        "the record has format {version}, and this release reads up to {VERSION}; upgrade abide"
                    )));
                }
                _ => serde_json::from_str(text).map(|read| header = Some(read)),
            },
        };
        match parsed {
            Ok(()) => length = end,
            Err(error) if error.is_eof() && !bytes.ends_with(b"\n") => break,
            Err(error) => {
                // serde counts lines from the start of this one.
                let cause = error
                    .to_string()
                    .replace(" at line 1 column ", " at column ");
                return Err(refused(format!(
                    "line {number} is damaged: {cause}; mend it, since without this record every row is paid again"
                )));
            }
        }
    }
    Ok((header, length))
}

/// Whether `file` is still the one at `path`. Its last holder removes it if it is empty.
fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |about: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&about);
    #[cfg(not(unix))]
    let identity = |about: fs::Metadata| about.created().ok();
    file.metadata().map(identity).ok() == fs::metadata(path).map(identity).ok()
}

pub(super) fn located(path: &Path, error: io::Error) -> BatchError {
    let message = format!("{}: {error}", path.display());
    BatchError::Record(io::Error::new(error.kind(), message))
}

/// Addresses are checksummed and amounts are decimal, as people read this file.
fn text<S: Serializer>(value: &impl ToString, out: S) -> Result<S::Ok, S::Error> {
    value.to_string().serialize(out)
}

fn optional_text<S: Serializer>(value: &Option<impl ToString>, out: S) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(out)
}
