//! What a transaction did, or in a dry run would do.

use abide_abi::{Function, Reading, Values};
use abide_chain::{BlockId, ChainError, Provider, Receipt, Request};
use abide_primitives::U256;
use serde_json::{Value, json};

use super::effects::{Effects, log_json, log_text};
use super::network_name::coins;
use super::preview::describe;
use super::proposal::{Proposal, Subject};
use super::rows::Rows;
use crate::contract::{Catalog, read_outputs};
use crate::{Context, Error, Result, Style, Text};

pub(crate) fn receipt_json(
    context: &Context,
    catalog: &Catalog<'_>,
    receipt: &Receipt,
) -> Result<Value> {
    warn_of_flaws(context, catalog, receipt);
    let events: Vec<_> = receipt
        .logs
        .iter()
        .map(|log| log_json(catalog, log, Reading::Lenient))
        .collect();
    Ok(json!({
        "hash": receipt.hash,
        "status": if receipt.success { "success" } else { "reverted" },
        "chainId": context.provider()?.chain_id()?,
        "local": context.network()?.is_local(),
        "from": receipt.from.to_string(),
        "to": receipt.to.map(|address| address.to_string()),
        "blockNumber": receipt.block_number,
        "gasUsed": receipt.gas_used,
        "contractAddress": receipt.contract_address.map(|address| address.to_string()),
        "events": events,
    }))
}

pub(crate) fn receipt_text(
    context: &Context,
    catalog: &Catalog<'_>,
    receipt: &Receipt,
) -> Result<Text> {
    warn_of_flaws(context, catalog, receipt);
    let mut rows = Rows::default();
    rows.add("hash", receipt.hash);
    if let Some(address) = receipt.contract_address {
        rows.add("address", address);
    }
    match receipt.effective_gas_price {
        Some(price) => {
            let fee = coins(
                U256::from(price) * U256::from(receipt.gas_used),
                context.provider()?.chain_id()?,
            );
            rows.add("gas", format_args!("{}, for {fee}", receipt.gas_used));
        }
        None => rows.add("gas", receipt.gas_used),
    }
    let home = receipt.to.or(receipt.contract_address);
    for log in &receipt.logs {
        rows.add("emitted", log_text(catalog, log, home, Reading::Lenient));
    }
    let mut text = Text::new();
    match receipt.success {
        true => text.styled(Style::Good, "Success"),
        false => text.styled(Style::Bad, "Reverted"),
    };
    let place = if context.network()?.is_local() {
        " of the local embedded chain"
    } else {
        ""
    };
    text.plain(format_args!(" in block {}{place}", receipt.block_number))
        .newline()
        .append(rows.text());
    Ok(text)
}

fn warn_of_flaws(context: &Context, catalog: &Catalog<'_>, receipt: &Receipt) {
    for (name, args) in receipt
        .logs
        .iter()
        .filter_map(|log| catalog.event(log, Reading::Lenient))
    {
        args.warnings()
            .iter()
            .for_each(|warning| context.warn(format!("{name}: {warning}")));
    }
}

/// Why a mined transaction reverted. A receipt does not say, so it is run again before its block,
/// and then after it, in case another transaction there was the cause.
pub(crate) fn mined_revert(
    provider: &Provider,
    catalog: &Catalog<'_>,
    request: &Request,
    receipt: &Receipt,
) -> Error {
    let number = receipt.block_number;
    let reason = [number.saturating_sub(1), number]
        .into_iter()
        .find_map(|at| match provider.call(request, at.into()) {
            Err(ChainError::Reverted { data, message, .. }) => Some((data, message)),
            _ => None,
        });
    let (data, said) = reason.unwrap_or_default();
    let hint = format!("it was mined in block {number}, and its fee is spent");
    catalog
        .revert(&data, &said)
        .with_field("hash", json!(receipt.hash))
        .with_hint(hint)
}

/// A function's outputs, read strictly but for bytes after the last. Old proxies and Vyper
/// contracts return those, and they change no value.
fn exact_outputs(context: &Context, function: &Function, returned: &[u8]) -> Result<Values> {
    read_outputs(function, returned, Reading::Strict).or_else(|error| {
        let outputs = read_outputs(function, returned, Reading::Lenient)?;
        let encoded = function.encode_result(&outputs);
        if !encoded.is_ok_and(|encoded| returned.starts_with(&encoded)) {
            return Err(error);
        }
        outputs
            .warnings()
            .iter()
            .for_each(|warning| context.warn(warning));
        Ok(outputs)
    })
}

/// Prints what a transaction would do. `returned` is the node's own answer to it as a call.
pub(super) fn dry_run(
    context: &Context,
    proposal: &Proposal<'_>,
    returned: &[u8],
    block: BlockId,
) -> Result<()> {
    let outputs = match proposal.subject {
        Subject::Call { function, .. } => Some(exact_outputs(context, function, returned)?),
        _ => None,
    };
    let effects = Effects::simulate(context, proposal, block)?;
    if context.json() {
        return context.print_json(&json!({
            "outputs": outputs.map_or(json!([]), |outputs| outputs.to_json()),
            "gasUsed": effects.gas_used(),
            "events": effects.events_json(),
            "storage": effects.storage_json(),
        }));
    }
    let (mut text, mut rows) = describe(context, proposal)?;
    if let Some(outputs) = outputs.filter(|outputs| !outputs.is_empty()) {
        rows.add("returns", outputs);
    }
    rows.add("gas", effects.gas_used());
    effects.show(&mut rows);
    text.append(rows.text())
        .styled(Style::Dim, "A dry run: nothing was signed or kept.");
    context.print(text)
}
