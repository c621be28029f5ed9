//! What a transaction did, or in a dry run would do.

use abide_abi::Reading;
use abide_chain::{BlockId, Receipt};
use abide_primitives::U256;
use serde_json::json;

use super::effects::{Effects, log_json, log_text};
use super::network_name::coins;
use super::preview::describe;
use super::proposal::{Proposal, Subject};
use super::rows::Rows;
use crate::contract::{Catalog, read_outputs};
use crate::{Context, Result, Style, Text};

/// Prints the receipt of a transaction that succeeded.
pub(crate) fn receipt(context: &Context, catalog: &Catalog<'_>, receipt: &Receipt) -> Result<()> {
    let (chain_id, local) = (
        context.provider()?.chain_id()?,
        context.network()?.is_local(),
    );
    let reading = Reading::Lenient;
    for (name, args) in receipt
        .logs
        .iter()
        .filter_map(|log| catalog.event(log, reading))
    {
        args.warnings()
            .iter()
            .for_each(|warning| context.warn(format!("{name}: {warning}")));
    }
    if context.json() {
        let events: Vec<_> = receipt
            .logs
            .iter()
            .map(|log| log_json(catalog, log, reading))
            .collect();
        return context.print_json(&json!({
            "hash": receipt.hash,
            "status": "success",
            "chainId": chain_id,
            "local": local,
            "from": receipt.from.to_string(),
            "to": receipt.to.map(|address| address.to_string()),
            "blockNumber": receipt.block_number,
            "gasUsed": receipt.gas_used,
            "contractAddress": receipt.contract_address.map(|address| address.to_string()),
            "events": events,
        }));
    }

    let mut rows = Rows::default();
    rows.add("hash", receipt.hash);
    if let Some(address) = receipt.contract_address {
        rows.add("address", address);
    }
    let fee = receipt
        .effective_gas_price
        .map(|price| U256::from(price) * U256::from(receipt.gas_used));
    match fee {
        Some(fee) => rows.add(
            "gas",
            format_args!("{}, for {}", receipt.gas_used, coins(fee, chain_id)),
        ),
        None => rows.add("gas", receipt.gas_used),
    }
    let home = receipt.to.or(receipt.contract_address);
    for log in &receipt.logs {
        rows.add("emitted", log_text(catalog, log, home, reading));
    }
    let place = if local {
        " of the local embedded chain"
    } else {
        ""
    };
    let mut text = Text::new();
    text.styled(Style::Good, "Success");
    text.plain(format_args!(" in block {}{place}", receipt.block_number))
        .newline();
    text.append(rows.text());
    context.print(text)
}

/// Prints what a transaction would do. `returned` is the node's own answer to it as a call.
pub(super) fn dry_run(
    context: &Context,
    proposal: &Proposal<'_>,
    returned: &[u8],
    block: BlockId,
) -> Result<()> {
    let outputs = match proposal.subject {
        Subject::Call { function, .. } => Some(read_outputs(function, returned, Reading::Strict)?),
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
