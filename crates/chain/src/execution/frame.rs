//! The call tree of a transaction.

use std::fmt;
use std::ops::Range;

use alloy_primitives::{Address, Bytes, U256};

/// The instruction that began a [`Frame`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FrameKind {
    /// `CALL`, or a transaction with a recipient.
    #[default]
    Call,
    /// `STATICCALL`, which can change nothing.
    StaticCall,
    /// `DELEGATECALL`: the code of `to` runs on the storage of `from`, with its caller and value.
    DelegateCall,
    /// `CALLCODE`: the code of `to` runs on the storage of `from`.
    CallCode,
    /// `CREATE`, or a transaction with no recipient.
    Create,
    /// `CREATE2`.
    Create2,
    /// `SELFDESTRUCT`: `from` leaves its balance to `to`.
    SelfDestruct,
}

impl FrameKind {
    /// Returns the instruction's name in lower case, such as `delegatecall`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Call => "call",
            Self::StaticCall => "staticcall",
            Self::DelegateCall => "delegatecall",
            Self::CallCode => "callcode",
            Self::Create => "create",
            Self::Create2 => "create2",
            Self::SelfDestruct => "selfdestruct",
        }
    }
}

impl fmt::Display for FrameKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// One call, creation or self-destruct and those inside it, as geth's `callTracer` has them.
///
/// A tree holds at most 100,000 frames, 256 deep, so it is safe to walk by recursion. Past 32 MiB
/// of inputs and outputs it holds only their starts. `omitted_calls` and `is_cut` say where.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The instruction that began it.
    pub kind: FrameKind,
    /// The account that made it.
    pub from: Address,
    /// The account that was called or created. A creation that failed has none.
    pub to: Option<Address>,
    /// The call's `msg.value` in wei. A delegate call inherits that of its caller, and moves none.
    pub value: U256,
    /// The calldata or creation code.
    pub input: Bytes,
    /// What it returned, its revert data, or the code that it deployed.
    pub output: Bytes,
    /// The gas that it was given. For the top frame, the transaction's gas limit.
    pub gas: u64,
    /// The gas that it used. For the top frame, all that the transaction pays for.
    pub gas_used: u64,
    /// Whether it returned. Its effects are still undone if a frame above it fails.
    pub success: bool,
    /// Why it stopped, if it neither returned nor reverted: `out of gas`, for one.
    pub halt: Option<String>,
    /// Whether it came to store, log, create or move ether itself, even if that was then undone.
    pub wrote: bool,
    /// Which of the simulation's logs it and its calls emitted. Empty if they were undone.
    pub logs: Range<usize>,
    /// The frames that it began, in order.
    pub calls: Vec<Frame>,
    /// How many further frames ran inside it and were not kept.
    pub omitted_calls: usize,
    /// Whether `input` or `output` is only the start of a longer one.
    pub is_cut: bool,
}

impl Frame {
    /// Returns this frame and all inside it in the order that they began, each with its depth from 0.
    pub fn walk(&self) -> impl Iterator<Item = (usize, &Self)> {
        let mut waiting = vec![(0, self)];
        std::iter::from_fn(move || {
            let (depth, frame) = waiting.pop()?;
            waiting.extend(frame.calls.iter().rev().map(|call| (depth + 1, call)));
            Some((depth, frame))
        })
    }
}
