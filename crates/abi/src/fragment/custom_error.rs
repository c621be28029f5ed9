//! A custom error.

use abide_primitives::Selector;

use super::signature::Signature;
use crate::{DecodeError, EncodeError, Params, Reading, Value, Values};

/// An error that a contract declares and reverts with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CustomError(Signature);

impl CustomError {
    /// An error.
    pub fn new(name: impl Into<String>, inputs: impl Into<Params>) -> Self {
        Self(Signature::new(name.into(), inputs.into()))
    }

    /// The error's name.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// The error's parameters.
    pub fn inputs(&self) -> &Params {
        &self.0.inputs
    }

    /// The error's canonical signature.
    pub fn signature(&self) -> &str {
        self.0.text()
    }

    /// The first four bytes of its signature's hash.
    pub fn selector(&self) -> Selector {
        self.0.selector()
    }

    /// The revert data for `arguments`.
    pub fn encode(&self, arguments: &[Value]) -> Result<Vec<u8>, EncodeError> {
        self.0.encode(arguments)
    }

    /// The arguments in revert data, which must start with this error's selector.
    pub fn decode(&self, data: &[u8], reading: Reading) -> Result<Values, DecodeError> {
        self.0.decode(data, reading)
    }
}
