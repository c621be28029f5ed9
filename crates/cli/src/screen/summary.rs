//! A transaction described from its own fields, with no chain to ask.

use abide_explain::Call;
use abide_primitives::units::{self, Unit};
use abide_primitives::{U256, hex};
use abide_wallet::{Transaction, TransactionType};

use super::Rows;
use crate::context::{coins, name_of, rounded_up};
use crate::contract::registry;
use crate::{Style, Target, Text};

/// Every field that is signed. With a `target`, the call is decoded under its notice.
pub(crate) fn summary(transaction: &Transaction, target: Option<&Target>) -> Text {
    let (mut text, mut rows) = essentials(transaction, target);
    terms(transaction, transaction.fee_limit(), &mut rows);
    if let Ok(hash) = transaction.hash() {
        rows.add("hash", hash);
    }
    text.append(rows.text());
    text
}

/// The notice, and what the transaction does.
pub(crate) fn essentials(transaction: &Transaction, target: Option<&Target>) -> (Text, Rows) {
    let (mut text, mut rows) = (Text::new(), Rows::default());
    let chain_id = transaction.chain_id.unwrap_or(0);
    match chain_id {
        0 => rows.styled(Style::Warning, "chain", "none: it can be replayed on any"),
        id => rows.add("chain", name_of(id)),
    }
    if let Some(from) = transaction.from {
        rows.add("from", from);
    }
    match transaction.to {
        Some(to) => rows.add("to", to),
        None => rows.styled(Style::Warning, "to", "a new contract"),
    }
    let call = decode_call(target, transaction);
    if let Some(notice) = call.notice(None) {
        text.styled(Style::Heading, notice).newline().newline();
    }
    if let Some(cause) = &call.note {
        rows.styled(Style::Warning, "call", format_args!("not decoded: {cause}"));
    }
    match &call.decoded {
        Some(decoded) => rows.add("call", format_args!("{}({})", decoded.name, decoded.args)),
        None if call.data.is_empty() => {}
        None => rows.add("data", hex::encode(&call.data)),
    }
    rows.add("value", coins(transaction.value, chain_id));
    rows.add("nonce", transaction.nonce);
    (text, rows)
}

/// Adds the transaction's fees, and the fields of its type. `max_fee` is the most that it can cost.
pub(crate) fn terms(transaction: &Transaction, max_fee: U256, rows: &mut Rows) {
    let gwei = |wei: u128| format!("{} gwei", units::format(U256::from(wei), Unit::GWEI));
    let price = match transaction.kind {
        TransactionType::Legacy | TransactionType::Eip2930 => gwei(transaction.gas_price),
        _ => format!(
            "up to {}, with a tip of {}",
            gwei(transaction.max_fee),
            gwei(transaction.priority_fee)
        ),
    };
    rows.add("type", transaction.kind as u8);
    let most = coins(rounded_up(max_fee), transaction.chain_id.unwrap_or(0));
    let rollup = match max_fee > transaction.fee_limit() {
        true => ", and the rollup's fees",
        false => "",
    };
    rows.add(
        "fee",
        format_args!(
            "at most {most}: {} gas at {price}{rollup}",
            transaction.gas_limit
        ),
    );
    for item in &transaction.access_list {
        rows.add(
            "access",
            format_args!("{} {:?}", item.address, item.storage_keys),
        );
    }
    for hash in &transaction.blob_hashes {
        rows.add(
            "blob",
            format_args!("{hash} at up to {}", gwei(transaction.max_blob_fee)),
        );
    }
    for consent in &transaction.authorizations {
        let who = consent
            .authority()
            .map_or("an invalid signer".to_owned(), |who| who.to_string());
        let chain = if consent.chain_id.is_zero() {
            "every chain".to_owned()
        } else {
            format!("chain {}", consent.chain_id)
        };
        let (code, nonce) = (consent.address, consent.nonce);
        rows.styled(
            Style::Warning,
            "delegates",
            format_args!("{who} to the code of {code}, on {chain}, at nonce {nonce}"),
        );
    }
}

/// Decodes a transaction's call by `target`.
pub(crate) fn decode_call(target: Option<&Target>, transaction: &Transaction) -> Call {
    let Transaction {
        from, to, value, ..
    } = *transaction;
    registry(target).call(from, to, value, transaction.data.clone())
}
