//! Rules about what is called, and what comes of it.

use abide_safe::Operation;
use abide_safe::contract::NONCE_SLOT;

use super::{Warning, WarningKind, label};
use crate::{CallKind, Explanation, Frame, Registry, StorageChange};

/// The most missing functions that are named.
const MAX_NAMED: usize = 3;

pub(super) fn inner_revert(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut stack = Vec::from_iter(explanation.successful_trace());
    while let Some(frame) = stack.pop() {
        let Some(failure) = &frame.failure else {
            stack.extend(frame.calls.iter().rev().filter(|inner| may_write(inner)));
            continue;
        };
        let what = registry.describe(&frame.call);
        let reason = &failure
            .cause
            .as_ref()
            .map_or(failure, |cause| &cause.failure)
            .reason;
        let message = format!("{what} fails, and the transaction goes on: {reason}");
        warnings.push(Warning::new(WarningKind::InnerRevert, message));
    }
    warnings
}

/// Contracts probe each other with reads that may fail, and old ones make those as plain calls.
fn may_write(frame: &Frame) -> bool {
    let is_read = (frame.call.decoded.as_ref())
        .is_some_and(|decoded| decoded.function.mutability().is_read());
    frame.call.kind != CallKind::StaticCall && !is_read
}

pub(super) fn no_effect(explanation: &Explanation, _: &Registry<'_>) -> Vec<Warning> {
    // A Safe counts and logs every transaction. One with no data is meant only to use up a nonce.
    let safe = explanation.safe_transaction.as_ref();
    let safe = safe
        .filter(|one| one.call.operation == Operation::Call && !one.call.data.is_empty())
        .map(|one| one.domain.safe);
    let is_nonce =
        |change: &StorageChange| (Some(change.address), change.slot) == (safe, NONCE_SLOT.into());
    let is_idle = explanation.successful_trace().is_some()
        && explanation.failure.is_none()
        && explanation
            .events
            .iter()
            .all(|event| Some(event.address) == safe)
        && explanation.storage.iter().all(is_nonce)
        && explanation.balances.is_empty()
        && !explanation.facts.changes_code;
    let message = "it changes nothing and emits nothing";
    Vec::from_iter(is_idle.then(|| Warning::new(WarningKind::NoEffect, message)))
}

pub(super) fn constant_differs(explanation: &Explanation, _: &Registry<'_>) -> Vec<Warning> {
    let warn = |(name, value): &(String, _)| {
        let message = format!(
            "an argument is keccak:{name}, but the contract's {name} is {value}; write {name} to mean that"
        );
        Warning::new(WarningKind::ConstantDiffers, message)
    };
    explanation.facts.constants.iter().map(warn).collect()
}

pub(super) fn is_implementation(
    explanation: &Explanation,
    registry: &Registry<'_>,
) -> Vec<Warning> {
    let callees = explanation
        .call
        .walk()
        .filter(|call| call.kind == CallKind::Call)
        .filter_map(|call| call.to);
    let warn = |callee| {
        Some(Warning::is_implementation(
            registry,
            callee,
            *explanation.facts.proxies.get(&callee)?,
        ))
    };
    callees.filter_map(warn).collect()
}

pub(super) fn code_differs(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let missing = &explanation.facts.missing_functions;
    let Some(subject) = registry.subject().filter(|_| !missing.is_empty()) else {
        return Vec::new();
    };
    let mut names = missing
        .iter()
        .take(MAX_NAMED)
        .cloned()
        .collect::<Vec<_>>()
        .join(", ");
    if missing.len() > MAX_NAMED {
        names = format!("{names} and {} more", missing.len() - MAX_NAMED);
    }
    let (address, name) = (label(registry, explanation.call.to), subject.name());
    let message = format!("the code at {address} may not be {name}: it lacks {names}");
    vec![Warning::new(WarningKind::CodeDiffers, message)]
}

pub(super) fn not_a_token(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let warn = |&collection| {
        let message = format!(
            "{} is an ERC-721 collection, so the number is one token's id, and no amount",
            registry.label(collection)
        );
        Warning::new(WarningKind::CodeDiffers, message)
    };
    explanation.facts.collections.iter().map(warn).collect()
}

pub(super) fn no_code(explanation: &Explanation, _: &Registry<'_>) -> Vec<Warning> {
    let warn = |call| {
        Warning::new(
            WarningKind::CodeDiffers,
            format!("{call} does nothing: the address has no code"),
        )
    };
    explanation
        .facts
        .calls_to_no_code
        .iter()
        .map(warn)
        .collect()
}
