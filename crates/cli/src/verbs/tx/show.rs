//! A transaction that is on a chain, or waiting for one.

use abide_chain::{BlockId, Request, Unsettled};
use abide_explain::{
    BalanceChange, Call, Decoded, Explainer, Explanation, Frame, Registry, StorageChange, Warning,
};
use abide_primitives::{B256, Bytes};
use abide_wallet::{Authorization, TransactionType};
use serde::Serialize;

use super::outcome::{self, Found};
use crate::contract::registry;
use crate::error::{ErrorJson, Kind};
use crate::safe::logs_failure;
use crate::screen::{
    ReceiptJson, Rows, note_other_contract, receipt_text, show_trace, terms, transaction_text,
};
use crate::send::out_of_gas;
use crate::{Context, Error, Result, Style, Target};

/// What `--json` prints.
#[derive(Serialize)]
struct Shown<'a> {
    #[serde(flatten)]
    outcome: Outcome,
    nonce: u64,
    value: String,
    data: &'a Bytes,
    #[serde(flatten)]
    terms: Option<Terms<'a>>,
    call: Option<&'a Decoded>,
    calls: &'a [Call],
    #[serde(flatten)]
    replay: Option<Replay<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<ErrorJson<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Outcome {
    Mined(ReceiptJson),
    Pending {
        hash: B256,
        status: &'static str,
        from: Option<String>,
        to: Option<String>,
    },
}

/// The fields that set a transaction's fee, and its delegations.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Terms<'a> {
    r#type: u8,
    gas_limit: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    gas_price: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_fee_per_gas: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_priority_fee_per_gas: Option<String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    authorization_list: &'a [Authorization],
}

/// What `--trace` adds.
#[derive(Serialize)]
struct Replay<'a> {
    storage: &'a [StorageChange],
    trace: Option<&'a Frame>,
    balances: &'a [BalanceChange],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    scheduled: &'a [Explanation],
    warnings: &'a [Warning],
    simulated: bool,
}

pub(super) fn show(
    context: &Context,
    hash: B256,
    target: Option<&Target>,
    wait: bool,
) -> Result<()> {
    let found = outcome::find(context, hash, wait)?;
    let shown = print(context, &found, target, wait);
    remember_deployment(context, &found, target, wait);
    // A revert is an outcome too.
    if shown
        .as_ref()
        .err()
        .is_none_or(|error| error.kind() == Kind::Revert)
    {
        found.settle(context);
    }
    shown.map_err(|error| match error.kind() {
        Kind::Failed if wait => error.in_doubt(found.hash),
        _ => error,
    })
}

/// Does for a deployment of this machine's what `deploy` would have done, had it seen the receipt.
fn remember_deployment(context: &Context, found: &Found, target: Option<&Target>, wait: bool) {
    let (transaction, receipt) = (&found.transaction, found.receipt.as_ref());
    let created = receipt.filter(|receipt| receipt.success);
    let Some((address, block)) =
        created.and_then(|one| Some((one.contract_address?, one.block_number)))
    else {
        return;
    };
    let unsettled = context.journaled().and_then(|node| Ok(node.unsettled()?));
    let is_this =
        |one: &Unsettled| (Some(one.from), one.nonce) == (transaction.from, transaction.nonce);
    let is_own = unsettled.is_ok_and(|all| all.iter().any(is_this));
    let is_known = |target: &Target| {
        let known = target.locator(context).remembered();
        known.is_ok_and(|known| known.is_some_and(|one| one.address == address))
    };
    let why = match target {
        Some(target) if is_own => match target.code(context, &[]) {
            Ok(code) if transaction.data.starts_with(&code) => {
                return target.remember(context, address, &code, block);
            }
            _ => "its code is not known to be that of --contract",
        },
        None if is_own => "no --contract names what was deployed",
        Some(target) if wait && !is_known(target) => "it is no unsettled send of this machine",
        _ => return,
    };
    context.warn(format_args!(
        "{address} is not remembered, as {why}; give it as --at, or in abide.toml"
    ));
}

