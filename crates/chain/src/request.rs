//! A call or transaction, as far as it is decided.

use abide_primitives::{Address, Bytes, U256};
use serde_json::{Map, Value, json};

use crate::quantity;

/// What to call, simulate or send. Whatever is left `None` is filled in from the chain.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The sender.
    pub from: Option<Address>,
    /// The recipient; `None` deploys `data`.
    pub to: Option<Address>,
    /// Calldata or creation code.
    pub data: Bytes,
    /// The wei to send along.
    pub value: U256,
    /// The nonce.
    pub nonce: Option<u64>,
    /// The most gas to use.
    pub gas_limit: Option<u64>,
    /// The wei for each unit of gas. Setting it makes a legacy transaction.
    pub gas_price: Option<u128>,
    /// The most wei for each unit of gas.
    pub max_fee: Option<u128>,
    /// The part of that which is a tip.
    pub priority_fee: Option<u128>,
}

impl Request {
    /// A call to `to`.
    pub fn call(to: Address, data: impl Into<Bytes>) -> Self {
        Self {
            to: Some(to),
            data: data.into(),
            ..Self::default()
        }
    }

    /// A payment of `wei`.
    pub fn payment(to: Address, wei: U256) -> Self {
        Self {
            to: Some(to),
            value: wei,
            ..Self::default()
        }
    }

    /// A deployment of creation `code`, with any constructor arguments after it.
    pub fn deploy(code: impl Into<Bytes>) -> Self {
        Self {
            data: code.into(),
            ..Self::default()
        }
    }

    /// The object of `eth_call`. It says `data`, which every node takes, and not `input`. It has no
    /// fees, with which a node would want the sender to hold the price of all the gas there is.
    pub(crate) fn to_json(&self) -> Value {
        let fields = [
            ("from", self.from.map(|from| json!(from))),
            ("to", self.to.map(|to| json!(to))),
            ("data", Some(json!(self.data))),
            (
                "value",
                (!self.value.is_zero()).then(|| quantity::write(self.value)),
            ),
            ("gas", self.gas_limit.map(quantity::write)),
        ];
        let given = fields
            .into_iter()
            .filter_map(|(name, value)| Some((name.to_owned(), value?)));
        Value::Object(given.collect::<Map<_, _>>())
    }
}
