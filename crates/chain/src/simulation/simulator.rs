//! Running several calls, one after another, on one state.

use std::sync::Arc;

use abide_wallet::Transaction;
use alloy_primitives::{Address, B256, Bytes, U256};
use revm::state::AccountInfo;

use super::job::Job;
use super::layer::{Layer, Layered};
use super::line::Budget;
use super::node::Node;
use super::{Simulation, SimulationError, State, pin};
use crate::execution::{Environment, Source, account, settle};
use crate::{Request, RpcRequest};

/// A local copy of a chain at one block, on which calls run in order. Nothing is signed or sent.
///
/// Everything runs in the block after the pinned one, with the chain's clock and hard fork. State
/// comes from the node as it is needed, in as few round trips as it allows, and is asked for once.
/// A clone is a checkpoint: it has its own changes, and shares what has been fetched.
///
/// ```
/// use abide_chain::{BlockId, Embedded, Provider, Request};
/// use abide_primitives::{Address, U256};
///
/// let provider = Provider::new(Embedded::in_memory()?);
/// let (payer, payee) = (Address::repeat_byte(1), Address::repeat_byte(2));
/// let mut payment = Request::payment(payee, U256::from(5));
/// payment.from = Some(payer);
///
/// let mut simulator = provider.simulator(BlockId::Latest)?;
/// simulator.set_balance(payer, U256::from(12))?;
/// simulator.run(&payment)?;
/// simulator.run(&payment)?;
/// assert_eq!(simulator.before().balances(&[payee])?, [U256::from(5)]);
/// assert_eq!(simulator.after().balances(&[payee])?, [U256::from(10)]);
/// assert!(simulator.run(&payment).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulator {
    pub(super) node: Arc<Node>,
    pub(super) environment: Environment,
    /// The changes before the last run.
    pub(super) earlier: Layer,
    /// Those of the last run, and overrides since.
    pub(super) last: Layer,
}

impl Simulator {
    pub(super) fn new(node: Node, environment: Environment) -> Self {
        Self {
            node: Arc::new(node),
            environment,
            earlier: Layer::default(),
            last: Layer::default(),
        }
    }

    /// Returns the chain's id.
    pub fn chain_id(&self) -> u64 {
        self.environment.chain_id
    }

    /// Returns the number of the block whose state it reads.
    pub fn block_number(&self) -> u64 {
        self.node.block
    }

    /// Returns the `block.timestamp` that a run sees, in seconds since 1970.
    pub fn time(&self) -> u64 {
        self.environment.block.timestamp.saturating_to()
    }

    /// Runs a call on top of the earlier runs, and keeps its effects.
    ///
    /// The sender may be any address. It needs the ether that it sends, and pays no fee.
    ///
    /// # Errors
    ///
    /// As for [`Provider::simulate`](crate::Provider::simulate). A revert is no error.
    pub fn run(&mut self, request: &Request) -> Result<Simulation, SimulationError> {
        let outcome = self.try_job(&Job::of_request(request, &self.environment), request)?;
        Ok(self.keep(outcome))
    }

    /// Runs a transaction as it will be signed, and keeps its effects.
    ///
    /// Its gas limit, fees, nonce, access list, authorisations and blob hashes all count. Unless it
    /// is signed, its `from` names the sender, who pays the fee if it can.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and if it has no sender.
    pub fn run_transaction(
        &mut self,
        transaction: &Transaction,
    ) -> Result<Simulation, SimulationError> {
        let job = Job::of_transaction(transaction)?;
        let call = Request {
            from: Some(job.transaction.caller),
            to: transaction.to,
            data: transaction.data.clone(),
            value: transaction.value,
            ..Request::default()
        };
        let outcome = self.try_job(&job, &call)?;
        Ok(self.keep(outcome))
    }

    /// Runs a call as [`run`](Self::run) does, but keeps none of its effects.
    pub fn simulate(&self, request: &Request) -> Result<Simulation, SimulationError> {
        let job = Job::of_request(request, &self.environment);
        Ok(self.try_job(&job, request)?.0)
    }

    /// Fetches the state that these calls will need if they run in order, in about as many round
    /// trips as one of them takes. It changes nothing.
    ///
    /// # Errors
    ///
    /// If the node fails. A call that reverts or cannot start is no error.
    pub fn prefetch(&self, requests: &[Request]) -> Result<(), SimulationError> {
        let jobs = requests
            .iter()
            .map(|r| Job::of_request(r, &self.environment));
        let jobs: Vec<_> = jobs.collect();
        let list = requests.first().and_then(|call| self.access_list(call));
        let source = self.node.within(Budget::for_many(), list);
        if !source.has_batches() {
            return Ok(());
        }
        Ok(settle(&source, |reader| {
            let (state, mut changes) = (self.after().over(reader), Layer::default());
            for job in &jobs {
                if let Ok(outcome) = job.run(&self.environment, &state.under(&changes)) {
                    changes.absorb(outcome.state.into());
                }
            }
        })?)
    }

    /// Returns the state as it is now, after every run and override.
    pub fn after(&self) -> State<'_> {
        State::new(self, true)
    }

    /// Returns the state as it was just before the last run.
    pub fn before(&self) -> State<'_> {
        State::new(self, false)
    }

    /// Moves the clock forward.
    pub fn warp(&mut self, seconds: u64) {
        self.environment.block.timestamp = U256::from(self.time().saturating_add(seconds));
    }

    /// Overrides one word of a contract's storage.
    pub fn set_storage(&mut self, address: Address, slot: U256, value: B256) {
        let slots = self.last.storage.entry(address).or_default();
        slots.values.insert(slot, value.into());
    }

    /// Overrides an account's code, and leaves its storage.
    ///
    /// # Errors
    ///
    /// If the rest of the account cannot be read from the node.
    pub fn set_code(&mut self, address: Address, code: Bytes) -> Result<(), SimulationError> {
        self.change(address, |old| account(old.balance, old.nonce, code))
    }

    /// Overrides an account's balance, in wei.
    ///
    /// # Errors
    ///
    /// If the rest of the account cannot be read from the node.
    pub fn set_balance(&mut self, address: Address, wei: U256) -> Result<(), SimulationError> {
        self.change(address, |old| old.with_balance(wei))
    }

    fn change(
        &mut self,
        address: Address,
        change: impl FnOnce(AccountInfo) -> AccountInfo,
    ) -> Result<(), SimulationError> {
        let old = self
            .after()
            .read(|state: &Layered<'_>| Ok(state.account(address)?))?;
        self.last.accounts.insert(address, Some(change(old)));
        Ok(())
    }

    fn try_job(&self, job: &Job, call: &Request) -> Result<(Simulation, Layer), SimulationError> {
        let source = self.node.within(Budget::for_one(), self.access_list(call));
        settle(&source, |reader| {
            let state = self.after().over(reader);
            job.describe(&self.environment, &state, self.node.block, true)
        })?
    }

    pub(super) fn keep(&mut self, (simulation, changes): (Simulation, Layer)) -> Simulation {
        self.earlier
            .absorb(std::mem::replace(&mut self.last, changes));
        simulation
    }

    fn access_list(&self, call: &Request) -> Option<RpcRequest> {
        pin::access_list(call, self.node.block.into())
    }
}
