//! A transaction that is on a chain, or waiting for one.

use abide_chain::Request;
use abide_explain::Explainer;
use abide_primitives::B256;
use abide_wallet::Transaction;
use serde_json::json;

use crate::context::chain_name;
use crate::contract::registry;
use crate::error::Kind;
use crate::screen::{ReceiptJson, decode_call, essentials, receipt_text};
use crate::{Context, Error, Result, Style, Target};

pub(super) fn show(
    context: &Context,
    hash: B256,
    target: Option<&Target>,
    wait: bool,
) -> Result<()> {
    let provider = context.provider()?;
    // Whoever waits was told that it may be out, and a failure here does not change that.
    let in_doubt = |error: Error| {
        if wait && error.kind() == Kind::Failed {
            Error::pending(error, Some(hash), None)
        } else {
            error
        }
    };
    let missing = || {
        Ok::<_, Error>(Error::failed(format!(
            "the node knows no transaction {hash} on {}",
            chain_name(context)?
        )))
    };
    let found = provider
        .transaction(hash)
        .map_err(Error::from)
        .and_then(|found| found.ok_or(()).or_else(|()| Err(missing()?)));
    let found = found.map_err(in_doubt)?;
    let receipt = match wait {
        true => match provider
            .pending(hash)
            .map_err(|error| in_doubt(error.into()))?
        {
            Some(pending) => Some(pending.wait_for(context.confirmations()?)?),
            None => return Err(in_doubt(missing()?)),
        },
        false => provider.receipt(hash)?,
    };

    // A thin receipt may name neither party.
    let receipt = receipt.map(|mut receipt| {
        (receipt.from, receipt.to) = (found.from, found.to);
        receipt
    });
    let mut request = Request::deploy(found.data.clone());
    (request.from, request.to, request.value, request.gas_limit) = (
        Some(found.from),
        found.to,
        found.value,
        Some(found.gas_limit),
    );
    let registry = registry(target);
    let explainer = Explainer::new(provider, &registry);
    let failed = receipt.as_ref().filter(|receipt| !receipt.success);
    let revert = match failed
        .map(|receipt| Error::from(explainer.mined_failure(&request, receipt)).mined(receipt))
    {
        Some(revert) if wait => return Err(revert),
        revert => revert,
    };

    let mut transaction = Transaction::default();
    (transaction.chain_id, transaction.from, transaction.to) =
        (Some(provider.chain_id()?), request.from, request.to);
    (transaction.nonce, transaction.value, transaction.data) =
        (found.nonce, found.value, found.data);
    if context.json() {
        let mut fields = json!({"hash": hash, "status": "pending", "from": found.from.to_string(), "to": found.to.map(|to| to.to_string())});
        if let Some(receipt) = &receipt {
            fields = json!(ReceiptJson::new(context, &registry, receipt)?);
        }
        (fields["nonce"], fields["value"], fields["data"]) = (
            json!(found.nonce),
            json!(found.value.to_string()),
            json!(transaction.data),
        );
        if let Some(target) = target {
            fields["call"] = json!(decode_call(Some(target), &transaction).decoded);
        }
        if let Some(error) = revert.as_ref().and_then(Error::to_json) {
            fields["error"] = json!(error);
        }
        return context.print_json(&fields);
    }
    let (mut text, rows) = essentials(&transaction, target);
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
