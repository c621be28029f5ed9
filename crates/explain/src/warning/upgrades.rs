//! Rules about proxies that change.

use std::rc::Rc;

use abide_primitives::Address;

use super::{Warning, WarningKind, label};
use crate::call::words;
use crate::contract::Contract;
use crate::explanation::{Role, Upgrade};
use crate::{Call, Explanation, Registry};

pub(super) fn upgrade(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let warn = |upgrade: Upgrade| {
        let role = match upgrade.role {
            Role::Implementation => "implementation",
            Role::Beacon => "beacon",
            Role::Admin => "admin",
        };
        let (proxy, after) = (
            label(registry, upgrade.proxy),
            registry.label(upgrade.after),
        );
        let before = upgrade
            .before
            .map(|before| format!(" from {}", registry.label(before)));
        let mut message = format!(
            "the {role} of {proxy} changes{} to {after}",
            before.unwrap_or_default()
        );
        if upgrade.role == Role::Implementation && versions(&upgrade, registry).is_none() {
            message.push_str("; the storage layouts are not both known, and were not compared");
        }
        Warning::new(WarningKind::Upgrade, message)
    };
    upgrades(explanation).into_iter().map(warn).collect()
}

pub(super) fn layout_conflict(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let warn = |upgrade: Upgrade| {
        let (old, new) =
            versions(&upgrade, registry).filter(|_| upgrade.role == Role::Implementation)?;
        let (before, after) = (
            old.artifact.storage_layout()?,
            new.artifact.storage_layout()?,
        );
        let conflicts: Vec<String> = before
            .compare_upgrade(after)
            .conflicts()
            .iter()
            .map(ToString::to_string)
            .collect();
        let message = format!(
            "the storage of {} does not fit that of {}: {}",
            new.name(),
            old.name(),
            conflicts.join("; ")
        );
        (!conflicts.is_empty()).then(|| Warning::new(WarningKind::LayoutConflict, message))
    };
    upgrades(explanation).into_iter().filter_map(warn).collect()
}

/// The old and the new implementation, if both have layouts. A proxy is often known by the source
/// of its implementation, which then stands for the old one.
fn versions(upgrade: &Upgrade, registry: &Registry<'_>) -> Option<(Rc<Contract>, Rc<Contract>)> {
    let at = |address: Option<Address>| {
        address
            .into_iter()
            .flat_map(|address| registry.code_at(address))
    };
    let has_layout = |contract: &Rc<Contract>| contract.artifact.storage_layout().is_some();
    let is_no_proxy = |contract: &Rc<Contract>| {
        contract.has_variables()
            && !contract.name().contains("Beacon")
            && !contract.name().contains("Proxy")
    };
    let new = at(Some(upgrade.after)).find(has_layout)?;
    // If the proxy's source was changed to the new one in advance, it says nothing of the old.
    let stand_in = || {
        at(upgrade.proxy).find(is_no_proxy).filter(|old| {
            old.artifact.storage_layout() != new.artifact.storage_layout()
                || old.name() != new.name()
        })
    };
    Some((at(upgrade.before).find(has_layout).or_else(stand_in)?, new))
}

/// What the simulation found, or failing one, what the calldata asks for.
fn upgrades(explanation: &Explanation) -> Vec<Upgrade> {
    match explanation.successful_trace() {
        Some(_) => explanation.facts.upgrades.clone(),
        None => {
            let beacons = &explanation.facts.beacons;
            let all = explanation.performed().filter_map(requested);
            all.map(|upgrade| Upgrade {
                before: upgrade
                    .proxy
                    .filter(|_| upgrade.role == Role::Implementation)
                    .and_then(|one| beacons.get(&one).copied()),
                ..upgrade
            })
            .collect()
        }
    }
}

/// The contracts that its calldata asks to upgrade, where no simulation shows from what.
#[cfg(feature = "chain")]
pub(crate) fn upgraded_unseen(explanation: &Explanation) -> Vec<Address> {
    let asked = explanation
        .performed()
        .filter(|_| explanation.successful_trace().is_none());
    asked.filter_map(|call| requested(call)?.proxy).collect()
}

fn requested(call: &Call) -> Option<Upgrade> {
    let address = |word: &[u8; 32]| Address::from_word(word.into());
    let (proxy, role, after) = match words(&call.data)? {
        // upgradeTo, upgradeToAndCall and changeAdmin.
        (0x3659_cfe6 | 0x4f1e_f286, [new, ..]) => (call.account(), Role::Implementation, new),
        (0x8f28_3970, [new, ..]) => (call.account(), Role::Admin, new),
        // A ProxyAdmin's upgrade, upgradeAndCall and changeProxyAdmin.
        (0x99a8_8ec4 | 0x9623_609d, [proxy, new, ..]) => {
            (Some(address(proxy)), Role::Implementation, new)
        }
        (0x7eff_275e, [proxy, new, ..]) => (Some(address(proxy)), Role::Admin, new),
        _ => return None,
    };
    Some(Upgrade {
        proxy,
        role,
        before: None,
        after: address(after),
    })
}
