//! Why a simulation has no outcome.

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
    /// The local EVM failed.
    #[error("the simulation failed: {0}")]
    Failed(String),
}

impl From<TransportError> for SimulationError {
    fn from(error: TransportError) -> Self {
        Self::Chain(ChainError::Transport(error))
    }
}

impl SimulationError {
    pub(super) fn reply(method: &str, problem: impl ToString) -> Self {
        ChainError::reply(method, problem).into()
    }

    /// Takes back an error that passed through revm, or words one of revm's own.
    pub(super) fn from_evm(error: EVMError<StateError>) -> Self {
        match error {
            EVMError::Database(StateError(cause)) => cause
                .downcast()
                .map_or_else(|other| Self::Failed(other.to_string()), |own| *own),
            EVMError::Transaction(InvalidTransaction::LackOfFundForMaxFee { fee, balance }) => {
                Self::Invalid(format!(
                    "insufficient funds: the sender has {balance} wei and sends {fee}"
                ))
            }
            EVMError::Transaction(invalid) => Self::Invalid(invalid.to_string()),
            other => Self::Failed(other.to_string()),
        }
    }
}

impl From<SimulationError> for StateError {
    fn from(error: SimulationError) -> Self {
        Self(error.into())
    }
}
