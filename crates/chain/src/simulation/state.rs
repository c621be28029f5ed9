//! Reading a simulator's state.

use std::fmt;

use abide_abi::StorageLayout;
use alloy_primitives::{Address, B256, Bytes, U256};
use revm::context::result::EVMError;
use revm::state::AccountInfo;

use super::error::from_evm;
use super::job::Job;
use super::layer::Layered;
use super::line::Budget;
use super::{Simulation, SimulationError, Simulator};
use crate::execution::{Reader, Source, settle};
use crate::{ChainError, Change, Proxy, Request, StorageError, TransportError, proxy, storage};

/// A [`Simulator`]'s state, [before](Simulator::before) or [after](Simulator::after) its last run.
///
/// Each method reads many things at once, and answers in their order. What the simulator does not
/// hold yet is fetched together, so an error means that the node failed.
#[derive(Clone, Copy)]
pub struct State<'a> {
    simulator: &'a Simulator,
    has_last_run: bool,
    /// While prefetching, the run on guessed values that every read is part of.
    guessing: Option<&'a Reader<'a>>,
}

impl<'a> State<'a> {
    pub(super) fn new(simulator: &'a Simulator, has_last_run: bool) -> Self {
        Self {
            simulator,
            has_last_run,
            guessing: None,
        }
    }

    /// Returns the code of accounts. One that is no contract has none.
    ///
    /// # Errors
    ///
    /// If the node fails, or a limit of the simulation is passed.
    pub fn codes(&self, addresses: &[Address]) -> Result<Vec<Bytes>, SimulationError> {
        self.each(addresses, |state, &a| Ok(code(state.account(a)?)))
    }

    /// Returns the balances of accounts, in wei.
    ///
    /// # Errors
    ///
    /// If the node fails, or a limit of the simulation is passed.
    pub fn balances(&self, addresses: &[Address]) -> Result<Vec<U256>, SimulationError> {
        self.each(addresses, |state, &a| Ok(state.account(a)?.balance))
    }

    /// Returns the nonces of accounts.
    ///
    /// # Errors
    ///
    /// If the node fails, or a limit of the simulation is passed.
    pub fn nonces(&self, addresses: &[Address]) -> Result<Vec<u64>, SimulationError> {
        self.each(addresses, |state, &a| Ok(state.account(a)?.nonce))
    }

    /// Returns words of storage, each by its contract and slot.
    pub fn storage(&self, slots: &[(Address, U256)]) -> Result<Vec<B256>, SimulationError> {
        self.each(slots, |state, &(a, slot)| Ok(state.slot(a, slot)?.into()))
    }

    /// Returns what each call returns, or `None` if it fails. None of them sees another's effects.
    ///
    /// # Errors
    ///
    /// If the node fails, or a limit of the simulation is passed.
    pub fn call_all(&self, calls: &[Request]) -> Result<Vec<Option<Bytes>>, SimulationError> {
        self.each(calls, |state, call| self.call(state, call))
    }

    /// Returns what each address is a proxy for, as [`Provider::proxies`](crate::Provider::proxies) does.
    ///
    /// # Errors
    ///
    /// If the node fails, or a limit of the simulation is passed.
    pub fn proxies(&self, addresses: &[Address]) -> Result<Vec<Option<Proxy>>, SimulationError> {
        self.each(addresses, |state, &address| {
            let code = code(state.account(address)?);
            let slots = proxy::slots_to_read(&code).into_iter();
            let words = slots.map(|slot| Ok((slot, state.slot(address, slot)?.into())));
            let words = words.collect::<Result<Vec<_>, SimulationError>>()?;
            let Some(found) = proxy::recognise(&code, &words) else {
                return Ok(None);
            };
            match found.question(address) {
                Some(question) => Ok(found.answered(self.call(state, &question)?)),
                None => Ok(Some(found)),
            }
        })
    }

    /// Names what `simulation` changes in the storage of `address`, in the order of its variables.
    ///
    /// This must be the state just before or after that simulation. Only the unchanged parts of
    /// long strings are read from it.
    pub fn changes(
        &self,
        simulation: &Simulation,
        address: Address,
        layout: &StorageLayout,
    ) -> Result<Vec<Change>, StorageError> {
        let failure = |error: SimulationError| match error {
            SimulationError::Chain(error) => StorageError::Chain(error),
            other => ChainError::from(TransportError::Other(other.into())).into(),
        };
        let named = self.read(|state| {
            let word = |slot| state.slot(address, slot).map_err(|e| failure(e.into()));
            let word = |slot| word(slot).map(B256::from);
            Ok(storage::name_changes(simulation, address, layout, &word))
        });
        named.map_err(failure)?
    }

    /// Fetches all that `reads` will need, so that reads of different kinds share round trips.
    ///
    /// `reads` is called several times with a state that answers with guesses where it has to. It
    /// must keep nothing: make the same reads again afterwards, when they cost no request.
    ///
    /// # Errors
    ///
    /// If the node fails, or a limit of the simulation is passed.
    pub fn prefetch(&self, reads: impl Fn(&State<'_>)) -> Result<(), SimulationError> {
        if self.guessing.is_some() {
            reads(self);
            return Ok(());
        }
        let source = self.simulator.node.within(Budget::for_one(), None);
        if !source.has_batches() {
            return Ok(());
        }
        Ok(settle(&source, |reader| {
            reads(&State {
                guessing: Some(reader),
                ..*self
            });
        })?)
    }

    /// This state, with `reader` for the node's part.
    pub(super) fn over<'r>(self, reader: &'r Reader<'r>) -> Layered<'r>
    where
        'a: 'r,
    {
        let mut layers = vec![&self.simulator.earlier];
        layers.extend(self.has_last_run.then_some(&self.simulator.last));
        Layered {
            reader,
            layers,
            nonce: None,
        }
    }

    pub(super) fn read<T>(
        &self,
        read: impl Fn(&Layered<'_>) -> Result<T, SimulationError>,
    ) -> Result<T, SimulationError> {
        match self.guessing {
            Some(reader) => read(&self.over(reader)),
            None => {
                let source = self.simulator.node.within(Budget::for_one(), None);
                settle(&source, |reader| read(&self.over(reader)))?
            }
        }
    }

    fn each<I, T>(
        &self,
        items: &[I],
        read: impl Fn(&Layered<'_>, &I) -> Result<T, SimulationError>,
    ) -> Result<Vec<T>, SimulationError> {
        self.read(|state| items.iter().map(|item| read(state, item)).collect())
    }

    pub(super) fn call(
        &self,
        state: &Layered<'_>,
        call: &Request,
    ) -> Result<Option<Bytes>, SimulationError> {
        let environment = &self.simulator.environment;
        match Job::of_request(call, environment).run(environment, state) {
            Ok(outcome) if outcome.result.is_success() => Ok(outcome.result.into_output()),
            Ok(_) | Err(EVMError::Transaction(_)) => Ok(None),
            Err(error) => Err(from_evm(error)),
        }
    }
}

pub(super) fn code(account: AccountInfo) -> Bytes {
    account.code.unwrap_or_default().original_bytes()
}

impl fmt::Debug for State<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("State")
            .field("block", &self.simulator.block_number())
            .field("has_last_run", &self.has_last_run)
            .finish_non_exhaustive()
    }
}
