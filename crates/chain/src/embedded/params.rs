//! A request's parameters.

use alloy_primitives::B256;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::error::Fault;

/// The positional parameters of one request.
pub(super) struct Params(Vec<Value>);

impl Params {
    pub(super) fn new(params: Value) -> Result<Self, Fault> {
        match params {
            Value::Array(params) => Ok(Self(params)),
            Value::Null => Ok(Self(Vec::new())),
            _ => Err(Fault::invalid("non-array args")),
        }
    }

    pub(super) fn required<T: DeserializeOwned>(&self, index: usize) -> Result<T, Fault> {
        self.optional(index)?
            .ok_or_else(|| Fault::invalid(format!("missing value for required argument {index}")))
    }

    pub(super) fn optional<T: DeserializeOwned>(&self, index: usize) -> Result<Option<T>, Fault> {
        Option::deserialize(self.0.get(index).unwrap_or(&Value::Null))
            .map_err(|error| Fault::invalid(format!("invalid argument {index}: {error}")))
    }

    /// Refuses parameters past the first `count`, such as state overrides: to pass over them
    /// would answer another question than the one asked.
    pub(super) fn at_most(&self, count: usize) -> Result<(), Fault> {
        if self.0.iter().skip(count).all(Value::is_null) {
            Ok(())
        } else {
            Err(Fault::invalid(format!(
                "too many arguments, want at most {count}"
            )))
        }
    }
}

/// A block as a request names it, EIP-1898's objects included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Value")]
pub(super) enum Tag {
    /// Also `pending`, `safe` and `finalized`: nothing waits here, and nothing is undone.
    #[default]
    Latest,
    Number(u64),
    Hash(B256),
}

impl TryFrom<Value> for Tag {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let named = value
            .get("blockHash")
            .or(value.get("blockNumber"))
            .unwrap_or(&value);
        let tag = named.as_str().and_then(|text| match text {
            "latest" | "pending" | "safe" | "finalized" => Some(Self::Latest),
            "earliest" => Some(Self::Number(0)),
            _ if text.len() == 66 => text.parse().ok().map(Self::Hash),
            _ => u64::from_str_radix(text.strip_prefix("0x")?, 16)
                .ok()
                .map(Self::Number),
        });
        tag.ok_or_else(|| {
            format!("{value} is not a block's number in hex, its hash, or a tag such as \"latest\"")
        })
    }
}
