//! What a mined transaction did.

use abide_chain::Receipt;
use abide_explain::{Event, Explainer, Registry};
use abide_primitives::B256;
use serde::Serialize;

use super::{Rows, Screen};
use crate::context::coins;
use crate::{Context, Result, Style, Text};

/// What `--json` prints for a send.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ReceiptJson {
    hash: B256,
    status: &'static str,
    chain_id: u64,
    local: bool,
    from: String,
    to: Option<String>,
    block_number: u64,
    gas_used: u64,
    /// All that was paid, in wei; null if the node gave no gas price.
    fee: Option<String>,
    contract_address: Option<String>,
    events: Vec<Event>,
}

impl ReceiptJson {
    pub(crate) fn new(context: &Context, registry: &Registry, receipt: &Receipt) -> Result<Self> {
        Ok(Self {
            hash: receipt.hash,
            status: if receipt.success {
                "success"
            } else {
                "reverted"
            },
            chain_id: context.provider()?.chain_id()?,
            local: !context.network()?.is_real(),
            from: receipt.from.to_string(),
            to: receipt.to.map(|address| address.to_string()),
            block_number: receipt.block_number,
            gas_used: receipt.gas_used,
            fee: receipt.fee().map(|fee| fee.to_string()),
            contract_address: receipt.contract_address.map(|address| address.to_string()),
            events: events(context, registry, receipt)?,
        })
    }
}

pub(crate) fn receipt_text(
    context: &Context,
    registry: &Registry,
    receipt: &Receipt,
) -> Result<Text> {
    let mut rows = Rows::default();
    rows.add("hash", receipt.hash);
    if let Some(address) = receipt.contract_address {
        rows.add("address", address);
    }
    match receipt.fee() {
        Some(fee) => {
            let fee = coins(fee, context.provider()?.chain_id()?);
            rows.add("gas", format_args!("{}, for {fee}", receipt.gas_used));
        }
        None => rows.add("gas", receipt.gas_used),
    }
    let home = receipt.to.or(receipt.contract_address);
    let screen = Screen::new(context, registry, context.provider()?.chain_id()?);
    screen.emitted(&events(context, registry, receipt)?, home, &mut rows);
    screen.folded(&mut rows);
    let mut text = Text::new();
    match receipt.success {
        true => text.styled(Style::Good, "Success"),
        false => text.styled(Style::Bad, "Reverted"),
    };
    let place = if context.network()?.is_local() {
        " of the local embedded chain"
    } else if context.network()?.is_fork() {
        " of the local fork"
    } else {
        ""
    };
    text.plain(format_args!(" in block {}{place}", receipt.block_number))
        .newline()
        .append(rows.text());
    Ok(text)
}

/// Decodes a receipt's logs, and warns of the flaws that were let pass.
fn events(context: &Context, registry: &Registry, receipt: &Receipt) -> Result<Vec<Event>> {
    let explainer = Explainer::new(context.provider()?, registry);
    let events = explainer.events(&receipt.logs, receipt.contract_address);
    for event in &events {
        let name = event.name.as_deref().unwrap_or_default();
        for flaw in event.args.warnings() {
            context.warn(format!("{name}: {flaw}"));
        }
    }
    Ok(events)
}
