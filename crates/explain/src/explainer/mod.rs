//! From a transaction to its explanation, on a chain's state.

mod batch;
mod code;
mod constants;
mod facts;
mod mined;
mod movements;
mod preview;
mod proxies;
mod safe_transaction;
mod safes;
mod scheduled;
mod storage;
mod trace;

use std::collections::BTreeSet;

use abide_abi::{Reading, TypedData};
use abide_artifact::Artifact;
use abide_chain::{
    BlockId, Log, Provider, ProxyRole, ProxySlot, Simulation, SimulationError, Simulator,
};
use abide_primitives::{Address, Bytes};
pub use batch::CallPreview;
pub(crate) use facts::Cache;

use crate::explanation::{Role, Upgrade};
use crate::{
    Call, Event, Explanation, Failure, Registry, approval, permit, read_outputs, returns_false,
};

/// Explains transactions on one chain, with the names that a [`Registry`] lends.
///
/// | To explain | Use |
/// | --- | --- |
/// | a transaction that is not sent yet | [`preview`](Self::preview), [`preview_transaction`](Self::preview_transaction) |
/// | a Safe's, with or without its signatures | [`safe_transaction`](Self::safe_transaction) |
/// | a mined one | [`mined`](Self::mined) |
/// | each of several that run in order | [`simulated`](Self::simulated), after `Simulator::run` |
///
/// The node needs no tracing method. Nothing is signed or sent.
#[derive(Clone, Copy, Debug)]
pub struct Explainer<'r, 'a> {
    provider: &'r Provider,
    registry: &'r Registry<'a>,
    block: BlockId,
}

impl<'r, 'a> Explainer<'r, 'a> {
    /// Returns an explainer for the head of the chain behind `provider`.
    pub fn new(provider: &'r Provider, registry: &'r Registry<'a>) -> Self {
        Self {
            provider,
            registry,
            block: BlockId::Latest,
        }
    }

    /// Reads the state after `block`, in place of the latest.
    #[must_use]
    pub fn at(mut self, block: BlockId) -> Self {
        self.block = block;
        self
    }

    /// Explains `simulation`, which must be the last run of `simulator`, and a run of `call`.
    ///
    /// Unlike a [`preview`](Self::preview), it does not ask whether the node agrees.
    ///
    /// # Errors
    ///
    /// Fails if the node does.
    pub fn simulated(
        &self,
        call: Call,
        simulation: &Simulation,
        simulator: &Simulator,
    ) -> Result<Explanation, SimulationError> {
        self.simulated_within(call, simulation, simulator, 0)
    }

    /// Decodes a call as [`Registry::decode`] does, through any proxies that it meets.
    pub fn decode(&self, call: Call) -> Call {
        let call = self.registry.decode(call);
        let unknown = call
            .walk()
            .filter(|one| one.data.len() >= 4 && one.decoded.as_ref().is_none_or(|d| d.guessed));
        match self.find_proxies(
            unknown
                .filter(|one| !one.kind.is_create())
                .filter_map(|one| one.to),
        ) {
            true => self.registry.decode(call),
            false => call,
        }
    }

    /// Decodes logs as [`Registry::event`] does, through any proxies that emitted them. `created`
    /// is the address of a subject that their transaction deployed.
    pub fn events(&self, logs: &[Log], created: Option<Address>) -> Vec<Event> {
        if created.is_some() {
            self.registry.place_subject(created);
        }
        let events = self.decode_logs(logs, Reading::Lenient);
        let unknown = events
            .iter()
            .filter(|event| event.guessed || event.name.is_none());
        match self.find_proxies(unknown.map(|event| event.address)) {
            true => self.decode_logs(logs, Reading::Lenient),
            false => events,
        }
    }

    /// Returns the known contracts whose code `address` runs: its own, and then those behind it if
    /// it is a proxy.
    pub fn artifacts(&self, address: Address) -> Vec<Artifact> {
        self.find_proxies([address].into_iter());
        let known = self.registry.at(Some(address));
        known.map(|contract| contract.artifact.clone()).collect()
    }

    /// Explains a permit as [`Registry::explain_permit`] does, with what the chain says of its
    /// tokens and its spender.
    pub fn permit(&self, data: &TypedData, signer: Option<Address>) -> Option<Explanation> {
        let mut explanation = permit::unjudged(data, signer)?;
        self.conclude(&mut explanation);
        Some(explanation)
    }

