//! One call that a Safe makes.

use abide_primitives::{Address, Bytes, U256};

/// How a Safe makes a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Operation {
    /// An ordinary call, numbered 0.
    #[default]
    Call,
    /// A delegate call, numbered 1. The target's code runs as the Safe, and may rewrite it.
    DelegateCall,
}

impl Operation {
    /// The operation that Safe's contracts give this number.
    pub(crate) fn from_number(number: u8) -> Option<Self> {
        match number {
            0 => Some(Self::Call),
            1 => Some(Self::DelegateCall),
            _ => None,
        }
    }

    /// The number that Safe's contracts give this operation.
    pub(crate) fn number(self) -> u8 {
        u8::from(self == Self::DelegateCall)
    }
}

/// The call of a [`SafeTx`](crate::SafeTx), or one entry of a batch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SafeCall {
    /// Whether it is a call or a delegate call.
    pub operation: Operation,
    /// The address that is called.
    pub to: Address,
    /// The wei that the Safe sends along.
    pub value: U256,
    /// The calldata.
    pub data: Bytes,
}

impl SafeCall {
    /// An ordinary call.
    pub fn new(to: Address, value: U256, data: impl Into<Bytes>) -> Self {
        Self {
            operation: Operation::Call,
            to,
            value,
            data: data.into(),
        }
    }

    /// A delegate call.
    pub fn delegate(to: Address, data: impl Into<Bytes>) -> Self {
        Self {
            operation: Operation::DelegateCall,
            ..Self::new(to, U256::ZERO, data)
        }
    }
}
