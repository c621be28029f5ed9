//! From a transaction to its explanation, on a chain's state.

use abide_abi::Reading;
use abide_chain::{
    BlockId, ChainError, Change, Provider, Receipt, Request, Simulation, SimulationError, Storage,
};
use abide_primitives::Address;

use crate::{Explanation, Failure, Registry, StorageChange, Transfer};

/// Why a transaction's effects are not known.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExplainError {
    /// It could not be run.
    #[error("local simulation failed: {0}")]
    Simulation(#[from] SimulationError),
    /// It was run, and failed.
    #[error("it reverts in local simulation")]
    Reverts,
}

/// Explains transactions on one chain, with the names that a [`Registry`] lends.
#[derive(Clone, Copy, Debug)]
pub struct Explainer<'a> {
    provider: &'a Provider,
    registry: &'a Registry,
}

impl<'a> Explainer<'a> {
    /// Returns an explainer for the chain behind `provider`.
    pub fn new(provider: &'a Provider, registry: &'a Registry) -> Self {
        Self { provider, registry }
    }

    /// Runs `request` locally after `block`, and names what it does.
    ///
    /// # Errors
    ///
    /// Fails if it cannot be simulated, or reverts.
    pub fn preview(&self, request: &Request, block: BlockId) -> Result<Explanation, ExplainError> {
        let simulation = self.provider.simulate(request, block)?;
        if !simulation.success {
            return Err(ExplainError::Reverts);
        }
        let contract = request.to.or(simulation.created);
        let events = simulation.logs.iter().map(|log| {
            self.registry
                .event(log.address, &log.topics, &log.data, Reading::Strict)
        });
        let transfers = simulation.transfers.iter().map(|moved| Transfer {
            from: moved.from,
            to: moved.to,
            value: moved.value,
        });
        Ok(Explanation {
            gas_used: simulation.gas_used,
            events: events.collect(),
            storage: self.storage(contract, &simulation),
            transfers: transfers.collect(),
            contract,
            ..Explanation::default()
        })
    }

    /// Returns why a mined transaction reverted. A receipt does not say, so it is run again before
    /// its block, and then after it, in case another transaction there was the cause.
    pub fn mined_failure(&self, request: &Request, receipt: &Receipt) -> Failure {
        let number = receipt.block_number;
        let mut blocks = [number.saturating_sub(1), number].into_iter();
        let reason = blocks.find_map(|at| match self.provider.call(request, at.into()) {
            Err(ChainError::Reverted { data, message, .. }) => Some((data, message)),
            _ => None,
        });
        let (data, message) = reason.unwrap_or_default();
        self.registry.failure(&data, &message)
    }

    /// Names are a help: without them every change is still listed, raw.
    fn storage(&self, contract: Option<Address>, simulation: &Simulation) -> Vec<StorageChange> {
        let subject = self.registry.subject.as_ref();
        let layout = subject.and_then(|subject| subject.artifact.storage_layout());
        let named = contract.zip(layout).and_then(|(address, layout)| {
            let block = simulation.block_number.into();
            let storage = Storage::new(self.provider.clone(), address, layout, block).ok()?;
            Some((address, storage.changes(simulation).ok()?))
        });
        let raw: Vec<_> = (simulation.storage.iter())
            .filter(|c| {
                named
                    .as_ref()
                    .is_none_or(|(address, _)| c.address != *address)
            })
            .map(|c| (c.address, Change::raw(c.slot, c.before, c.after)))
            .collect();
        let named = named.into_iter().flat_map(|(address, changes)| {
            changes.into_iter().map(move |change| (address, change))
        });
        let changes = named.chain(raw).map(|(address, change)| StorageChange {
            address,
            slot: change.slot.into(),
            path: change.path,
            before: change.before,
            after: change.after,
        });
        changes.collect()
    }
}
