//! Which proxies a transaction points elsewhere.

use std::collections::BTreeSet;

use alloy_primitives::{Address, B256, keccak256};

use super::state::code;
use super::{Simulation, SimulationError, Simulator};
use crate::{ProxyRole, ProxySlot, proxy};

/// A change of the code that a proxy runs, or of who decides that.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Upgrade {
    /// The proxy, or a beacon that proxies follow.
    pub proxy: Address,
    /// What changes.
    pub role: ProxyRole,
    /// The address that had that role, which is zero if none had.
    pub before: Address,
    /// The address that has it now.
    pub after: Address,
}

impl Simulator {
    /// Returns the upgrades in `simulation`, which must be the last run, ordered by proxy.
    ///
    /// They are changes to the slots of EIP-1967, EIP-1822 and ZeppelinOS, to a Safe's singleton, and
    /// to the `implementation()` of a beacon or another contract that has one. A proxy that the
    /// transaction creates is not upgraded by it.
    ///
    /// # Errors
    ///
    /// If the node fails.
    pub fn upgrades(&self, simulation: &Simulation) -> Result<Vec<Upgrade>, SimulationError> {
        let announcement = keccak256("Upgraded(address)");
        self.before().read(|before| {
            let mut upgrades = Vec::new();
            let logs = simulation.logs.iter();
            let announced = logs.filter(|log| log.topics.first() == Some(&announcement));
            let mut suspects: BTreeSet<_> = announced.map(|log| log.address).collect();
            for change in &simulation.storage {
                let code = code(before.account(change.address)?);
                let [old, new] = [change.before, change.after].map(Address::from_word);
                let is_singleton = change.slot.is_zero() && proxy::is_safe(&code);
                let role = ProxySlot::at(change.slot)
                    .map(ProxySlot::role)
                    .or(is_singleton.then_some(ProxyRole::Implementation));
                match role {
                    _ if code.is_empty() || old == new => {}
                    Some(role) => upgrades.push(Upgrade {
                        proxy: change.address,
                        role,
                        before: old,
                        after: new,
                    }),
                    None if is_address(change.before) && is_address(change.after) => {
                        suspects.insert(change.address);
                    }
                    None => {}
                }
            }

            let after = before.under(&self.last);
            for proxy in suspects {
                let is_found =
                    |found: &Upgrade| found.proxy == proxy && found.role != ProxyRole::Admin;
                if upgrades.iter().any(is_found) {
                    continue;
                }
                let question = proxy::ask_implementation(proxy);
                let ask = |state| self.after().call(state, &question).map(proxy::read_address);
                if let (Some(before), Some(after)) = (ask(before)?, ask(&after)?)
                    && before != after
                {
                    let role = ProxyRole::Implementation;
                    upgrades.push(Upgrade {
                        proxy,
                        role,
                        before,
                        after,
                    });
                }
            }
            upgrades.sort_by_key(|upgrade| upgrade.proxy);
            Ok(upgrades)
        })
    }
}

/// Whether a word is too short for a hash, and too long for an amount.
fn is_address(word: B256) -> bool {
    (12..16).contains(&word.iter().take_while(|&&byte| byte == 0).count())
}
