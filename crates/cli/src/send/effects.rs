//! What a transaction does, as far as a local simulation can tell.

use abide_abi::Reading;
use abide_chain::{BlockId, Log, Simulation};
use abide_primitives::{Address, B256, hex};
use serde_json::{Value, json};

use super::Proposal;
use super::network_name::coins;
use super::rows::Rows;
use crate::contract::{Catalog, short};
use crate::{Context, Error, Result};

pub(super) struct Effects<'a> {
    simulation: Simulation,
    catalog: Catalog<'a>,
    /// The contract that the transaction goes to or creates.
    home: Option<Address>,
    chain_id: u64,
}

impl<'a> Effects<'a> {
    pub(super) fn simulate(
        context: &Context,
        proposal: &Proposal<'a>,
        block: BlockId,
    ) -> Result<Self> {
        if proposal.is_beyond_a_call() {
            return Err(Error::failed("blobs and authorisations are not simulated"));
        }
        let provider = context.provider()?;
        let simulation = provider.simulate(&proposal.request, block);
        let simulation =
            simulation.map_err(|e| Error::failed(e).within("local simulation failed"))?;
        if !simulation.success {
            return Err(Error::failed("it reverts in local simulation"));
        }
        Ok(Self {
            catalog: Catalog::new(proposal.target()),
            home: proposal.request.to.or(simulation.created),
            chain_id: provider.chain_id()?,
            simulation,
        })
    }

    pub(super) fn gas_used(&self) -> u64 {
        self.simulation.gas_used
    }

    pub(super) fn show(&self, rows: &mut Rows) {
        for log in &self.simulation.logs {
            rows.add(
                "emits",
                log_text(&self.catalog, log, self.home, Reading::Strict),
            );
        }
        for moved in &self.simulation.transfers {
            let amount = coins(moved.value, self.chain_id);
            rows.add(
                "moves",
                format_args!("{amount} from {} to {}", moved.from, moved.to),
            );
        }
        for change in &self.simulation.storage {
            let place = format!(
                "slot {:#x}{}",
                change.slot,
                elsewhere(change.address, self.home)
            );
            rows.add(
                "changes",
                format_args!("{place}  {} -> {}", change.before, change.after),
            );
        }
    }

    pub(super) fn events_json(&self) -> Vec<Value> {
        let logs = self.simulation.logs.iter();
        logs.map(|log| log_json(&self.catalog, log, Reading::Strict))
            .collect()
    }

    pub(super) fn storage_json(&self) -> Vec<Value> {
        let changes = self.simulation.storage.iter().map(|change| {
            json!({
                "address": change.address.to_string(),
                "slot": B256::from(change.slot),
                "path": null,
                "before": change.before,
                "after": change.after,
            })
        });
        changes.collect()
    }
}

/// `Transfer(from: …)`, or the raw log. One from another contract than `home` says whose it is.
pub(super) fn log_text(
    catalog: &Catalog<'_>,
    log: &Log,
    home: Option<Address>,
    reading: Reading,
) -> String {
    let place = elsewhere(log.address, home);
    match catalog.event(log, reading) {
        Some((name, args)) => format!("{name}({args}){place}"),
        None => {
            let topics: Vec<String> = log.topics.iter().map(B256::to_string).collect();
            let (topics, data) = (topics.join(", "), hex::encode(&log.data));
            format!("unknown event, topics [{topics}], data {data}{place}")
        }
    }
}

pub(super) fn log_json(catalog: &Catalog<'_>, log: &Log, reading: Reading) -> Value {
    let address = log.address.to_string();
    match catalog.event(log, reading) {
        Some((name, args)) => json!({"address": address, "event": name, "args": args.to_json()}),
        None => json!({"address": address, "event": null, "topics": log.topics, "data": log.data}),
    }
}

fn elsewhere(address: Address, home: Option<Address>) -> String {
    if Some(address) == home {
        return String::new();
    }
    format!(" at {}", short(address))
}
