//! What a transaction does on the way to its result.

use std::collections::HashMap;

use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use revm::bytecode::opcode::KECCAK256;
use revm::handler::{FrameResult, MainnetContext};
use revm::inspector::JournalExt;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{FrameInput, Interpreter};
use revm::{Inspector, JournalEntry};

use super::State;

/// The longest Keccak input kept: enough for a mapping's slot with a long string as its key.
const LONGEST_PREIMAGE: usize = 1024;
/// The most Keccak inputs kept.
const MOST_PREIMAGES: usize = 16_384;

/// Watches one transaction run.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// Calls and creations that reverted or halted, whether or not their caller went on.
    pub(crate) failed_frames: usize,
    /// Ether moved, as sender, recipient and amount, in order and without what was undone.
    pub(crate) transfers: Vec<(Address, Address, U256)>,
    /// Keccak inputs by their hash, if they are being kept.
    pub(crate) preimages: Option<HashMap<B256, Bytes>>,
    depth: usize,
}

impl Trace {
    /// A trace that also keeps Keccak inputs.
    pub(crate) fn with_preimages() -> Self {
        Self {
            preimages: Some(HashMap::new()),
            ..Self::default()
        }
    }
}

impl<'a> Inspector<MainnetContext<State<'a>>> for Trace {
    fn step(&mut self, interpreter: &mut Interpreter, _: &mut MainnetContext<State<'a>>) {
        if let Some(preimages) = &mut self.preimages
            && interpreter.bytecode.opcode() == KECCAK256
            && preimages.len() < MOST_PREIMAGES
            && let Some(input) = keccak_input(interpreter)
        {
            preimages.insert(keccak256(&input), input);
        }
    }

    fn frame_start(
        &mut self,
        _: &mut MainnetContext<State<'a>>,
        _: &mut FrameInput,
    ) -> Option<FrameResult> {
        self.depth += 1;
        None
    }

    fn frame_end(
        &mut self,
        context: &mut MainnetContext<State<'a>>,
        _: &FrameInput,
        result: &mut FrameResult,
    ) {
        self.failed_frames += usize::from(!result.interpreter_result().is_ok());
        self.depth = self.depth.saturating_sub(1);
        if self.depth == 0 {
            // By now the journal has dropped the entries of every frame that failed.
            self.transfers = context
                .journaled_state
                .journal()
                .iter()
                .filter_map(transfer)
                .collect();
        }
    }
}

/// What the `KECCAK256` about to run will hash, unless it is too long to keep.
fn keccak_input(interpreter: &Interpreter) -> Option<Bytes> {
    let offset = usize::try_from(interpreter.stack.peek(0).ok()?).ok()?;
    let length = usize::try_from(interpreter.stack.peek(1).ok()?).ok()?;
    if length > LONGEST_PREIMAGE {
        return None;
    }
    let memory = interpreter.memory.context_memory();
    let written = memory.get(offset..).unwrap_or_default();
    // Memory grows with zeros when it is read past its end.
    Some(
        written
            .iter()
            .copied()
            .chain(std::iter::repeat(0))
            .take(length)
            .collect(),
    )
}

fn transfer(entry: &JournalEntry) -> Option<(Address, Address, U256)> {
    let (from, to, value) = match *entry {
        JournalEntry::BalanceTransfer { from, to, balance } => (from, to, balance),
        JournalEntry::AccountDestroyed {
            address,
            target,
            had_balance,
            ..
        } => {
            // A contract that names itself as its heir burns its ether.
            (
                address,
                if target == address {
                    Address::ZERO
                } else {
                    target
                },
                had_balance,
            )
        }
        _ => return None,
    };
    (!value.is_zero()).then_some((from, to, value))
}
