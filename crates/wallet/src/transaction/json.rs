//! A transaction as JSON, with ethers' field names.

use abide_primitives::{B256, Signature, signature};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::{Authorization, Transaction, TransactionType};

/// JavaScript reads a larger JSON number wrongly.
const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

/// Small counts are numbers, and amounts are decimal strings.
impl Serialize for Transaction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = Map::new();
        let mut put = |name: &str, value: Value| map.insert(name.to_owned(), value);
        put("type", json!(self.kind as u8));
        put("chainId", count(self.chain_id.unwrap_or(0)));
        if let Some(from) = self.from {
            put("from", json!(from.to_string()));
        }
        put("to", json!(self.to.map(|to| to.to_string())));
        put("nonce", count(self.nonce));
        put("value", json!(self.value.to_string()));
        put("data", json!(self.data));
        put("gasLimit", json!(self.gas_limit.to_string()));
        if self.kind < TransactionType::Eip1559 {
            put("gasPrice", json!(self.gas_price.to_string()));
        } else {
            put("maxFeePerGas", json!(self.max_fee.to_string()));
            put("maxPriorityFeePerGas", json!(self.priority_fee.to_string()));
        }
        if self.kind != TransactionType::Legacy {
            let items = self.access_list.iter().map(|item| {
                json!({"address": item.address.to_string(), "storageKeys": item.storage_keys})
            });
            put("accessList", items.collect());
        }
        if self.kind == TransactionType::Eip4844 {
            put("maxFeePerBlobGas", json!(self.max_blob_fee.to_string()));
            put("blobVersionedHashes", json!(self.blob_hashes));
        }
        if self.kind == TransactionType::Eip7702 {
            put("authorizationList", json!(self.authorizations));
        }
        if let Some(signature) = &self.signature {
            let chain_id = self
                .chain_id
                .filter(|&id| id != 0 && self.kind == TransactionType::Legacy);
            put("signature", parts(signature, chain_id));
        }
        map.serialize(serializer)
    }
}

/// An item of a transaction's `authorizationList`.
impl Serialize for Authorization {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let chain_id = u64::try_from(self.chain_id).map_or(json!(self.chain_id.to_string()), count);
        let mut fields = serializer.serialize_struct("Authorization", 4)?;
        fields.serialize_field("address", &self.address.to_string())?;
        fields.serialize_field("chainId", &chain_id)?;
        fields.serialize_field("nonce", &count(self.nonce))?;
        fields.serialize_field("signature", &parts(&self.signature, None))?;
        fields.end()
    }
}

fn count(number: u64) -> Value {
    if number <= MAX_SAFE_INTEGER {
        json!(number)
    } else {
        json!(number.to_string())
    }
}

fn parts(signature: &Signature, chain_id: Option<u64>) -> Value {
    let v = signature::join_v(signature.v(), chain_id);
    json!({
        "r": B256::from(signature.r()),
        "s": B256::from(signature.s()),
        "v": u64::try_from(v).map_or(json!(v.to_string()), count),
        "yParity": u8::from(signature.v()),
    })
}
