//! An account whose key the node holds.

use abide_abi::TypedData;
use abide_primitives::{Address, Signature, hex, signature};
use abide_wallet::{Custody, SignError, Signer, Transaction, TransactionType};
use serde_json::{Value, json};

use crate::{ChainError, Provider, quantity};

/// An account that the node signs for.
#[derive(Clone, Debug)]
pub struct NodeAccount {
    provider: Provider,
    address: Address,
}

impl NodeAccount {
    /// The account `address` of `provider`'s node.
    pub fn new(provider: Provider, address: Address) -> Self {
        Self { provider, address }
    }

    fn ask(&self, method: &str, params: Value) -> Result<Vec<u8>, SignError> {
        let reply = self.provider.request(method, params).map_err(other)?;
        let text = reply.as_str().or(reply["raw"].as_str()).unwrap_or_default();
        hex::decode(text).map_err(|error| other(ChainError::reply(method, error)))
    }

    /// The signature in a reply, if it is this account's over `digest`.
    fn checked(
        &self,
        reply: &[u8],
        digest: abide_primitives::B256,
    ) -> Result<Signature, SignError> {
        let signed = signature::decode(reply).map_err(other)?;
        let is_own =
            signature::recover(&digest, &signed).is_ok_and(|key| key.address() == self.address);
        is_own
            .then_some(signed)
            .ok_or(SignError::WrongSigner(self.address))
    }
}

impl Signer for NodeAccount {
    fn address(&self) -> Address {
        self.address
    }

    fn sign_transaction(&self, transaction: &Transaction) -> Result<Signature, SignError> {
        let mut request = node_request(transaction).map_err(other)?;
        request["from"] = json!(self.address);
        let signed = Transaction::decode(&self.ask("eth_signTransaction", json!([request]))?)?;
        let signed = signed
            .signature
            .ok_or(SignError::WrongSigner(self.address))?;
        self.checked(&signed.as_bytes(), transaction.signing_hash()?)
    }

    fn sign_message(&self, message: &[u8]) -> Result<Signature, SignError> {
        let text = hex::encode(message);
        let reply = self
            .ask("personal_sign", json!([text, self.address]))
            .or_else(|first| {
                self.ask("eth_sign", json!([self.address, text]))
                    .map_err(|_| first)
            })?;
        self.checked(&reply, abide_primitives::hash::message(message))
    }

    fn sign_typed_data(&self, data: &TypedData) -> Result<Signature, SignError> {
        let reply = self.ask(
            "eth_signTypedData_v4",
            json!([self.address, data.to_json()]),
        )?;
        self.checked(&reply, data.digest())
    }

    fn custody(&self) -> Custody {
        Custody::Node
    }
}

fn other(error: impl std::error::Error + Send + Sync + 'static) -> SignError {
    SignError::Other(Box::new(error))
}

/// The object of `eth_sendTransaction`, with every field pinned.
pub(super) fn node_request(transaction: &Transaction) -> Result<Value, ChainError> {
    let mut request = json!({
        "from": transaction.from,
        "nonce": quantity::write(transaction.nonce),
        "gas": quantity::write(transaction.gas_limit),
        "value": quantity::write(transaction.value),
        "data": transaction.data,
    });
    if let Some(to) = transaction.to {
        request["to"] = json!(to);
    }
    if let Some(chain_id) = transaction.chain_id {
        request["chainId"] = quantity::write(chain_id);
    }
    match transaction.kind {
        TransactionType::Legacy | TransactionType::Eip2930 => {
            request["gasPrice"] = quantity::write(transaction.gas_price)
        }
        TransactionType::Eip1559 => {
            request["maxFeePerGas"] = quantity::write(transaction.max_fee);
            request["maxPriorityFeePerGas"] = quantity::write(transaction.priority_fee);
        }
        _ => {
            return Err(ChainError::Request(
                "a node signs only transactions of types 0 to 2".to_owned(),
            ));
        }
    }
    if transaction.kind == TransactionType::Eip2930 || !transaction.access_list.is_empty() {
        request["accessList"] = json!(transaction)["accessList"].take();
    }
    Ok(request)
}
