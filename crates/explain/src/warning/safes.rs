//! Rules about Safes.

use std::collections::HashSet;

use abide_primitives::{Address, U256};
use abide_safe::{ControlPart, Domain, SafeTx};

use super::{Warning, WarningKind, label};
use crate::safe::Delegation;
use crate::{Call, CallKind, Explanation, Registry};

pub(super) fn delegatecall(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let is_batch = |address| explanation.is_batch_contract(address);
    let warn = |Delegation {
                    safe,
                    call,
                    problem,
                }| {
        let (safe, target) = (label(registry, safe), label(registry, call.to));
        let message = match problem {
            Some(problem) => format!(
                "{safe} runs a batch that cannot be read whole, and that may hide a delegate call: {problem}"
            ),
            None if call.to.is_some_and(is_batch) => return None,
            None => format!(
                "{safe} runs the code of {target} as its own. That is no batching contract of Safe's, so whatever the calldata reads like, it can take all funds and replace the Safe"
            ),
        };
        Some(Warning::new(WarningKind::Delegatecall, message))
    };
    let delegations = explanation.safe_delegations(is_batch).into_iter();
    delegations.filter_map(warn).collect()
}

/// The simulation sees through any disguise. Calldata also shows a change that is undone within the
/// transaction, or that the simulation does not reach.
pub(super) fn safe_control(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let (mut warnings, mut reported) = (Vec::new(), HashSet::new());
    let mut warn = |safe, what: String| {
        let message = format!("control of {} changes: {what}", registry.label(safe));
        warnings.push(Warning::new(WarningKind::SafeControl, message));
    };
    for change in &explanation.safes {
        let (parts, sentences): (Vec<_>, Vec<_>) = change.describe(registry).into_iter().unzip();
        reported.extend(
            parts
                .into_iter()
                .flatten()
                .map(|part| (change.address, part)),
        );
        if !sentences.is_empty() {
            warn(change.address, sentences.join("; "));
        }
    }
    let safes: HashSet<Address> = explanation.safe_executions().filter_map(|c| c.to).collect();
    let is_own = |call: &&Call| call.kind == CallKind::Call && call.from == call.to;
    let calls = explanation.call.walk().chain(explanation.performed());
    for call in calls.filter(is_own) {
        if let Some(safe) = call.to.filter(|to| safes.contains(to))
            && let Some((function, part)) = ControlPart::changed_by(&call.data)
            && !reported.contains(&(safe, part))
        {
            warn(safe, format!("it calls {function}, which sets its {part}"));
        }
    }
    warnings
}

pub(super) fn safe_refund(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let warn = |call: &Call| {
        // The terms of the refund do not depend on the domain or the nonce.
        let domain = Domain::new(Address::ZERO, None);
        let (terms, _) = SafeTx::decode_execution(&call.data, domain, U256::ZERO)?;
        let price = match (terms.gas_price, terms.gas_token) {
            (U256::ZERO, _) => return None,
            (price, Address::ZERO) => format!("up to {price} wei"),
            (price, token) => format!("{price} units of {}", registry.label(token)),
        };
        let receiver = match terms.refund_receiver {
            Address::ZERO => "whoever executes it".to_owned(),
            receiver => registry.label(receiver),
        };
        let message = format!(
            "{} pays {receiver} {price} for each unit of gas that it uses, and for {} more, even if its call fails",
            label(registry, call.to),
            terms.base_gas,
        );
        Some(Warning::new(WarningKind::SafeRefund, message))
    };
    explanation.safe_executions().filter_map(warn).collect()
}
