//! Who gains and who loses.

use std::collections::HashMap;

use abide_primitives::{Address, U256};
use alloy_primitives::aliases::I512;
use serde::Serialize;

use crate::json;

/// The net change in one account's balance of one asset, fee aside.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BalanceChange {
    /// Whose balance it is.
    #[serde(serialize_with = "json::text")]
    pub account: Address,
    /// The token's contract; `None` for the chain's coin.
    #[serde(serialize_with = "json::optional_text")]
    pub token: Option<Address>,
    /// The id of an ERC-721 or ERC-1155 token.
    #[serde(serialize_with = "json::optional_text")]
    pub id: Option<U256>,
    /// The change, in the smallest units. It is wide enough for any sum of a token's claims.
    #[serde(serialize_with = "json::text")]
    pub change: I512,
}

/// Sums changes by account and asset, and leaves out those that come to nothing.
///
/// Those of `first` come first. The other accounts keep the order in which they appear.
pub fn net_balances(
    changes: impl IntoIterator<Item = BalanceChange>,
    first: Option<Address>,
) -> Vec<BalanceChange> {
    let (mut net, mut places) = (Vec::<BalanceChange>::new(), HashMap::new());
    let mut ranks: HashMap<Address, usize> = first.into_iter().zip([0]).collect();
    for one in changes {
        let rank = ranks.len();
        ranks.entry(one.account).or_insert(rank);
        let place = *places
            .entry((one.account, one.token, one.id))
            .or_insert(net.len());
        match net.get_mut(place) {
            Some(sum) => sum.change = sum.change.saturating_add(one.change),
            None => net.push(one),
        }
    }
    net.retain(|sum| !sum.change.is_zero());
    net.sort_by_key(|sum| ranks.get(&sum.account));
    net
}