    /// `depth` counts the scheduled calls that this one is inside.
    fn simulated_within(
        &self,
        mut call: Call,
        simulation: &Simulation,
        simulator: &Simulator,
        depth: usize,
    ) -> Result<Explanation, SimulationError> {
        if call.kind.is_create() {
            call.to = simulation.created;
            self.registry.place_subject(call.to);
        }
        self.add_delegations(simulation, simulator)?;
        self.add_new_implementations(simulation);
        let trace = trace::decode(self.registry, &simulation.trace);
        // The trace shows the old implementation last, and the storage is now the new one's.
        self.add_new_implementations(simulation);
        let mut explanation = Explanation {
            gas_used: Some(simulation.gas_used),
            events: self.decode_logs(&simulation.logs, Reading::Strict),
            storage: storage::changes(self.registry, call.to, simulation, simulator),
            balances: movements::balances(simulation, call.from),
            call: self.decode(call),
            failure: trace.failure.clone(),
            is_simulated: true,
            implementation: trace
                .calls
                .iter()
                .find(|inner| trace.forwards_to(inner))
                .and_then(|inner| inner.call.to),
            ..Explanation::default()
        };
        let facts = &mut explanation.facts;
        facts.changes_code = !simulation.delegations.is_empty()
            || trace.lasting().any(|frame| frame.call.kind.is_create());
        facts.upgrades = simulator
            .upgrades(simulation)?
            .iter()
            .map(upgrade)
            .collect();
        explanation.trace = Some(trace);
        if simulation.success {
            explanation.set_output(simulation.output.clone());
        }
        self.read_safes(&mut explanation, simulation, simulator)?;
        explanation.scheduled = self.scheduled(&explanation, simulator, depth);
        explanation.approvals = approval::granted(&explanation);
        self.describe_new_tokens(&explanation, simulator)?;
        explanation.facts.missing_functions = self.missing_functions(&explanation, simulator)?;
        explanation.facts.calls_to_no_code =
            self.calls_to_no_code(&explanation, simulator, depth > 0)?;
        self.conclude(&mut explanation);
        Ok(explanation)
    }

    fn add_new_implementations(&self, simulation: &Simulation) {
        for change in &simulation.storage {
            if ProxySlot::at(change.slot)
                .is_some_and(|slot| slot.role() == ProxyRole::Implementation)
            {
                self.registry
                    .add_proxy(change.address, Address::from_word(change.after));
            }
        }
    }

    /// An account that has delegated under EIP-7702 runs other code with no frame to show it.
    fn add_delegations(
        &self,
        simulation: &Simulation,
        simulator: &Simulator,
    ) -> Result<(), SimulationError> {
        let frames = simulation.trace.walk().map(|(_, frame)| frame);
        let callees = frames.filter(|frame| !frame.input.is_empty() || frame.wrote);
        let callees = Vec::from_iter(BTreeSet::from_iter(callees.filter_map(|frame| frame.to)));
        for (account, code) in callees.iter().zip(simulator.after().codes(&callees)?) {
            if let Some(delegate) = proxies::delegate(&code) {
                self.registry.set_delegate(*account, delegate);
            }
        }
        Ok(())
    }

    /// Reads what the rules need from the chain, and applies them.
    fn conclude(&self, explanation: &mut Explanation) {
        self.read_batch_contracts(explanation);
        self.read_facts(explanation);
        explanation.judge(self.registry);
    }

    fn decode_logs(&self, logs: &[Log], reading: Reading) -> Vec<Event> {
        let decode = |log: &Log| {
            self.registry
                .event(log.address, &log.topics, &log.data, reading)
        };
        logs.iter().map(decode).collect()
    }
}

impl Explanation {
    /// Takes what the call returned.
    fn set_output(&mut self, output: Bytes) {
        if self.call.kind.is_create() {
            return;
        }
        if let Some(decoded) = &self.call.decoded {
            self.outputs =
                read_outputs(&decoded.function, &output, Reading::Strict).unwrap_or_default();
            if returns_false(&decoded.function, &output) {
                let reason = format!("{} returns false, and so does nothing", decoded.name);
                self.failure = Some(Failure::undecoded(output.clone(), reason));
            }
        }
        self.output = output;
        self.check_safe_result(&[]);
    }
}

fn upgrade(found: &abide_chain::Upgrade) -> Upgrade {
    Upgrade {
        proxy: Some(found.proxy),
        role: match found.role {
            ProxyRole::Beacon => Role::Beacon,
            ProxyRole::Admin => Role::Admin,
            _ => Role::Implementation,
        },
        before: Some(found.before).filter(|before| !before.is_zero()),
        after: found.after,
    }
}
