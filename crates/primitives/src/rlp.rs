//! Recursive length prefix, for data whose shape is not known beforehand.
//!
//! ```
//! use abide_primitives::rlp::Item;
//!
//! let pets = Item::List(vec![Item::Bytes(b"cat".to_vec()), Item::List(vec![])]);
//! assert_eq!(pets.encode(), b"\xc5\x83cat\xc0");
//! assert_eq!(Item::decode(&pets.encode())?, pets);
//! # Ok::<(), abide_primitives::rlp::RlpError>(())
//! ```

use alloy_rlp::{Encodable, Header};

const MAX_DEPTH: usize = 64;

/// Why bytes are not one canonical RLP item.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not RLP: {0}")]
pub struct RlpError(String);

/// Bytes, or a list of items. RLP has no third kind, so a match on it needs no wildcard.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// A string of bytes.
    Bytes(Vec<u8>),
    /// A list.
    List(Vec<Item>),
}

impl Item {
    /// The item's RLP encoding.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        match self {
            Self::Bytes(bytes) => bytes.as_slice().encode(&mut out),
            Self::List(items) => {
                let payload: Vec<u8> = items.iter().flat_map(Self::encode).collect();
                Header {
                    list: true,
                    payload_length: payload.len(),
                }
                .encode(&mut out);
                out.extend(payload);
            }
        }
        out
    }

    /// Reads exactly one item, nested at most 64 deep.
    pub fn decode(mut bytes: &[u8]) -> Result<Self, RlpError> {
        let item = Self::read(&mut bytes, 0)?;
        match bytes.len() {
            0 => Ok(item),
            extra => Err(RlpError(format!("{extra} bytes follow the item"))),
        }
    }

    fn read(bytes: &mut &[u8], depth: usize) -> Result<Self, RlpError> {
        let list = bytes
            .first()
            .is_some_and(|&first| first >= alloy_rlp::EMPTY_LIST_CODE);
        let mut payload =
            Header::decode_bytes(bytes, list).map_err(|error| RlpError(error.to_string()))?;
        if !list {
            return Ok(Self::Bytes(payload.to_vec()));
        }
        if depth == MAX_DEPTH {
            return Err(RlpError(format!(
                "it is nested past the limit of {MAX_DEPTH}"
            )));
        }
        let mut items = Vec::new();
        while !payload.is_empty() {
            items.push(Self::read(&mut payload, depth + 1)?);
        }
        Ok(Self::List(items))
    }
}
