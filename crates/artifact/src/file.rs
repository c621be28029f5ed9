//! Text files, however they were saved.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use abide_primitives::text;

pub(crate) const MIB: u64 = 1 << 20;

/// Why a file cannot be read as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The system refused.
    #[error("{file}: {}", describe_io_error(.error))]
    #[non_exhaustive]
    Io {
        /// The file's name.
        file: String,
        /// The system's reason.
        error: io::Error,
    },
    /// The file is past the limit for its kind.
    #[error("{file}: the file is larger than the limit of {}", size(*.limit))]
    #[non_exhaustive]
    TooLarge {
        /// The file's name.
        file: String,
        /// The limit in bytes.
        limit: u64,
    },
    /// The bytes are not text in any known encoding.
    #[error("{file}: {reason}")]
    #[non_exhaustive]
    Encoding {
        /// The file's name.
        file: String,
        /// What is wrong with them.
        reason: String,
    },
}

/// Reads at most `limit` bytes of UTF-8, UTF-16, UTF-32 or Windows-1252. Line ends stay as they are.
///
/// ```no_run
/// let text = abide_artifact::read_text("remappings.txt".as_ref(), 1 << 20)?;
/// # Ok::<(), abide_artifact::ReadError>(())
/// ```
///
/// # Errors
///
/// Fails if the file cannot be read, is larger than `limit`, or is not text.
pub fn read_text(path: &Path, limit: u64) -> Result<String, ReadError> {
    let name = path.display().to_string();
    let failed = |error| ReadError::Io {
        file: name.clone(),
        error,
    };
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    check_size(size, &name, limit)?;

    // A pipe reports no size, so the limit is applied to the reading too.
    let mut bytes = Vec::with_capacity(usize::try_from(size).unwrap_or(0));
    file.take(limit.saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    match decode(&bytes, &name, limit)? {
        // Plain UTF-8 keeps its buffer, which for a large file halves the memory used.
        Cow::Borrowed(text) if text.len() == bytes.len() => {
            String::from_utf8(bytes).map_err(|error| ReadError::Encoding {
                file: name,
                reason: error.to_string(),
            })
        }
        text => Ok(text.into_owned()),
    }
}

/// Reads one byte past `limit` at most, so that the caller can tell that it was passed.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len().min(limit);
    let mut bytes = Vec::with_capacity(usize::try_from(size).unwrap_or(0));
    file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    file: &str,
    limit: u64,
) -> Result<Cow<'a, str>, ReadError> {
    check_size(bytes.len() as u64, file, limit)?;
    text::decode_file(bytes).map_err(|error| ReadError::Encoding {
        file: file.to_owned(),
        reason: error.to_string(),
    })
}

pub(crate) fn check_size(size: u64, file: &str, limit: u64) -> Result<(), ReadError> {
    if size > limit {
        return Err(ReadError::TooLarge {
            file: file.to_owned(),
            limit,
        });
    }
    Ok(())
}

pub(crate) fn describe_io_error(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file".to_owned(),
        io::ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
        _ => format!("cannot read the file: {error}"),
    }
}

fn size(bytes: u64) -> String {
    if bytes.is_multiple_of(MIB) {
        format!("{} MiB", bytes / MIB)
    } else {
        format!("{bytes} bytes")
    }
}
