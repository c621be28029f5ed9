//! One JSON-RPC request, as a value that can be batched.

use abide_primitives::{Address, B256, U256};
use serde_json::{Value, json};

use crate::{BlockId, Request, quantity};

/// A JSON-RPC method with its parameters.
///
/// Each constructor makes the request that the [`Provider`](crate::Provider) method of the same
/// name sends, so that [`prefetch`](crate::Provider::prefetch) can name it in advance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RpcRequest {
    /// The method's name, such as `eth_call`.
    pub method: String,
    /// The parameters, as a JSON array.
    pub params: Value,
}

impl RpcRequest {
    /// Any request. `params` is a JSON array.
    pub fn new(method: impl Into<String>, params: Value) -> Self {
        let method = method.into();
        Self { method, params }
    }

    /// Asks for the chain's id.
    pub fn chain_id() -> Self {
        Self::new("eth_chainId", json!([]))
    }

    /// Asks for the number of the newest block.
    pub fn block_number() -> Self {
        Self::new("eth_blockNumber", json!([]))
    }

    /// Asks for a block's header.
    pub fn block(block: BlockId) -> Self {
        match block {
            BlockId::Hash(hash) => Self::new("eth_getBlockByHash", json!([hash, false])),
            _ => Self::new("eth_getBlockByNumber", json!([block.to_json(), false])),
        }
    }

    /// Asks for an account's balance.
    pub fn balance(address: Address, block: BlockId) -> Self {
        Self::new("eth_getBalance", json!([address, block.to_json()]))
    }

    /// Asks for an account's next nonce.
    pub fn nonce(address: Address, block: BlockId) -> Self {
        Self::new("eth_getTransactionCount", json!([address, block.to_json()]))
    }

    /// Asks for an account's code.
    pub fn code(address: Address, block: BlockId) -> Self {
        Self::new("eth_getCode", json!([address, block.to_json()]))
    }

    /// Asks for one word of a contract's storage.
    pub fn storage(address: Address, slot: U256, block: BlockId) -> Self {
        let params = json!([address, quantity::write(slot), block.to_json()]);
        Self::new("eth_getStorageAt", params)
    }

    /// Asks what a call returns.
    pub fn call(request: &Request, block: BlockId) -> Self {
        Self::new("eth_call", json!([request.to_json(), block.to_json()]))
    }

    /// Asks for a gas estimate.
    pub(crate) fn estimate_gas(request: &Request) -> Self {
        Self::new("eth_estimateGas", json!([request.to_json()]))
    }

    /// Asks for a transaction, mined or pending.
    pub(crate) fn transaction(hash: B256) -> Self {
        Self::new("eth_getTransactionByHash", json!([hash]))
    }

    /// Asks for a transaction's receipt.
    pub(crate) fn receipt(hash: B256) -> Self {
        Self::new("eth_getTransactionReceipt", json!([hash]))
    }

    /// Whether it sends a transaction, and so must not be repeated while its fate is in doubt.
    pub(crate) fn is_broadcast(&self) -> bool {
        is_broadcast(&self.method)
    }

    /// Whether it keeps a node busy or has a large reply. A node works through a batch in order, so
    /// these are faster side by side.
    pub(super) fn is_heavy(&self) -> bool {
        self.method == "eth_getLogs" && self.params[0]["blockHash"].is_null()
            || self.method.starts_with("debug_trace")
    }
}

pub(crate) fn is_broadcast(method: &str) -> bool {
    method.to_ascii_lowercase().contains("send")
}

/// Whether a method is known to change nothing on the node.
pub(crate) fn is_read(method: &str) -> bool {
    const READS: [&str; 11] = [
        "eth_accounts",
        "eth_blobBaseFee",
        "eth_blockNumber",
        "eth_call",
        "eth_chainId",
        "eth_createAccessList",
        "eth_estimateGas",
        "eth_feeHistory",
        "eth_gasPrice",
        "eth_maxPriorityFeePerGas",
        "web3_clientVersion",
    ];
    READS.contains(&method)
        || method.starts_with("eth_get") && !method.contains("Filter")
        || method.starts_with("debug_trace")
}
