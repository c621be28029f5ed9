//! Blocks, and how one is named.

use std::fmt;
use std::str::FromStr;

use abide_primitives::units::Decimal;
use abide_primitives::{B256, Sign, excerpt, hex};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{ChainError, quantity};

/// A block. As text it is a number, a hash, or one of the names in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockId {
    /// The head of the chain.
    #[default]
    Latest,
    /// The head, with the transactions that are waiting.
    Pending,
    /// The newest block that is unlikely to be undone.
    Safe,
    /// The newest block that cannot be undone.
    Finalized,
    /// The first block.
    Earliest,
    /// A block by number.
    Number(u64),
    /// A block by hash.
    Hash(B256),
}

const NAMES: [(&str, BlockId); 5] = [
    ("latest", BlockId::Latest),
    ("pending", BlockId::Pending),
    ("safe", BlockId::Safe),
    ("finalized", BlockId::Finalized),
    ("earliest", BlockId::Earliest),
];

impl BlockId {
    /// The block as a parameter of a request for state.
    pub(crate) fn to_json(self) -> Value {
        match self {
            Self::Number(number) => quantity::write(number),
            Self::Hash(hash) => json!({ "blockHash": hash }),
            named => json!(named.to_string()),
        }
    }
}

impl From<u64> for BlockId {
    fn from(number: u64) -> Self {
        Self::Number(number)
    }
}

impl fmt::Display for BlockId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Hash(hash) => write!(f, "{hash}"),
            named => {
                let found = NAMES.iter().find(|(_, id)| id == named);
                f.write_str(found.map_or("", |(name, _)| name))
            }
        }
    }
}

impl FromStr for BlockId {
    type Err = ChainError;

    fn from_str(text: &str) -> Result<Self, ChainError> {
        let named = NAMES
            .iter()
            .find(|(name, _)| *name == text)
            .map(|(_, id)| *id);
        let hash = || {
            hex::decode_array(text)
                .ok()
                .map(|hash| Self::Hash(B256::new(hash)))
        };
        let number = || match text.parse::<Decimal>().and_then(|number| number.scale(0)) {
            Ok((Sign::Positive, number)) => number.try_into().ok().map(Self::Number),
            _ => None,
        };
        named.or_else(hash).or_else(number).ok_or_else(|| {
            ChainError::Request(format!(
                "{} is not a block: expected a number, a hash, latest, pending, safe, finalized or earliest",
                excerpt(text)
            ))
        })
    }
}

/// The header of a block.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Block {
    /// The block number.
    #[serde(deserialize_with = "quantity::read")]
    pub number: u64,
    /// The block hash, which a pending block lacks.
    pub hash: Option<B256>,
    /// The parent block's hash.
    #[serde(default)]
    pub parent_hash: B256,
    /// The timestamp, in seconds since 1970.
    #[serde(default, deserialize_with = "quantity::read")]
    pub timestamp: u64,
    /// The base fee in wei, on a chain with EIP-1559.
    #[serde(
        default,
        rename = "baseFeePerGas",
        deserialize_with = "quantity::optional"
    )]
    pub base_fee: Option<u128>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_written_as_it_is_read() {
        let hash = format!("0x{}", "ab".repeat(32));
        for text in [
            "latest",
            "pending",
            "safe",
            "finalized",
            "earliest",
            "12",
            &hash,
        ] {
            assert_eq!(text.parse::<BlockId>().unwrap().to_string(), text);
        }
    }
}
