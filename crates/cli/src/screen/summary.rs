//! A whole transaction: the fields that are signed, around its explanation.

use abide_chain::KnownChain;
use abide_explain::{Call, Explanation, Registry, Warning};
use abide_primitives::U256;
use abide_primitives::units::{self, Unit};
use abide_wallet::{Transaction, TransactionType};

use super::{Rows, Screen};
use crate::context::{coins, name_of, rounded_up};
use crate::contract::offline_registry;
use crate::{Context, Style, Target, Text};

/// Returns every field of a transaction and what its calldata means, with no chain to ask, and the
/// warnings among that. `more` adds rows after its fees, of which `max_fee` is the total.
pub(crate) fn summary(
    context: &Context,
    transaction: &Transaction,
    target: Option<&Target>,
    max_fee: U256,
    more: impl FnOnce(&mut Rows),
) -> (Text, Vec<Warning>) {
    let registry = offline_registry(
        context,
        target,
        transaction.to,
        transaction.chain_id.or(Some(0)),
    );
    let mut explanation = registry.explain(Call::from(transaction));
    note_other_contract(&mut explanation.call, target);
    let mut rows = Rows::default();
    terms(transaction, max_fee, &mut rows);
    more(&mut rows);
    (
        transaction_text(context, &registry, transaction, &explanation, &rows),
        explanation.warnings,
    )
}

/// Says so if a call is not one of the contract that was named for it.
pub(crate) fn note_other_contract(call: &mut Call, target: Option<&Target>) {
    if let Some(name) = target.map(|target| target.artifact().name())
        && call
            .decoded
            .as_ref()
            .is_none_or(|decoded| decoded.contract != name)
    {
        call.note
            .get_or_insert_with(|| format!("it calls no function of {name}"));
    }
}

/// Renders a transaction's explanation, with its chain, its nonce and then `terms`.
pub(crate) fn transaction_text(
    context: &Context,
    registry: &Registry<'_>,
    transaction: &Transaction,
    explanation: &Explanation,
    terms: &Rows,
) -> Text {
    let (mut chain, mut rows) = (Rows::default(), Rows::default());
    let chain_id = transaction.chain_id.unwrap_or(0);
    match chain_id {
        0 => chain.styled(Style::Warning, "chain", "none: it can be replayed on any"),
        id => chain.add("chain", name_of(id)),
    }
    rows.add("nonce", transaction.nonce);
    rows.append(terms);
    Screen::new(context, registry, chain_id).render(explanation, &chain, &rows)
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
    let chain = transaction.chain_id.and_then(KnownChain::from_id);
    let rollup = match max_fee > transaction.fee_limit() {
        true => ", and the rollup's fees",
        false if chain.is_some_and(KnownChain::has_l1_fee) => ", without the L1 fee",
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
