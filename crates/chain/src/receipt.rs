//! Receipts and logs. serde reads and writes both as JSON-RPC does.

use abide_primitives::{Address, B256, Bytes, U256};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::quantity;

/// The outcome of a mined transaction.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Receipt {
    /// The transaction's hash.
    #[serde(rename = "transactionHash", default, deserialize_with = "or_default")]
    pub hash: B256,
    /// Whether it succeeded. Receipts from before Byzantium do not say, and count as successes.
    #[serde(rename = "status", default = "yes", deserialize_with = "status")]
    #[serde(serialize_with = "hex")]
    pub success: bool,
    /// The transaction's sender.
    #[serde(default, deserialize_with = "or_default")]
    pub from: Address,
    /// The transaction's recipient; `None` for a deployment.
    #[serde(default, deserialize_with = "address")]
    pub to: Option<Address>,
    /// The number of the block that it was mined in.
    #[serde(deserialize_with = "quantity::read", serialize_with = "hex")]
    pub block_number: u64,
    /// The hash of that block.
    pub block_hash: Option<B256>,
    /// The gas that the transaction used.
    #[serde(deserialize_with = "quantity::read", serialize_with = "hex")]
    pub gas_used: u64,
    /// The wei that it paid for each unit of gas, if the node says.
    #[serde(default, deserialize_with = "quantity::optional")]
    #[serde(serialize_with = "optional_hex")]
    pub effective_gas_price: Option<u128>,
    /// The contract that it deployed. A deployment that failed has none.
    #[serde(default, deserialize_with = "address")]
    pub contract_address: Option<Address>,
    /// The logs that it emitted.
    #[serde(default, deserialize_with = "or_default")]
    pub logs: Vec<Log>,
    #[serde(flatten)]
    pub(crate) charges: Charges,
}

/// The fields of a receipt that price anything other than gas.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Charges {
    #[serde(skip_serializing_if = "Option::is_none")]
    l1_fee: Option<U256>,
    #[serde(skip_serializing_if = "Option::is_none")]
    operator_fee_scalar: Option<U256>,
    #[serde(skip_serializing_if = "Option::is_none")]
    operator_fee_constant: Option<U256>,
    /// Present since the OP Stack's Jovian fork, which also rescaled the operator fee.
    #[serde(skip_serializing_if = "Option::is_none")]
    da_footprint_gas_scalar: Option<U256>,
    #[serde(skip_serializing_if = "Option::is_none")]
    blob_gas_used: Option<U256>,
    #[serde(skip_serializing_if = "Option::is_none")]
    blob_gas_price: Option<U256>,
}

impl Receipt {
    /// Returns all that the sender paid in fees, in wei: for gas, for blobs, and on the OP Stack
    /// and Scroll the L1 fee and the operator fee. `None` if the node gave no gas price.
    pub fn fee(&self) -> Option<U256> {
        let (charges, gas) = (&self.charges, U256::from(self.gas_used));
        let scaled = gas.saturating_mul(charges.operator_fee_scalar.unwrap_or_default());
        let blob_gas = charges.blob_gas_used.unwrap_or_default();
        let parts = [
            gas * U256::from(self.effective_gas_price?),
            blob_gas.saturating_mul(charges.blob_gas_price.unwrap_or_default()),
            charges.l1_fee.unwrap_or_default(),
            charges.operator_fee_constant.unwrap_or_default(),
            match charges.da_footprint_gas_scalar {
                Some(_) => scaled.saturating_mul(U256::from(100)),
                None => scaled / U256::from(1_000_000),
            },
        ];
        parts.into_iter().reduce(U256::saturating_add)
    }
}

/// One log of a contract. A simulated log has no block, transaction or index.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Log {
    /// The contract that emitted it.
    pub address: Address,
    /// The log's topics.
    pub topics: Vec<B256>,
    /// The log's data.
    pub data: Bytes,
    /// The number of the log's block.
    #[serde(default, deserialize_with = "quantity::optional")]
    #[serde(serialize_with = "optional_hex")]
    pub block_number: Option<u64>,
    /// The hash of the log's block.
    pub block_hash: Option<B256>,
    /// The hash of the log's transaction.
    pub transaction_hash: Option<B256>,
    /// The log's index in its block.
    #[serde(default, deserialize_with = "quantity::optional")]
    #[serde(serialize_with = "optional_hex")]
    pub log_index: Option<u64>,
    /// Whether a reorganisation has removed it.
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
pub(crate) fn address<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Address>, D::Error> {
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

fn hex<S: Serializer>(number: &(impl Into<u128> + Copy), out: S) -> Result<S::Ok, S::Error> {
    quantity::write((*number).into()).serialize(out)
}

fn optional_hex<S: Serializer>(
    number: &Option<impl Into<u128> + Copy>,
    out: S,
) -> Result<S::Ok, S::Error> {
    let number = number.map(|number| quantity::write(number.into()));
    number.serialize(out)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn receipt(extra: Value) -> Receipt {
        let mut fields = json!({"blockNumber": 9, "gasUsed": 21_000, "effectiveGasPrice": 10});
        for (name, value) in extra.as_object().unwrap() {
            fields[name] = value.clone();
        }
        serde_json::from_value(fields).unwrap()
    }

    #[test]
    fn the_fee_has_every_charge() {
        let operator = |jovian: Value| {
            json!({"l1Fee": "0x64", "operatorFeeScalar": 2000, "operatorFeeConstant": 7,
                "daFootprintGasScalar": jovian, "blobGasUsed": 40_000})
        };
        for (extra, expected) in [
            (json!({}), 210_000u64),
            (json!({"blobGasUsed": 131_072, "blobGasPrice": 2}), 472_144),
            (operator(Value::Null), 210_000 + 100 + 42 + 7),
            (operator(json!(400)), 210_000 + 100 + 4_200_000_000 + 7),
        ] {
            assert_eq!(receipt(extra).fee(), Some(U256::from(expected)));
        }
        assert_eq!(receipt(json!({"effectiveGasPrice": null})).fee(), None);
    }

    #[test]
    fn a_receipt_is_written_as_a_node_writes_it() {
        let log = json!({"address": Address::ZERO, "topics": [], "data": "0x01", "logIndex": 17});
        let read = receipt(json!({"status": "0x0", "l1Fee": "0x64", "logs": [log]}));
        let written = json!(read);
        assert_eq!(written["status"], "0x0");
        assert_eq!(written["gasUsed"], "0x5208");
        assert_eq!(written["logs"][0]["logIndex"], "0x11");
        assert_eq!(serde_json::from_value::<Receipt>(written).unwrap(), read);
    }
}
