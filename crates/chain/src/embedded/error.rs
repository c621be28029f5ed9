//! The embedded chain's failures, and its refusals in the words of geth.

use std::error::Error;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use revm::context::result::{EVMError, InvalidTransaction};

use super::Embedded;
use super::database::FORMAT;
use crate::execution::StateError;
use crate::{ChainError, RpcError, TransportError};

/// Why the embedded chain or a fork cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EmbeddedError {
    /// The file holds something else.
    #[error("{} is not an embedded chain: move it away to start a new chain there", path.display())]
    #[non_exhaustive]
    Foreign {
        /// The file.
        path: PathBuf,
    },
    /// A later release wrote the file.
    #[error(
        "the embedded chain in {} has format {found}, newer than format {FORMAT} that this release reads: \
         upgrade abide, or move the file away to start a new chain",
        path.display()
    )]
    #[non_exhaustive]
    Newer {
        /// The file.
        path: PathBuf,
        /// The file's format version.
        found: i64,
    },
    /// The file cannot be read or written, or is damaged.
    #[error("cannot use the embedded chain in {}: {cause}", path.display())]
    #[non_exhaustive]
    Storage {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: Box<dyn Error + Send + Sync>,
    },
    /// A change was asked for that cannot be made.
    #[error("{0}")]
    Refused(String),
    /// The node that a fork reads from failed.
    #[error("the fork cannot read from its node: {0}")]
    Parent(ChainError),
    /// That node has dropped the state of the block that the fork is pinned at.
    #[error(
        "the node has pruned block {block}, at which the fork is pinned: \
         use an archive node, or begin again with `chain reset --fork` ({cause})"
    )]
    #[non_exhaustive]
    Pruned {
        /// The pinned block.
        block: u64,
        /// The node's refusal.
        cause: ChainError,
    },
    /// That node has another block than the pinned one, or none.
    #[error(
        "the node no longer has the block {block} at which the fork is pinned, so it is on another \
         chain or has reorganised: begin again with `chain reset --fork`"
    )]
    #[non_exhaustive]
    Diverged {
        /// The pinned block.
        block: u64,
    },
}

/// Why an operation failed, before the file's name is attached.
#[derive(Debug)]
pub(super) enum Fault {
    /// The request is at fault, and nothing was changed.
    Refused(RpcError),
    Foreign,
    Newer(i64),
    Storage(Box<dyn Error + Send + Sync>),
}

impl Fault {
    /// A well-formed request that cannot be met.
    pub(super) fn refused(message: impl Into<String>) -> Self {
        Self::Refused(RpcError::new(-32000, message))
    }

    /// A request with bad parameters.
    pub(super) fn invalid(message: impl Into<String>) -> Self {
        Self::Refused(RpcError::new(-32602, message))
    }

    /// Stored data that cannot be what was written.
    pub(super) fn damaged(what: impl Display) -> Self {
        Self::Storage(format!("the file is damaged: {what}").into())
    }

    pub(super) fn at(self, path: &Path) -> EmbeddedError {
        let path = path.to_owned();
        match self {
            Self::Foreign => EmbeddedError::Foreign { path },
            Self::Newer(found) => EmbeddedError::Newer { path, found },
            // A fork's failure to read from its node passes through revm as one of storage.
            Self::Storage(cause) => cause
                .downcast()
                .map_or_else(|cause| EmbeddedError::Storage { path, cause }, |own| *own),
            Self::Refused(error) => EmbeddedError::Refused(error.message),
        }
    }

    /// The failure as a node's reply.
    pub(super) fn reply(self, path: &Path) -> TransportError {
        match self {
            Self::Refused(error) => TransportError::Rpc(error),
            fault => TransportError::Other(Box::new(fault.at(path))),
        }
    }

    pub(super) fn other_chain(own: u64) -> Self {
        Self::refused(format!("invalid chain id for signer: this is chain {own}"))
    }
}

impl From<StateError> for Fault {
    fn from(StateError(cause): StateError) -> Self {
        Self::Storage(cause)
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::NotADatabase) => Self::Foreign,
            _ => Self::Storage(error.into()),
        }
    }
}

impl From<EVMError<StateError>> for Fault {
    fn from(error: EVMError<StateError>) -> Self {
        match error {
            EVMError::Transaction(invalid) => invalid.into(),
            EVMError::Database(StateError(cause)) => Self::Storage(cause),
            other => Self::Storage(other.to_string().into()),
        }
    }
}

impl From<InvalidTransaction> for Fault {
    /// Clients tell these apart by their words, so each begins as geth's does.
    fn from(invalid: InvalidTransaction) -> Self {
        use InvalidTransaction as Invalid;
        Self::refused(match invalid {
            Invalid::NonceTooLow { tx, state } => {
                format!("nonce too low: next nonce {state}, tx nonce {tx}")
            }
            Invalid::NonceTooHigh { tx, state } => {
                format!("nonce too high: next nonce {state}, tx nonce {tx}")
            }
            Invalid::LackOfFundForMaxFee { fee, balance } => {
                format!("insufficient funds for gas * price + value: have {balance} want {fee}")
            }
            Invalid::OverflowPaymentInTransaction => {
                "insufficient funds for gas * price + value: the cost exceeds 256 bits".into()
            }
            Invalid::InvalidChainId | Invalid::MissingChainId => {
                return Self::other_chain(Embedded::CHAIN_ID);
            }
            Invalid::CallGasCostMoreThanGasLimit {
                initial_gas,
                gas_limit,
            } => {
                format!("intrinsic gas too low: have {gas_limit}, want {initial_gas}")
            }
            Invalid::GasFloorMoreThanGasLimit {
                gas_floor,
                gas_limit,
            } => {
                format!(
                    "insufficient gas for floor data gas cost: have {gas_limit}, want {gas_floor}"
                )
            }
            Invalid::TxGasLimitGreaterThanCap { gas_limit, cap } => {
                format!("transaction gas limit too high (cap: {cap}, tx: {gas_limit})")
            }
            Invalid::GasPriceLessThanBasefee => "max fee per gas less than block base fee".into(),
            Invalid::PriorityFeeGreaterThanMaxFee => {
                "max priority fee per gas higher than max fee per gas".into()
            }
            Invalid::CreateInitCodeSizeLimit => "max initcode size exceeded".into(),
            Invalid::RejectCallerWithCode => "sender not an eoa".into(),
            other => other.to_string(),
        })
    }
}
