//! Why a simulation has no outcome.

use alloy_primitives::B256;
use revm::context::result::{EVMError, InvalidTransaction};

use super::{GAS_LIMIT, REQUEST_LIMIT, TIME_LIMIT};
use crate::execution::StateError;
use crate::{ChainError, TransportError};

/// Why a transaction could not be simulated. None of these means that it would revert.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// The node failed to answer, or its answer made no sense.
    #[error(transparent)]
    Chain(#[from] ChainError),
    /// The transaction cannot start, as when its sender lacks the ether that it sends.
    #[error("{0}")]
    Invalid(String),
    /// It took too long.
    #[error("the simulation took more than {} seconds", TIME_LIMIT.as_secs())]
    TimeLimit,
    /// It read too much state.
    #[error("the simulation needs more than {REQUEST_LIMIT} requests to the node")]
    RequestLimit,
    /// It needs more gas than a simulation is given, though the chain may allow it.
    #[error("the simulation needs more than {GAS_LIMIT} gas")]
    GasLimit,
    /// The node has dropped the state that is needed.
    #[error(
        "the node no longer has the state of block {block}, which only an archive node keeps: {cause}"
    )]
    #[non_exhaustive]
    Pruned {
        /// The block whose state was asked for.
        block: u64,
        /// The node's refusal.
        cause: ChainError,
    },
    /// The transaction to replay is pending, or unknown to the node.
    #[error("the node has no mined transaction {0}")]
    NotMined(B256),
    /// Only the chain itself can run the transaction.
    #[error("it cannot be simulated: {0}")]
    Unsupported(String),
    /// The local EVM failed.
    #[error("the simulation failed: {0}")]
    Failed(String),
}

impl From<TransportError> for SimulationError {
    fn from(error: TransportError) -> Self {
        Self::Chain(ChainError::Transport(error))
    }
}

impl From<StateError> for SimulationError {
    /// Takes back an error that passed through revm.
    fn from(StateError(cause): StateError) -> Self {
        cause
            .downcast()
            .map_or_else(|other| Self::Failed(other.to_string()), |own| *own)
    }
}

/// Words an error of revm's. It is no `From`, which would make revm's types part of the API.
pub(super) fn from_evm(error: EVMError<StateError>) -> SimulationError {
    match error {
        EVMError::Database(error) => error.into(),
        EVMError::Transaction(InvalidTransaction::LackOfFundForMaxFee { fee, balance }) => {
            SimulationError::Invalid(format!(
                "insufficient funds: the sender has {balance} wei and sends {fee}"
            ))
        }
        EVMError::Transaction(invalid) => SimulationError::Invalid(invalid.to_string()),
        other => SimulationError::Failed(other.to_string()),
    }
}

impl From<SimulationError> for StateError {
    fn from(error: SimulationError) -> Self {
        Self(error.into())
    }
}
