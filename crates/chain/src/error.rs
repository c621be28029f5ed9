//! What can go wrong on a chain.

use abide_primitives::{Address, B256, Bytes};
use abide_wallet::SignError;

use crate::{FetchError, SendStatus, TransportError};

/// Why a chain did not do what was asked.
///
/// From sending, only [`Unknown`](Self::Unknown) and [`Replaced`](Self::Replaced) mean that a
/// transaction may be out. After any other error nothing was sent, and trying again is safe.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described with their variants")]
pub enum ChainError {
    /// The node failed, refused, or could not be reached.
    #[error(transparent)]
    Transport(#[from] TransportError),
    /// The node's reply to `method` makes no sense.
    #[error("cannot use the node's reply to {method}: {cause}")]
    #[non_exhaustive]
    Reply { method: String, cause: String },
    /// The node has dropped the blocks that would tell, and its oldest is `first_block`.
    #[error("the node has pruned the blocks before {first_block}")]
    #[non_exhaustive]
    Pruned { first_block: u64 },
    /// Execution failed with this revert `data`, which may be empty. `message` is the node's.
    #[error("{message}")]
    #[non_exhaustive]
    Reverted { data: Bytes, message: String },
    /// The request contradicts itself or the chain.
    #[error("{0}")]
    Request(String),
    /// The signer failed.
    #[error(transparent)]
    Sign(#[from] SignError),
    /// The lock that keeps nonces apart cannot be taken.
    #[error("cannot take the nonce lock: {0}")]
    Lock(std::io::Error),
    /// The [`Journal`](crate::Journal) cannot be read or written.
    #[error("cannot use the journal of sends: {0}")]
    Journal(std::io::Error),
    /// The `nonce` that was asked for is that of a transaction of `from` that is mined.
    #[error("nonce too low: {from} has used nonce {nonce} already")]
    #[non_exhaustive]
    NonceUsed { from: Address, nonce: u64 },
    /// Nothing was sent, because the journal has an equal send whose outcome nobody has seen. Its
    /// `status` is missing if the node cannot tell.
    #[error("an equal send, with nonce {nonce}, is unsettled: {}", match .status {
        Some(SendStatus::Pending(_)) => "it is pending",
        Some(SendStatus::Mined(_)) => "it was mined, and its outcome was never reported",
        Some(SendStatus::Dropped) => "it was dropped, and could still be mined with that nonce",
        Some(_) => "another transaction has taken its nonce",
        None => "the node cannot tell what became of it",
    })]
    #[non_exhaustive]
    Unsettled {
        hash: Option<B256>,
        nonce: u64,
        status: Option<SendStatus>,
    },
    /// A transaction may be out, and its outcome is not known. Its `hash` is missing only where
    /// the node signs. Do not send it again without looking it up.
    #[error("the transaction's outcome is unknown: {reason}")]
    #[non_exhaustive]
    Unknown {
        hash: Option<B256>,
        nonce: u64,
        reason: String,
    },
    /// The transaction `hash` will never be mined: another, `by`, has taken its `nonce`.
    #[error("the transaction was replaced: {by} was mined with its nonce, {nonce}")]
    #[non_exhaustive]
    Replaced { hash: B256, nonce: u64, by: B256 },
}

impl ChainError {
    /// Whether the provider turns the user away: for a missing or wrong key, or a quota that is spent.
    /// Trying again does not help.
    pub fn is_denied(&self) -> bool {
        use FetchError::Status;
        matches!(self, Self::Transport(error) if error.is_spent_quota()
            || matches!(error, TransportError::Fetch(Status { status: 401 | 403, .. })))
    }

    /// Whether the node has dropped the old blocks that were asked for. A later range, or an archive
    /// node, would do.
    pub fn is_pruned(&self) -> bool {
        match self {
            Self::Transport(error) => error.is_pruned(),
            Self::Pruned { .. } => true,
            _ => false,
        }
    }

    pub(crate) fn reply(method: &str, cause: impl ToString) -> Self {
        let (method, cause) = (method.to_owned(), cause.to_string());
        Self::Reply { method, cause }
    }

    /// The error of a call or an estimate, which may be a revert.
    pub(crate) fn of_execution(error: Self) -> Self {
        match error {
            Self::Transport(TransportError::Rpc(error)) => match error.revert_data() {
                Some(data) => Self::Reverted {
                    data,
                    message: error.message,
                },
                None => TransportError::Rpc(error).into(),
            },
            other => other,
        }
    }
}

impl From<FetchError> for ChainError {
    fn from(error: FetchError) -> Self {
        Self::Transport(error.into())
    }
}
