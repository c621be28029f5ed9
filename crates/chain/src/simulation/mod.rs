//! Running transactions locally on a chain's state, to see what they would do or did.
//!
//! [`Provider::simulate`] runs one call, a [`Simulator`] runs several on one state, and
//! [`Provider::replay`] runs a mined transaction again.

mod error;
mod fitting;
mod job;
mod layer;
mod line;
mod mined;
mod node;
mod outcome;
mod pin;
mod recorded;
mod replay;
mod simulator;
mod state;
mod upgrade;

use std::slice;
use std::time::Duration;

use crate::execution::Header;
use crate::{BlockId, ChainError, Provider, Request, RpcRequest};
pub use error::SimulationError;
use line::Budget;
pub use outcome::{Delegation, Simulation, StorageChange, Transfer};
pub use replay::Replay;
pub use simulator::Simulator;
pub use state::State;
pub use upgrade::Upgrade;

/// The longest that one run may wait for the node.
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// The most requests that it may make.
const REQUEST_LIMIT: usize = 20_000;
/// The most gas that it may use, which bounds its work and memory where blocks hardly do.
const GAS_LIMIT: u64 = 100_000_000;

impl Provider {
    /// Runs `request` locally, in the block after `block`, and signs and keeps nothing.
    ///
    /// State is read as it is needed, all at that one block. The sender may be any address, and
    /// needs the ether that it sends but none for gas. The rules are Ethereum's, so on other chains
    /// only the node can say for sure whether a transaction reverts.
    ///
    /// ```
    /// use abide_chain::{BlockId, Embedded, Provider, Request};
    /// use abide_primitives::U256;
    /// use abide_wallet::DEV_ADDRESSES;
    ///
    /// let provider = Provider::new(Embedded::in_memory()?);
    /// let mut payment = Request::call(DEV_ADDRESSES[1], Vec::new());
    /// payment.from = Some(DEV_ADDRESSES[0]);
    /// payment.value = U256::from(5);
    ///
    /// let simulation = provider.simulate(&payment, BlockId::Latest)?;
    /// assert_eq!(simulation.gas_used, 21_000);
    /// assert_eq!(simulation.transfers[0].to, DEV_ADDRESSES[1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the node fails, the transaction cannot start, or the run takes more than 20 seconds, 20,000
    /// requests or 100 million gas. A revert is an `Ok` whose `success` is false.
    pub fn simulate(
        &self,
        request: &Request,
        block: BlockId,
    ) -> Result<Simulation, SimulationError> {
        self.simulator_for(request, block)?.simulate(request)
    }

    /// Returns a [`Simulator`] on the state at the end of `block`.
    ///
    /// # Errors
    ///
    /// If the node fails, or has no such block.
    pub fn simulator(&self, block: BlockId) -> Result<Simulator, SimulationError> {
        pin::open(self, &[], block, &Budget::for_one())
    }

    /// Returns a [`Simulator`] that is about to run `request`, which saves that run a round trip.
    ///
    /// # Errors
    ///
    /// If the node fails, or has no such block.
    pub fn simulator_for(
        &self,
        request: &Request,
        block: BlockId,
    ) -> Result<Simulator, SimulationError> {
        pin::open(self, slice::from_ref(request), block, &Budget::for_one())
    }

    /// [Prefetches](Self::prefetch) what a simulator for each of `requests` first asks the node.
    pub fn prefetch_simulation(&self, requests: &[Request], block: BlockId) {
        self.prefetch([RpcRequest::chain_id()]);
        self.prefetch(pin::requests(self, requests, block));
    }

    /// [Prefetches](Self::prefetch) the state that a run of `request` is known to need, so that it can
    /// share a round trip with the caller's next request. Knowing it takes the replies to
    /// [`prefetch_simulation`](Self::prefetch_simulation).
    ///
    /// # Errors
    ///
    /// If the node cannot be reached. Any other trouble is left for the run to meet.
    pub fn prefetch_state(&self, request: &Request, block: BlockId) -> Result<(), ChainError> {
        pin::prefetch_state(self, request, block)
    }

    /// Returns the timestamp that the next block would have, in seconds since 1970.
    ///
    /// That is the chain's clock, which on a development node or a fork is not the wall's.
    ///
    /// # Errors
    ///
    /// If the node fails.
    pub fn next_timestamp(&self) -> Result<u64, ChainError> {
        let batch = pin::requests(self, &[], BlockId::Latest);
        let mut replies = line::ask_each(self, batch);
        let head = pin::header(replies.next(), BlockId::Latest)?;
        let pending = replies.next().and_then(Result::ok).unwrap_or_default();
        Ok(head.next_timestamp(&Header(pending)))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Mutex, mpsc};

    use serde_json::Value;

    use super::*;
    use crate::{Transport, TransportError};

    /// Answers nothing until its channel closes.
    #[derive(Debug)]
    struct Silent(Mutex<mpsc::Receiver<()>>);

    impl Transport for Silent {
        fn request(&self, _: &str, _: Value) -> Result<Value, TransportError> {
            Err(TransportError::Other(
                self.0.lock().unwrap().recv().unwrap_err().into(),
            ))
        }
    }

    #[test]
    fn a_silent_node_does_not_hang_it() {
        let (_open, receiver) = mpsc::channel();
        let provider = Provider::new(Silent(Mutex::new(receiver)));
        let budget = Budget::new(Duration::from_millis(10), REQUEST_LIMIT);
        let result = pin::open(&provider, &[], BlockId::Latest, &budget);
        assert!(
            matches!(result, Err(SimulationError::TimeLimit)),
            "{result:?}"
        );
    }
}
