//! A transaction that is on a chain, or waiting for one.

use abide_chain::Request;
use abide_explain::Explainer;
use abide_primitives::B256;
use serde_json::json;

use super::outcome::{self, Found};
use crate::contract::registry;
use crate::error::Kind;
use crate::screen::{ReceiptJson, decode_call, essentials, receipt_text, terms};
use crate::send::out_of_gas;
use crate::{Context, Error, Result, Style, Target};

/// The fields of a transaction's own JSON that `--json` has too.
const TERMS: [&str; 6] = [
    "type",
    "gasLimit",
    "gasPrice",
    "maxFeePerGas",
    "maxPriorityFeePerGas",
    "authorizationList",
];

pub(super) fn show(
    context: &Context,
    hash: B256,
    target: Option<&Target>,
    wait: bool,
) -> Result<()> {
    let found = outcome::find(context, hash, wait)?;
    let shown = print(context, &found, target, wait);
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

fn print(context: &Context, found: &Found, target: Option<&Target>, wait: bool) -> Result<()> {
    let (provider, transaction, receipt) =
        (context.provider()?, &found.transaction, &found.receipt);
    let mut request = Request::deploy(transaction.data.clone());
    (request.from, request.to) = (transaction.from, transaction.to);
    (request.value, request.gas_limit) = (transaction.value, Some(transaction.gas_limit));
    let registry = registry(target);
    let explainer = Explainer::new(provider, &registry);
    let failed = receipt.as_ref().filter(|receipt| !receipt.success);
    let revert = match failed.map(|receipt| {
        out_of_gas(provider, &request, transaction.gas_limit, receipt).unwrap_or_else(|| {
            Error::from(explainer.mined_failure(&request, receipt)).mined(receipt)
        })
    }) {
        Some(revert) if wait => return Err(revert),
        revert => revert,
    };

    if context.json() {
        let mut fields = json!({"hash": found.hash, "status": "pending", "from": transaction.from.map(|from| from.to_string()), "to": transaction.to.map(|to| to.to_string())});
        if let Some(receipt) = &receipt {
            fields = json!(ReceiptJson::new(context, &registry, receipt)?);
        }
        (fields["nonce"], fields["value"], fields["data"]) = (
            json!(transaction.nonce),
            json!(transaction.value.to_string()),
            json!(transaction.data),
        );
        if found.is_standard {
            let all = json!(transaction);
            for (name, value) in TERMS
                .iter()
                .filter_map(|&name| Some((name, all.get(name)?)))
            {
                fields[name] = value.clone();
            }
        }
        if let Some(target) = target {
            fields["call"] = json!(decode_call(Some(target), transaction).decoded);
        }
        if let Some(error) = revert.as_ref().and_then(Error::to_json) {
            fields["error"] = json!(error);
        }
        return context.print_json(&fields);
    }
    let (mut text, mut rows) = essentials(transaction, target);
    if found.is_standard && (receipt.is_none() || !transaction.authorizations.is_empty()) {
        terms(transaction, transaction.fee_limit(), &mut rows);
    }
    text.append(rows.text());
    match &receipt {
        Some(receipt) => text.append(&receipt_text(context, &registry, receipt)?),
        None => text
            .styled(Style::Warning, "Pending")
            .plain(": not mined yet")
            .newline(),
    };
    for line in revert.iter().flat_map(|revert| {
        revert
            .to_string()
            .lines()
            .map(str::to_owned)
            .collect::<Vec<_>>()
    }) {
        text.plain("  ").plain(line).newline();
    }
    context.print(text)
}
