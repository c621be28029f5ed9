//! Suggested fees, and `eth_feeHistory`.

use alloy_primitives::{U64, U128};
use serde_json::{Value, json};

use super::block::Block;
use super::error::Fault;
use super::params::Tag;
use super::store::Store;
use super::transaction::Mined;

const GWEI: u64 = 1_000_000_000;
/// The base fee of the genesis block.
pub(super) const FIRST_BASE_FEE: u64 = GWEI;
/// The priority fee that is suggested. A transaction with none is mined too.
pub(super) const TIP: u128 = GWEI as u128;
/// The most blocks in one answer, as in geth.
const MAX_HISTORY: u64 = 1024;

/// The gas price suggested for the block after `latest`.
pub(super) fn gas_price(store: Store<'_>, latest: &Block) -> u128 {
    u128::from(latest.next_base_fee()) + store.tip()
}

pub(super) fn history(
    sql: Store<'_>,
    count: u64,
    newest: Tag,
    percentiles: &[f64],
) -> Result<Value, Fault> {
    if percentiles.len() > 100
        || !percentiles.is_sorted()
        || percentiles
            .iter()
            .any(|percentile| !(0.0..=100.0).contains(percentile))
    {
        return Err(Fault::invalid(
            "invalid reward percentile: give at most 100, rising from 0 to 100",
        ));
    }
    let newest = Block::get(&sql, newest)?;
    let end = newest.header.number.saturating_add(1);
    let oldest = end
        .saturating_sub(count.min(MAX_HISTORY))
        .max(sql.first_block());

    let (mut base_fees, mut ratios, mut rewards) = (Vec::new(), Vec::new(), Vec::new());
    for number in oldest..end {
        let block = Block::get(&sql, Tag::Number(number))?;
        base_fees.push(U64::from(block.base_fee()));
        ratios.push(block.header.gas_used as f64 / block.header.gas_limit as f64);
        // A block's one transaction is every percentile.
        let price = Mined::in_block(&sql, number)?.map_or(U128::ZERO, |mined| mined.price(&block));
        rewards.push(vec![
            price.saturating_sub(U128::from(block.base_fee()));
            percentiles.len()
        ]);
    }
    base_fees.push(U64::from(newest.next_base_fee()));

    let mut history = json!({ "oldestBlock": U64::from(oldest), "baseFeePerGas": base_fees, "gasUsedRatio": ratios });
    if !percentiles.is_empty() {
        history["reward"] = json!(rewards);
    }
    Ok(history)
}
