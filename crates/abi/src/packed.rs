//! Solidity's `abi.encodePacked`.

use abide_primitives::hash::sha256;
use abide_primitives::{B256, keccak256};

use crate::codec::{Kind, Plan, encode_padded};
use crate::{EncodeError, Params, Value};

impl Params {
    /// Encodes as `abi.encodePacked` does: each value in its own size and with no length, and the
    /// items of an array padded to words. It cannot be decoded, and takes no struct.
    ///
    /// ```
    /// let params: abide_abi::Params = "(int8, bytes1, string)".parse()?;
    /// let values = params.parse_values(&["-1", "0x42", "hello"], &())?;
    /// assert_eq!(params.encode_packed(&values)?, b"\xff\x42hello");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn encode_packed(&self, values: &[Value]) -> Result<Vec<u8>, EncodeError> {
        self.check_count(values)?;
        let mut out = Vec::new();
        for (index, (member, value)) in self.plan().members.iter().zip(values).enumerate() {
            let packed = match member.plan.kind {
                Kind::Word(word) => word
                    .encode(value)
                    .map(|bytes| out.extend_from_slice(&bytes[word.span()])),
                _ => pack(&member.plan, value, &mut out),
            };
            packed.map_err(|error| error.within(|path| path.in_member(&member.name, index)))?;
        }
        Ok(out)
    }

    /// Keccak-256 of the packed encoding.
    pub fn keccak256_packed(&self, values: &[Value]) -> Result<B256, EncodeError> {
        self.encode_packed(values).map(keccak256)
    }

    /// SHA-256 of the packed encoding.
    pub fn sha256_packed(&self, values: &[Value]) -> Result<B256, EncodeError> {
        self.encode_packed(values).map(sha256)
    }
}

/// solc refuses arrays of strings or bytes. They are joined with no padding, as ethers joins them.
fn pack(plan: &Plan, value: &Value, out: &mut Vec<u8>) -> Result<(), EncodeError> {
    match (&plan.kind, value) {
        (Kind::Bytes, Value::Bytes(bytes)) => out.extend_from_slice(bytes),
        (Kind::String, Value::String(text)) => out.extend_from_slice(text.as_bytes()),
        (Kind::Tuple(_), _) => return Err(EncodeError::new("a struct has no packed encoding")),
        (Kind::FixedArray(_, length), Value::Array(items)) if items.len() != *length => {
            return encode_padded(plan, value, out);
        }
        (Kind::Array(element) | Kind::FixedArray(element, _), Value::Array(items)) => {
            for (index, item) in items.iter().enumerate() {
                pack(element, item, out)
                    .map_err(|error| error.within(|path| path.in_item(index)))?;
            }
        }
        _ => return encode_padded(plan, value, out),
    }
    Ok(())
}
