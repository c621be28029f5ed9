//! What a transaction does, as far as a local simulation can tell.

use abide_abi::Reading;
use abide_chain::{BlockId, Change, Log, ProxySlot, Simulation, Storage};
use abide_primitives::{Address, B256, hex};
use serde_json::{Value, json};

use super::Proposal;
use super::network_name::coins;
use super::rows::Rows;
use crate::contract::{Catalog, short, stored_json, stored_text};
use crate::{Context, Error, Result};

pub(super) struct Effects<'a> {
    simulation: Simulation,
    changes: Vec<(Address, Change)>,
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
        let home = proposal.request.to.or(simulation.created);
        let layout = proposal
            .target()
            .and_then(|target| target.artifact().storage_layout());
        // Names are a help: without them every change is still shown, raw.
        let named = home.zip(layout).and_then(|(home, layout)| {
            let storage = Storage::new(
                provider.clone(),
                home,
                layout,
                simulation.block_number.into(),
            )
            .ok()?;
            Some((home, storage.changes(&simulation).ok()?))
        });
        let raw = simulation
            .storage
            .iter()
            .filter(|c| named.as_ref().is_none_or(|(home, _)| c.address != *home));
        let raw: Vec<_> = raw
            .map(|c| (c.address, Change::raw(c.slot, c.before, c.after)))
            .collect();
        let named = named
            .into_iter()
            .flat_map(|(home, changes)| changes.into_iter().map(move |change| (home, change)));
        Ok(Self {
            changes: named.chain(raw).collect(),
            catalog: Catalog::new(proposal.target()),
            chain_id: provider.chain_id()?,
            home,
            simulation,
        })
    }

    pub(super) fn gas_used(&self) -> u64 {
        self.simulation.gas_used
    }

    /// Adds its rows. An address that the rows above show whole is shortened; any other is not,
    /// since one with the same ends is easy to make.
    pub(super) fn show(&self, rows: &mut Rows) {
        let known = rows.addresses();
        let is_unique = |address: &&Address| {
            known
                .iter()
                .filter(|other| short(**other) == short(**address))
                .count()
                == 1
        };
        let brief = |text: String| {
            known
                .iter()
                .filter(is_unique)
                .fold(text, |text, a| text.replace(&a.to_string(), &short(*a)))
        };
        for log in &self.simulation.logs {
            rows.add(
                "emits",
                brief(log_text(&self.catalog, log, self.home, Reading::Strict)),
            );
        }
        for moved in &self.simulation.transfers {
            rows.add(
                "moves",
                brief(format!(
                    "{} from {} to {}",
                    coins(moved.value, self.chain_id),
                    moved.from,
                    moved.to
                )),
            );
        }
        for (address, change) in &self.changes {
            let raw = || {
                ProxySlot::at(change.slot).map_or(format!("slot {:#x}", change.slot), |slot| {
                    slot.name().to_owned()
                })
            };
            let place = change.path.clone().unwrap_or_else(raw) + &elsewhere(*address, self.home);
            rows.add(
                "changes",
                brief(format!(
                    "{place}  {} -> {}",
                    stored_text(&change.before),
                    stored_text(&change.after)
                )),
            );
        }
    }

    pub(super) fn events_json(&self) -> Vec<Value> {
        let logs = self.simulation.logs.iter();
        logs.map(|log| log_json(&self.catalog, log, Reading::Strict))
            .collect()
    }

    pub(super) fn storage_json(&self) -> Vec<Value> {
        let changes = self.changes.iter().map(|(address, change)| {
            json!({
                "address": address.to_string(),
                "slot": B256::from(change.slot),
                "path": change.path,
                "before": stored_json(&change.before),
                "after": stored_json(&change.after),
            })
        });
        changes.collect()
    }
}

/// `Transfer(from: …)`, or the raw log. One from another contract than `home` says whose it is,
/// and may be a standard token's.
pub(super) fn log_text(
    catalog: &Catalog<'_>,
    log: &Log,
    home: Option<Address>,
    reading: Reading,
) -> String {
    let place = elsewhere(log.address, home);
    let standard = || {
        catalog
            .standard_event(log)
            .filter(|_| !place.is_empty() || !catalog.has_contract())
    };
    match catalog.event(log, reading).or_else(standard) {
        Some((name, args)) => format!("{name}({args}){place}"),
        None => format!(
            "unknown event, topics {:?}, data {}{place}",
            log.topics,
            hex::encode(&log.data)
        ),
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
        String::new()
    } else {
        format!(" at {address}")
    }
}
