//! What a transaction does, as data.

use abide_abi::Values;
use abide_primitives::{Address, B256, U256};
use serde::Serialize;

use crate::{Event, json};

/// What a transaction would do.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Explanation {
    /// What its function returns.
    #[serde(serialize_with = "json::values")]
    pub outputs: Values,
    /// The gas that it pays for.
    pub gas_used: u64,
    /// Its logs, in order.
    pub events: Vec<Event>,
    /// The variables that it changes.
    pub storage: Vec<StorageChange>,
    /// The coins that it moves, in order.
    #[serde(skip)]
    pub transfers: Vec<Transfer>,
    /// The contract that it goes to or creates.
    #[serde(skip)]
    pub contract: Option<Address>,
}

/// A change to one variable, or where no variable is known, to one slot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StorageChange {
    /// The contract that has the variable.
    #[serde(serialize_with = "json::address")]
    pub address: Address,
    /// The variable's slot.
    pub slot: B256,
    /// The variable, such as `balanceOf[0x…]`.
    pub path: Option<String>,
    /// Its value before, or the raw word.
    #[cfg(feature = "chain")]
    pub before: abide_chain::Stored,
    /// Its value after, or the raw word.
    #[cfg(feature = "chain")]
    pub after: abide_chain::Stored,
}

/// Coins that move from one account to another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transfer {
    /// Who pays.
    pub from: Address,
    /// Who is paid.
    pub to: Address,
    /// The amount in wei.
    pub value: U256,
}
