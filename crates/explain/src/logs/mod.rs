//! Logs as JSON Lines: one at a time, or a whole dump.

mod documents;
mod line;
mod plain;
mod record;
mod source;
mod stream;
mod topics;

pub use line::{LogLine, LogWriter};
pub use stream::{LogChunk, LogProblem, LogStream};
