//! The embedded chain, through its JSON-RPC methods.

mod calls;
mod file;
mod logs;
mod mining;

use abide_chain::{Embedded, RpcError, Transport, TransportError};
pub(crate) use abide_wallet::DEV_ADDRESSES as DEV;
use alloy_primitives::{Address, U256};
use serde_json::{Value, json};

/// Adds one to slot 0, and returns the sum.
pub(crate) const COUNTER: &str = "5f54600101805f555f5260205ff3";

/// Creation code for the runtime `code`, both in hex.
pub(crate) fn creation(code: &str) -> String {
    format!("0x61{:04x}80600a5f395ff3{code}", code.len() / 2)
}

/// Code that calls `target` with all its gas and `value` wei, and leaves the status on the stack.
pub(crate) fn calling(target: Address, value: u8) -> String {
    format!("5f5f5f5f60{value:02x}73{target:x}5af1")
}

pub(crate) fn number(value: &Value) -> U256 {
    value.as_str().unwrap().parse().unwrap()
}

/// Short ways to drive a chain in tests.
pub(crate) trait Drive: Transport {
    fn ask(&self, method: &str, params: Value) -> Value {
        self.request(method, params).unwrap()
    }

    fn refusal(&self, method: &str, params: Value) -> RpcError {
        match self.request(method, params) {
            Err(TransportError::Rpc(error)) => error,
            other => panic!("{method} was not refused: {other:?}"),
        }
    }

    /// Sends from the first dev account, and gives the receipt.
    fn mine(&self, mut transaction: Value) -> Value {
        transaction["from"] = json!(DEV[0]);
        let hash = self.ask("eth_sendTransaction", json!([transaction]));
        self.ask("eth_getTransactionReceipt", json!([hash]))
    }

    fn install(&self, code: &str) -> Address {
        let receipt = self.mine(json!({ "data": creation(code) }));
        serde_json::from_value(receipt["contractAddress"].clone()).unwrap()
    }

    fn height(&self) -> u64 {
        number(&self.ask("eth_blockNumber", json!([]))).to()
    }

    fn header(&self, tag: &str) -> Value {
        self.ask("eth_getBlockByNumber", json!([tag, false]))
    }

    fn wei(&self, address: Address, tag: &str) -> U256 {
        number(&self.ask("eth_getBalance", json!([address, tag])))
    }

    fn slot(&self, address: Address, slot: u8, tag: &str) -> U256 {
        number(&self.ask(
            "eth_getStorageAt",
            json!([address, format!("{slot:#x}"), tag]),
        ))
    }
}

impl<T: Transport + ?Sized> Drive for T {}

fn chain() -> Embedded {
    Embedded::in_memory().unwrap()
}
