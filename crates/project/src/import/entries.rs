//! The `[contracts]` of a first `abide.toml`. Where a name could lead to two addresses, it leads to neither.

use std::collections::BTreeMap;

use abide_primitives::Address;

use super::Notes;
use super::contracts::Contract;
use super::naming::{first_free, kebab_case};
use super::networks::Networks;
use super::records::Record;
use crate::is_contract_name;

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) source: Option<String>,
    pub(super) addresses: BTreeMap<String, Address>,
}

/// The records that share a name and a source.
struct Group<'a> {
    name: &'a str,
    contract: Option<&'a Contract>,
    /// By network, oldest first.
    records: BTreeMap<String, Vec<&'a Record>>,
}

pub(super) fn make(
    contracts: &[Contract],
    records: &[Record],
    networks: &mut Networks,
    reserved: &[String],
    notes: &mut Notes,
) -> Vec<Entry> {
    let groups = group(contracts, records, networks, notes);
    let mut taken = reserved.to_vec();
    let mut take = |name: &str| {
        let is_usable = is_contract_name(name) && !reserved.iter().any(|word| word == name);
        let name = if is_usable {
            name.to_owned()
        } else {
            format!("{name}-contract")
        };
        let name = first_free(&name, '-', |name| !taken.iter().any(|other| other == name));
        taken.push(name.clone());
        name
    };
    // Every plain name is given out before any numbered one.
    let names: Vec<String> = groups
        .iter()
        .map(|group| take(&kebab_case(group.name)))
        .collect();

    let mut entries = Vec::new();
    for (group, name) in groups.iter().zip(names) {
        let artifact = || {
            group
                .records
                .values()
                .flatten()
                .find_map(|record| record.artifact.clone())
        };
        let source = group.contract.map(Contract::source).or_else(artifact);
        let entry = |name| Entry {
            name,
            source: source.clone(),
            addresses: BTreeMap::new(),
        };
        let (mut plain, mut numbered) = (entry(name.clone()), Vec::new());
        for (network, records) in &group.records {
            if let [only] = records[..] {
                plain.addresses.insert(network.clone(), only.address);
                continue;
            }
            while numbered.len() < records.len() {
                numbered.push(entry(take(&format!("{name}-{}", numbered.len() + 1))));
            }
            for (entry, record) in numbered.iter_mut().zip(records) {
                entry.addresses.insert(network.clone(), record.address);
            }
            let names: Vec<&str> = numbered
                .iter()
                .take(records.len())
                .map(|e| e.name.as_str())
                .collect();
            notes.warn(format!(
                "{} was deployed {} times on {network}, so `{name}` has no address there; in the order of the records, they are {}",
                group.name,
                records.len(),
                names.join(", ")
            ));
        }
        if source.is_none() {
            notes.warn(format!(
                "no source or artifact was found for {}, so `{name}` is only an address",
                group.name
            ));
        }
        let is_useful = plain.source.is_some() || !plain.addresses.is_empty();
        entries.extend(is_useful.then_some(plain).into_iter().chain(numbered));
    }
    entries
}

fn group<'a>(
    contracts: &'a [Contract],
    records: &'a [Record],
    networks: &mut Networks,
    notes: &mut Notes,
) -> Vec<Group<'a>> {
    let new = |name, contract| Group {
        name,
        contract,
        records: BTreeMap::new(),
    };
    let listed = contracts.iter().filter(|contract| contract.is_listed);
    let mut groups: Vec<Group<'_>> = listed.map(|c| new(c.name.as_str(), Some(c))).collect();
    for record in records {
        let contract = record.source_among(contracts);
        if let Some(why) = reason_to_leave_out(record, contract, records) {
            notes.leave_out(record, why);
            continue;
        }
        if !record.is_proxy && contract.is_some_and(|contract| contract.is_initializable) {
            notes.warn(format!(
                "{record} has an initializer; if it is behind a proxy, use the proxy's address"
            ));
        }
        let is_same = |group: &Group<'_>| {
            let first = group.records.values().flatten().next();
            group.name == record.name()
                && group.contract.map(std::ptr::from_ref) == contract.map(std::ptr::from_ref)
                && (contract.is_some()
                    || first.is_none_or(|first| first.contract == record.contract))
        };
        let position = groups.iter().position(is_same).unwrap_or_else(|| {
            groups.push(new(record.name(), contract));
            groups.len() - 1
        });
        for network in networks.for_record(record.chain_id, record.network.as_deref()) {
            let own = groups[position].records.entry(network).or_default();
            if own.iter().all(|other| other.address != record.address) {
                own.push(record);
            }
        }
    }
    groups
}

fn reason_to_leave_out(
    record: &Record,
    contract: Option<&Contract>,
    all: &[Record],
) -> Option<&'static str> {
    let mut rivals = all.iter().filter(|other| {
        (other.chain_id, &other.network, &other.contract)
            == (record.chain_id, &record.network, &record.contract)
    });
    if !record.is_proxy && contract.is_some_and(|contract| contract.needs_proxy) {
        Some("it is a UUPS implementation, and the records do not say that a proxy uses it")
    } else if !record.is_proxy && record.id.is_none() && rivals.clone().any(|other| other.is_proxy)
    {
        Some("the same contract has a proxy there, so this is taken for an implementation")
    } else if record.is_superseded
        && rivals.any(|other| !other.is_superseded && other.is_proxy == record.is_proxy)
    {
        Some("it is from an earlier run of a script")
    } else {
        None
    }
}