fn print(context: &Context, found: &Found, target: Option<&Target>, wait: bool) -> Result<()> {
    let (transaction, receipt) = (&found.transaction, found.receipt.as_ref());
    let created = receipt.and_then(|receipt| receipt.contract_address);
    let registry = registry(context, target, transaction.to.or(created));
    let mut explanation = explain(context, &registry, found)?;
    let revert = revert(context, found, &explanation)?;
    let revert = match revert {
        Some(revert) if wait => {
            return show_trace(context, &registry, &explanation).and(Err(revert));
        }
        revert => revert,
    };
    if context.json() {
        return context.print_json(&json(
            context,
            &registry,
            found,
            &explanation,
            revert.as_ref(),
        )?);
    }

    let mut rows = Rows::default();
    if found.is_standard && (receipt.is_none() || !transaction.authorizations.is_empty()) {
        terms(transaction, transaction.fee_limit(), &mut rows);
    }
    note_other_contract(&mut explanation.call, target);
    if receipt.is_some() {
        // These follow, with the receipt.
        explanation.events.clear();
        explanation.failure = explanation.failure.filter(|_| revert.is_none());
    }
    let mut text = transaction_text(context, &registry, transaction, &explanation, &rows);
    match receipt {
        Some(receipt) => text.append(&receipt_text(context, &registry, receipt)?),
        None => text
            .styled(Style::Warning, "Pending")
            .plain(": not mined yet")
            .newline(),
    };
    for line in revert
        .map(|revert| revert.to_string())
        .unwrap_or_default()
        .lines()
    {
        text.plain("  ").plain(line).newline();
    }
    context.print(text)
}

/// Runs the transaction only where that is asked for, or is the only way to learn why it reverted.
fn explain(context: &Context, registry: &Registry<'_>, found: &Found) -> Result<Explanation> {
    let (explainer, transaction) = (
        Explainer::new(context.provider()?, registry),
        &found.transaction,
    );
    Ok(match &found.receipt {
        Some(receipt) if context.wants_trace() || !receipt.success || logs_failure(receipt) => {
            explainer.mined(transaction, receipt)
        }
        None if context.wants_trace() => {
            let mut explanation = explainer.preview_transaction(transaction)?;
            let (from, nonce) = (transaction.from.unwrap_or_default(), transaction.nonce);
            let mined = context.provider()?.nonce(from, BlockId::Latest)?;
            explanation
                .warnings
                .extend(Warning::pending_sends(nonce, mined, nonce));
            explanation
        }
        receipt => {
            let mut call = Call::from(transaction);
            call.to = call.to.or(receipt
                .as_ref()
                .and_then(|receipt| receipt.contract_address));
            registry.explain(explainer.decode(call))
        }
    })
}

fn revert(context: &Context, found: &Found, explanation: &Explanation) -> Result<Option<Error>> {
    let Some(receipt) = &found.receipt else {
        return Ok(None);
    };
    if receipt.success {
        let failure = explanation
            .failure
            .clone()
            .filter(|_| logs_failure(receipt));
        return Ok(failure.map(|failure| Error::from(failure).mined(receipt)));
    }
    let transaction = &found.transaction;
    let mut request = Request::deploy(transaction.data.clone());
    (request.from, request.to, request.value) =
        (transaction.from, transaction.to, transaction.value);
    let decoded = || Error::from(explanation.failure.clone().unwrap_or_default()).mined(receipt);
    let lacked_gas = out_of_gas(
        context.provider()?,
        &request,
        transaction.gas_limit,
        receipt,
    );
    Ok(Some(lacked_gas.unwrap_or_else(decoded)))
}

fn json<'a>(
    context: &Context,
    registry: &Registry<'_>,
    found: &'a Found,
    explanation: &'a Explanation,
    revert: Option<&'a Error>,
) -> Result<Shown<'a>> {
    let transaction = &found.transaction;
    let has_one_price = transaction.kind < TransactionType::Eip1559;
    Ok(Shown {
        outcome: match &found.receipt {
            Some(receipt) => Outcome::Mined(ReceiptJson::new(context, registry, receipt)?),
            None => Outcome::Pending {
                hash: found.hash,
                status: "pending",
                from: transaction.from.map(|from| from.to_string()),
                to: transaction.to.map(|to| to.to_string()),
            },
        },
        nonce: transaction.nonce,
        value: transaction.value.to_string(),
        data: &transaction.data,
        terms: found.is_standard.then(|| Terms {
            r#type: transaction.kind as u8,
            gas_limit: transaction.gas_limit.to_string(),
            gas_price: has_one_price.then(|| transaction.gas_price.to_string()),
            max_fee_per_gas: (!has_one_price).then(|| transaction.max_fee.to_string()),
            max_priority_fee_per_gas: (!has_one_price)
                .then(|| transaction.priority_fee.to_string()),
            authorization_list: &transaction.authorizations,
        }),
        call: explanation.call.exact(),
        calls: &explanation.call.calls,
        replay: context.wants_trace().then_some(Replay {
            storage: &explanation.storage,
            trace: explanation.trace.as_ref(),
            balances: &explanation.balances,
            scheduled: &explanation.scheduled,
            warnings: &explanation.warnings,
            simulated: explanation.is_simulated,
        }),
        error: revert.and_then(Error::to_json),
    })
}
