//! What functions, events and errors have in common: a name, inputs, and the hash of the two.

use std::sync::OnceLock;

use abide_primitives::{B256, Selector, hex, keccak256};

use crate::codec::encode_with_prefix;
use crate::format::signature_text;
use crate::{DecodeError, EncodeError, Params, Reading, Value, Values};

#[derive(Clone, Debug)]
pub(super) struct Signature {
    text: String,
    name_length: usize,
    pub(super) inputs: Params,
    /// Most entries of a large ABI are never hashed.
    hash: OnceLock<B256>,
}

impl Signature {
    pub(super) fn new(name: String, inputs: Params) -> Self {
        Self {
            name_length: name.len(),
            text: signature_text(name, &inputs),
            inputs,
            hash: OnceLock::new(),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.text[..self.name_length]
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn hash(&self) -> &B256 {
        self.hash.get_or_init(|| keccak256(&self.text))
    }

    pub(super) fn selector(&self) -> Selector {
        Selector::from_slice(&self.hash()[..4])
    }

    /// The selector, then `values`.
    pub(super) fn encode(&self, values: &[Value]) -> Result<Vec<u8>, EncodeError> {
        encode_with_prefix(&self.hash()[..4], self.inputs.plan(), values)
    }

    pub(super) fn decode(&self, data: &[u8], reading: Reading) -> Result<Values, DecodeError> {
        match data.strip_prefix(&self.hash()[..4]) {
            Some(arguments) => self.inputs.decode(arguments, reading),
            None => Err(DecodeError::new(format!(
                "the data starts with {}, and the selector of {} is {}",
                hex::encode(data.get(..4).unwrap_or(data)),
                self.text,
                self.selector()
            ))),
        }
    }
}

impl PartialEq for Signature {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.inputs == other.inputs
    }
}

impl Eq for Signature {}
