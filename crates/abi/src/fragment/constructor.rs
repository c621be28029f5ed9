//! A constructor.

use crate::codec::encode_with_prefix;
use crate::{EncodeError, Mutability, Params, Value};

/// A contract's constructor. The default one takes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constructor {
    inputs: Params,
    mutability: Mutability,
    gas: Option<u64>,
}

impl Constructor {
    /// A constructor.
    pub fn new(inputs: impl Into<Params>, mutability: Mutability) -> Self {
        Self {
            inputs: inputs.into(),
            mutability,
            gas: None,
        }
    }

    pub(crate) fn with_gas(self, gas: Option<u64>) -> Self {
        Self { gas, ..self }
    }

    /// The constructor's parameters.
    pub fn inputs(&self) -> &Params {
        &self.inputs
    }

    /// Whether it takes ether.
    pub fn mutability(&self) -> Mutability {
        self.mutability
    }

    /// The gas that the ABI suggests for it, as `gas` or `@gas`.
    pub fn gas(&self) -> Option<u64> {
        self.gas
    }

    /// The data of a deployment: the creation `code`, then the arguments.
    pub fn encode_deploy(&self, code: &[u8], arguments: &[Value]) -> Result<Vec<u8>, EncodeError> {
        encode_with_prefix(code, self.inputs.plan(), arguments)
    }
}
