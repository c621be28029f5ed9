//! A transaction as a node reports it.

use abide_primitives::{Address, B256, Bytes, U256};
use abide_wallet::Transaction;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, json};

use crate::quantity;
use crate::receipt::address;

/// A transaction as a node reports it, mined or pending.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct TransactionInfo {
    /// The transaction's hash.
    pub hash: B256,
    /// The sender.
    pub from: Address,
    /// The recipient; `None` for a deployment.
    #[serde(default, deserialize_with = "address")]
    pub to: Option<Address>,
    /// The sender's nonce.
    #[serde(deserialize_with = "quantity::read")]
    pub nonce: u64,
    /// The wei that it carries.
    pub value: U256,
    /// Calldata or creation code.
    #[serde(rename = "input")]
    pub data: Bytes,
    /// The gas limit.
    #[serde(rename = "gas", deserialize_with = "quantity::read")]
    pub gas_limit: u64,
    /// The number of its block, once it is mined.
    #[serde(default, deserialize_with = "quantity::optional")]
    pub block_number: Option<u64>,
    /// The type, the fees and the lists; `None` for a type that is a chain's own.
    #[serde(flatten, deserialize_with = "terms")]
    terms: Option<Box<Transaction>>,
}

impl TransactionInfo {
    /// Returns the whole transaction without its signature: its type, fees, access list, blob
    /// hashes and authorizations too. `None` for a type that is a chain's own, such as a deposit.
    pub fn to_transaction(&self) -> Option<Transaction> {
        let terms = self.terms.as_deref()?;
        Some(self.complete(terms.clone()))
    }

    /// Copies the fields that every type has into `transaction`.
    pub(crate) fn complete(&self, mut transaction: Transaction) -> Transaction {
        (transaction.from, transaction.to) = (Some(self.from), self.to);
        (transaction.nonce, transaction.gas_limit) = (self.nonce, self.gas_limit);
        (transaction.value, transaction.data) = (self.value, self.data.clone());
        transaction
    }
}

/// Reads the fields that the transaction's type has, since nodes add others, such as a `gasPrice`
/// to every type.
fn terms<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Box<Transaction>>, D::Error> {
    let mut all = Map::deserialize(input)?;
    all.retain(|_, value| !value.is_null());
    let kind = match all.get("type") {
        Some(kind) => quantity::read::<_, u8>(kind).ok(),
        None if all.contains_key("maxFeePerGas") => Some(2),
        None => Some(0),
    };
    let fees = ["maxFeePerGas", "maxPriorityFeePerGas", "accessList"];
    let names = match kind {
        Some(0) => vec!["gasPrice"],
        Some(1) => vec!["gasPrice", "accessList"],
        Some(2) => fees.to_vec(),
        Some(3) => [&fees[..], &["maxFeePerBlobGas", "blobVersionedHashes"]].concat(),
        Some(4) => [&fees[..], &["authorizationList"]].concat(),
        _ => return Ok(None),
    };
    let mut fields = json!({"type": kind, "to": Address::ZERO});
    for name in names.into_iter().chain(["chainId"]) {
        if let Some(value) = all.remove(name) {
            fields[name] = value;
        }
    }
    Ok(Transaction::from_json(&fields.to_string())
        .ok()
        .map(Box::new))
}
