//! Which proxy leads where, after every upgrade in the records.

use std::collections::{BTreeMap, BTreeSet};

use abide_primitives::{Address, B256, keccak256};
use serde_json::Value;

use super::{Reader, Record, items, read_address};

/// Enough for a proxy, its beacon and an implementation.
const MAX_HOPS: usize = 4;

type Place = (u64, Address);

#[derive(Default)]
pub(super) struct Proxies {
    /// What each proxy or beacon points to now.
    targets: BTreeMap<Place, Address>,
    /// Everything that was ever pointed to, and by what.
    users: BTreeMap<Place, Address>,
    /// What was upgraded by a function that no beacon has.
    upgraded: BTreeSet<Place>,
}

impl Proxies {
    pub(super) fn point(&mut self, chain_id: u64, proxy: Address, target: Address) {
        if proxy != target {
            self.targets.insert((chain_id, proxy), target);
            self.users.insert((chain_id, target), proxy);
        }
    }

    pub(super) fn is_resolved(&self, record: &Record) -> bool {
        self.targets
            .contains_key(&(record.chain_id, record.address))
    }

    /// Notes a call, if it upgrades a proxy or a beacon, directly or through a `ProxyAdmin`.
    pub(super) fn note_call(
        &mut self,
        chain_id: u64,
        to: &Value,
        function: &str,
        arguments: &[Value],
    ) -> Option<()> {
        let name = function.split('(').next()?;
        let (proxy, target) = match (name, arguments) {
            ("upgradeTo" | "upgradeToAndCall", [target, ..]) => (to, target),
            ("upgrade" | "upgradeAndCall", [proxy, target, ..]) => (proxy, target),
            _ => return None,
        };
        let proxy = read_address(proxy)?;
        self.point(chain_id, proxy, read_address(target)?);
        self.upgraded
            .extend((name != "upgradeTo").then_some((chain_id, proxy)));
        Some(())
    }

    /// Notes EIP-1967's events, which also show an upgrade that went through another contract.
    pub(super) fn note_logs(&mut self, chain_id: u64, receipt: &Value) {
        let wanted = ["Upgraded(address)", "BeaconUpgraded(address)"].map(keccak256);
        for log in items(&receipt["logs"]) {
            let topic = |index: usize| log["topics"][index].as_str()?.parse::<B256>().ok();
            if topic(0).is_some_and(|topic| wanted.contains(&topic))
                && let (Some(proxy), Some(target)) = (read_address(&log["address"]), topic(1))
            {
                self.point(chain_id, proxy, Address::from_word(target));
            }
        }
    }

    fn implementation(&self, chain_id: u64, proxy: Address) -> Option<Address> {
        let next = |address: &Address| self.targets.get(&(chain_id, *address)).copied();
        std::iter::successors(next(&proxy), next)
            .take(MAX_HOPS)
            .last()
    }
}

impl Reader<'_> {
    /// Whether the record is of a proxy, by its name. One of the project's own must have a fallback.
    pub(super) fn is_named_proxy(&self, record: &Record) -> bool {
        let own = record.source_among(self.contracts);
        record.contract.ends_with("Proxy") && own.is_none_or(|contract| contract.has_fallback)
    }

    /// Adds a record, and what its constructor's arguments point it to if it is a proxy or a beacon.
    pub(super) fn add_creation(&mut self, record: Record, arguments: &[Value]) {
        if self.is_named_proxy(&record) || is_beacon(&record) {
            let is_target = |address: &Address| {
                let mut earlier = self
                    .records
                    .iter()
                    .filter(|other| other.chain_id == record.chain_id);
                earlier.any(|other| other.address == *address && !other.contract.contains("Admin"))
            };
            let is_standard = [
                "ERC1967Proxy",
                "TransparentUpgradeableProxy",
                "BeaconProxy",
                "UpgradeableBeacon",
            ];
            // Later arguments of these are owners, which may be contracts of the records too.
            let target = match is_standard.contains(&record.contract.as_str()) {
                true => arguments.first().and_then(read_address),
                false => arguments.iter().filter_map(read_address).find(is_target),
            };
            if let Some(target) = target {
                self.proxies.point(record.chain_id, record.address, target);
            }
        }
        self.records.push(record);
    }

    /// Gives each proxy its implementation's contract, and leaves the implementations out.
    pub(super) fn resolve_proxies(mut self) -> Vec<Record> {
        // A script may upgrade a proxy that was deployed by other means.
        for &(chain_id, address) in &self.proxies.upgraded {
            if self
                .records
                .iter()
                .all(|one| (one.chain_id, one.address) != (chain_id, address))
            {
                self.records.push(Record {
                    chain_id,
                    address,
                    ..Record::default()
                });
            }
        }
        let mut resolved = Vec::new();
        let mut remarks = Vec::new();
        for record in &self.records {
            let at = |address: Address| {
                let all = self.records.iter();
                all.filter(move |other| {
                    (other.chain_id, other.address) == (record.chain_id, address)
                })
            };
            let is_shell =
                |record: &Record| record.contract.is_empty() || self.is_named_proxy(record);
            let behind = self.proxies.implementation(record.chain_id, record.address);
            let user = self.proxies.users.get(&(record.chain_id, record.address));
            if record.is_proxy || is_beacon(record) {
                resolved.push(record.clone());
            } else if behind.is_none()
                && !at(record.address).any(|other| self.is_named_proxy(other))
            {
                match user {
                    Some(proxy) => remarks.push((
                        record,
                        Some(format!("it is an implementation, used by {proxy}")),
                    )),
                    None if record.contract.is_empty() => {
                        remarks.push((record, Some("its record names no contract".to_owned())))
                    }
                    None => resolved.push(record.clone()),
                }
            } else if !is_shell(record) {
                // Ignition's `contractAt` has given the proxy's address a contract already.
                resolved.push(Record {
                    is_proxy: true,
                    ..record.clone()
                });
            } else if let Some(implementation) =
                behind.and_then(|address| at(address).find(|other| !is_shell(other)))
            {
                let mut aliases = at(record.address).filter(|other| !is_shell(other));
                if !aliases.any(|alias| alias.contract == implementation.contract) {
                    resolved.push(in_front_of(record, implementation));
                }
            } else if at(record.address).all(is_shell) {
                remarks.push((record, None));
                resolved.extend((!record.contract.is_empty()).then(|| record.clone()));
            }
        }
        for (record, reason) in remarks {
            match reason {
                Some(reason) => self.notes.leave_out(record, reason),
                None => self.notes.warn(format!(
                    "{record} is a proxy whose implementation is not in the records; give its address to the contract behind it"
                )),
            }
        }
        resolved
    }
}

fn is_beacon(record: &Record) -> bool {
    record.contract.ends_with("Beacon")
}

/// The record of `proxy` as a deployment of the contract behind it. `VaultProxy` becomes `Vault`.
fn in_front_of(proxy: &Record, implementation: &Record) -> Record {
    let id = proxy.id.as_deref().map(|id| {
        let bare = id.strip_suffix("Proxy").or(id.strip_suffix("proxy"));
        bare.unwrap_or(id).trim_end_matches('_')
    });
    let id = id.filter(|id| !id.is_empty() && !id.eq_ignore_ascii_case(&implementation.contract));
    Record {
        address: proxy.address,
        id: id.map(str::to_owned),
        is_proxy: true,
        // A proxy that a later script upgraded is as current as its implementation.
        is_superseded: proxy.is_superseded && implementation.is_superseded,
        network: proxy.network.clone(),
        ..implementation.clone()
    }
}
