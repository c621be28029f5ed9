//! What a chain records of a transaction.

use abide_primitives::{Address, B256, Bytes, U256};
use serde::{Deserialize, Deserializer};

use crate::quantity;

/// The outcome of a mined transaction.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Receipt {
    /// The transaction's hash.
    #[serde(rename = "transactionHash", default, deserialize_with = "or_default")]
    pub hash: B256,
    /// Whether it succeeded. Receipts from before Byzantium do not say, and count as successes.
    #[serde(rename = "status", default = "yes", deserialize_with = "status")]
    pub success: bool,
    /// Its sender.
    #[serde(default, deserialize_with = "or_default")]
    pub from: Address,
    /// Its recipient; `None` for a deployment.
    #[serde(default, deserialize_with = "address")]
    pub to: Option<Address>,
    /// The number of its block.
    #[serde(deserialize_with = "quantity::read")]
    pub block_number: u64,
    /// The hash of its block.
    pub block_hash: Option<B256>,
    /// The gas that it used.
    #[serde(deserialize_with = "quantity::read")]
    pub gas_used: u64,
    /// The wei that it paid for each unit of gas, if the node says.
    #[serde(default, deserialize_with = "quantity::optional")]
    pub effective_gas_price: Option<u128>,
    /// The contract that it deployed. A deployment that failed has none.
    #[serde(default, deserialize_with = "address")]
    pub contract_address: Option<Address>,
    /// Its logs.
    #[serde(default, deserialize_with = "or_default")]
    pub logs: Vec<Log>,
}

/// One log of a contract. Where it was simulated, it has no place on a chain.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Log {
    /// The contract that wrote it.
    pub address: Address,
    /// Its topics.
    pub topics: Vec<B256>,
    /// Its data.
    pub data: Bytes,
    /// The number of its block.
    #[serde(default, deserialize_with = "quantity::optional")]
    pub block_number: Option<u64>,
    /// The hash of its block.
    pub block_hash: Option<B256>,
    /// The hash of its transaction.
    pub transaction_hash: Option<B256>,
    /// Its place among its block's logs.
    #[serde(default, deserialize_with = "quantity::optional")]
    pub log_index: Option<u64>,
    /// Whether a reorganisation has taken it back.
    #[serde(default, deserialize_with = "or_default")]
    pub removed: bool,
}

impl Log {
    /// A log with no place on a chain.
    pub fn new(address: Address, topics: Vec<B256>, data: impl Into<Bytes>) -> Self {
        Self {
            address,
            topics,
            data: data.into(),
            ..Self::default()
        }
    }
}

/// A transaction as a node reports it, mined or waiting.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct TransactionInfo {
    /// Its hash.
    pub hash: B256,
    /// Its sender.
    pub from: Address,
    /// Its recipient; `None` for a deployment.
    #[serde(default, deserialize_with = "address")]
    pub to: Option<Address>,
    /// Its nonce.
    #[serde(deserialize_with = "quantity::read")]
    pub nonce: u64,
    /// The wei that it carries.
    pub value: U256,
    /// Its calldata or creation code.
    #[serde(rename = "input")]
    pub data: Bytes,
    /// The most gas that it may use.
    #[serde(rename = "gas", deserialize_with = "quantity::read")]
    pub gas_limit: u64,
    /// The number of its block, once it is mined.
    #[serde(default, deserialize_with = "quantity::optional")]
    pub block_number: Option<u64>,
}

fn yes() -> bool {
    true
}

fn status<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Status {
        Flag(bool),
        Number(U256),
    }
    Ok(match Option::deserialize(deserializer)? {
        Some(Status::Flag(success)) => success,
        Some(Status::Number(number)) => !number.is_zero(),
        None => true,
    })
}

/// An address that may be absent, which some nodes write as `""` or `"0x"`.
fn address<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Address>, D::Error> {
    let text = Option::<String>::deserialize(deserializer)?;
    let text = text.filter(|text| !matches!(text.as_str(), "" | "0x"));
    text.map(|text| text.parse().map_err(serde::de::Error::custom))
        .transpose()
}

fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
) -> Result<T, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or_default())
}
