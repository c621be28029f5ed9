//! Running a transaction locally on a chain's state, to see what it would do.

mod error;
mod outcome;
mod pin;
mod remote;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use revm::context::TxEnv;
use revm::context::result::{ExecutionResult, HaltReason};

use crate::execution::Trace;
use crate::{BlockId, Provider, Request};
pub use error::SimulationError;
pub use outcome::{Simulation, StorageChange, Transfer};
use pin::Pin;
use remote::{Node, Remote};

/// The longest that a simulation may take.
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// The most requests that it may make.
const REQUEST_LIMIT: usize = 2000;
/// The most gas that it may use, which bounds its work and memory where blocks hardly do.
const GAS_LIMIT: u64 = 100_000_000;

impl Provider {
    /// Runs `request` locally, in the block after `block`, and signs and keeps nothing.
    ///
    /// State is read as it is needed, all at that one block. The sender may be any address, and
    /// needs the ether that it sends but none for gas. The rules are Ethereum's (Osaka), so on
    /// other chains only the node can say for sure whether a transaction reverts.
    ///
    /// A revert is an `Ok` whose `success` is false. It is an error if the node fails, or if the
    /// simulation takes more than 20 seconds, 2,000 requests or 100 million gas.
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
    pub fn simulate(
        &self,
        request: &Request,
        block: BlockId,
    ) -> Result<Simulation, SimulationError> {
        self.simulate_within(request, block, TIME_LIMIT)
    }

    fn simulate_within(
        &self,
        request: &Request,
        block: BlockId,
        limit: Duration,
    ) -> Result<Simulation, SimulationError> {
        // A transport cannot be interrupted, so the work has a thread that can be left behind.
        // It ends by itself, as it makes no request after the deadline.
        let (sender, receiver) = mpsc::channel();
        let (provider, request, deadline) = (self.clone(), request.clone(), Instant::now() + limit);
        thread::Builder::new()
            .name("simulation".into())
            .spawn(move || {
                sender
                    .send(run(&provider, &request, block, deadline))
                    .is_ok()
            })
            .map_err(|error| SimulationError::Failed(error.to_string()))?;
        receiver
            .recv_timeout(limit)
            .unwrap_or_else(|error| match error {
                RecvTimeoutError::Timeout => Err(SimulationError::TimeLimit),
                RecvTimeoutError::Disconnected => {
                    Err(SimulationError::Failed("its thread panicked".into()))
                }
            })
    }
}

fn run(
    provider: &Provider,
    request: &Request,
    block: BlockId,
    deadline: Instant,
) -> Result<Simulation, SimulationError> {
    let mut node = Node::new(provider.transport(), deadline);
    let Pin {
        number,
        hash,
        environment,
    } = Pin::read(&mut node, provider.chain_id()?, block)?;
    let mut state = Remote::new(node, number, hash);

    let sender = request.from.unwrap_or_default();
    if let Some(nonce) = request.nonce {
        // The address of a new contract follows from it.
        state.assume_nonce(sender, nonce);
    }
    let gas = request.gas_limit.unwrap_or(environment.block.gas_limit);
    let transaction = TxEnv {
        caller: sender,
        kind: request.to.into(),
        value: request.value,
        data: request.data.clone(),
        gas_limit: gas.min(GAS_LIMIT),
        gas_price: gas_price(request, environment.block.basefee),
        chain_id: Some(environment.chain_id),
        ..TxEnv::default()
    };

    let mut trace = Trace::with_preimages();
    let outcome = environment
        .rehearse(&mut state, transaction, &mut trace)
        .map_err(SimulationError::from_evm)?;
    // With less gas than the chain would give, running out proves nothing.
    if gas > GAS_LIMIT
        && matches!(
            outcome.result,
            ExecutionResult::Halt {
                reason: HaltReason::OutOfGas(_),
                ..
            }
        )
    {
        return Err(SimulationError::GasLimit);
    }
    Ok(Simulation::new(outcome, trace, number))
}

/// What `GASPRICE` gives.
fn gas_price(request: &Request, base_fee: u64) -> u128 {
    let offered = u128::from(base_fee).saturating_add(request.priority_fee.unwrap_or_default());
    request
        .gas_price
        .unwrap_or(offered.min(request.max_fee.unwrap_or(u128::MAX)))
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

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
        let result = provider.simulate_within(
            &Request::default(),
            BlockId::Latest,
            Duration::from_millis(10),
        );
        assert!(
            matches!(result, Err(SimulationError::TimeLimit)),
            "{result:?}"
        );
    }
}
