//! Why a batch stopped.

use std::io;

use crate::{ChainError, Receipt};

/// Why a [`Batch`](super::Batch) stopped. Whatever the error, running it again pays no call twice.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described with their variants")]
pub enum BatchError {
    /// The node or the journal failed, at no call in particular.
    #[error(transparent)]
    Chain(#[from] ChainError),
    /// The call on `line` could not be sent, or its outcome is unknown.
    #[error("line {line}: {error}")]
    #[non_exhaustive]
    Call { line: u64, error: Box<ChainError> },
    /// The call on `line` was mined and reverted.
    #[error("line {line}: the transaction reverted")]
    #[non_exhaustive]
    Reverted { line: u64, receipt: Box<Receipt> },
    /// The record cannot be read or written.
    #[error("{0}")]
    Record(io::Error),
    /// Another process is sending the same batch.
    #[error("another process is sending it")]
    Busy,
    /// The record is of another chain or another sender.
    #[error("{0}")]
    OtherRun(String),
    /// [`Again`](super::BatchMode::Again) was asked for, and the run that it last began has `done` of
    /// its `total` calls. To begin once more would pay those a further time.
    #[error(
        "it is being sent again already: {done} of {total} are known to be done, and more may be out"
    )]
    #[non_exhaustive]
    Unfinished { done: usize, total: usize },
    /// Calls that were sent are no longer among the calls, so the list was changed and not only
    /// added to. They were on these `lines` when they were sent.
    #[error("it was changed after it was sent: {} no longer there", what_was_on(.lines))]
    #[non_exhaustive]
    Changed { lines: Vec<u64> },
}

impl BatchError {
    pub(super) fn call(line: u64, error: ChainError) -> Self {
        let error = Box::new(error);
        Self::Call { line, error }
    }
}

fn what_was_on(lines: &[u64]) -> String {
    let shown: Vec<String> = lines.iter().take(10).map(u64::to_string).collect();
    match (shown.join(", "), lines.len()) {
        (line, 1) => format!("the send that was on line {line} is"),
        (lines, ..=10) => format!("the sends that were on lines {lines} are"),
        (lines, count) => format!("{count} sends, from lines {lines} and on, are"),
    }
}
