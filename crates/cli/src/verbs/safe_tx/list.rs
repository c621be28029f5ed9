//! `abide safe-tx list`.

use abide_explain::{Call, Explainer, Explanation, Warning};
use abide_primitives::{Address, B256};
use abide_safe::{BatchContract, SafeTx};
use serde::Serialize;

use super::source::safe_address;
use crate::console::escape;
use crate::contract::registry;
use crate::safe::{NonceJson, read_safe, service};
use crate::screen::{Rows, Screen};
use crate::{Context, Error, Result, Style, Text};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct EntryJson<'a> {
    safe_tx_hash: B256,
    nonce: NonceJson,
    signers: Vec<String>,
    threshold: usize,
    calls: &'a [Call],
    warnings: &'a [Warning],
}

pub(super) fn run(context: &Context, safe: &str) -> Result<()> {
    let safe = read_safe(context, safe_address(context, safe)?)?;
    let (provider, queue) = (context.provider()?, service(context, &safe)?.queue(&safe)?);
    let transactions = Vec::from_iter(queue.transactions.iter().map(|file| file.transaction()));
    let mut registry = registry(context, None, None);
    registry.add_safe(safe.address());
    for address in transactions.iter().map(|transaction| transaction.call.to) {
        if let Some(release) = BatchContract::from_address(address) {
            registry.add_batch_contract(address, release);
        }
    }
    for file in &queue.transactions {
        let (transaction, signers) = (file.transaction(), safe.tally(provider, file)?.signers());
        let explanation = Explainer::new(provider, &registry).decode_safe_transaction(transaction);
        if context.json() {
            context.print_json(&EntryJson {
                safe_tx_hash: transaction.hash(),
                nonce: transaction.nonce.into(),
                signers: signers.iter().map(Address::to_string).collect(),
                threshold: safe.threshold,
                calls: &explanation.call.calls,
                warnings: &explanation.warnings,
            })?;
            continue;
        }
        let rivals = transactions
            .iter()
            .filter(|other| other.nonce == transaction.nonce)
            .count()
            - 1;
        let screen = Screen::new(context, &registry, safe.chain_id());
        let signed = format!(
            "signed by {} of the {} that it needs",
            signers.len(),
            safe.threshold
        );
        context.print(entry(&screen, transaction, &explanation, &signed, rivals))?;
    }
    if transactions.is_empty() {
        context.note(format!(
            "Nothing is waiting. The Safe's next nonce is {}.",
            safe.nonce
        ));
    }
    if queue.faults.is_empty() {
        return Ok(());
    }
    let mut message =
        "the service lists entries that cannot be verified, which were left out".to_owned();
    message.extend(
        queue
            .faults
            .iter()
            .map(|fault| format!("\n{}", escape(&fault.to_string()))),
    );
    Err(Error::failed(message).without_json())
}

fn entry(
    screen: &Screen<'_, '_>,
    transaction: &SafeTx,
    explanation: &Explanation,
    signed: &str,
    rivals: usize,
) -> Text {
    let mut rows = Rows::default();
    rows.add("hash", transaction.hash());
    if rivals > 0 {
        let rivals = format!(
            "{} transactions have this nonce, and only one can be executed",
            rivals + 1
        );
        rows.styled(Style::Warning, "note", rivals);
    }
    screen.inner_calls(explanation, &mut rows);
    screen.legend(&mut rows);
    Screen::warnings(&explanation.warnings, &mut rows);
    let mut text = Text::new();
    text.styled(Style::Heading, format_args!("Nonce {}", transaction.nonce));
    text.plain(format_args!(", {signed}"))
        .newline()
        .append(rows.text());
    text
}
