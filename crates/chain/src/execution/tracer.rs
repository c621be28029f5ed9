//! What a transaction does on the way to its result.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use revm::bytecode::opcode as op;
use revm::handler::{FrameResult, MainnetContext};
use revm::inspector::JournalExt;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{CallInputs, CallOutcome, FrameInput, InstructionResult, Interpreter};
use revm::{Inspector, JournalEntry};

use super::call_tree::CallTree;
use super::{Db, Frame, foreign};

/// The longest Keccak input kept: enough for a mapping's slot with a long string as its key.
const MAX_PREIMAGE_LENGTH: usize = 1024;
/// The most bytes of Keccak inputs kept, each counted as at least two words.
const MAX_PREIMAGE_BYTES: usize = 16 << 20;
const MAX_DOUBTS: usize = 4;

/// Watches one transaction run.
#[derive(Debug, Default)]
pub(crate) struct Tracer {
    /// Calls and creations that reverted or halted, whether or not their caller went on.
    pub(crate) failed_frames: usize,
    /// Ether moved, as sender, recipient and amount, in order and without what was undone.
    pub(crate) transfers: Vec<(Address, Address, U256)>,
    /// Keccak inputs by their hash, if they are being kept.
    pub(crate) preimages: HashMap<B256, Bytes>,
    /// Why the chain may run it otherwise.
    pub(crate) doubts: Vec<String>,
    /// Whether it read its block, its gas price or the gas that was left.
    pub(crate) reads_environment: bool,
    /// Whether it met an opcode of a later hard fork.
    pub(crate) needs_later_fork: bool,
    /// The steps left before it is stopped, which a run on guessed values needs in order to end.
    pub(crate) steps_left: Option<Rc<Cell<u64>>>,
    /// On Arbitrum, the chain's own number of the block.
    pub(super) arbitrum_block: Option<u64>,
    tree: Option<CallTree>,
    preimage_bytes: usize,
    depth: usize,
    opcode: u8,
    self_destruct: (Address, Address, U256),
}

impl Tracer {
    /// A tracer that also keeps the call tree and Keccak inputs.
    pub(crate) fn detailed() -> Self {
        Self {
            tree: Some(CallTree::default()),
            ..Self::default()
        }
    }

    /// The top frame, if the tree was kept and execution began.
    pub(crate) fn take_tree(&mut self) -> Option<Frame> {
        self.tree.take()?.finish()
    }

    fn doubt(&mut self, doubt: String) {
        if self.doubts.len() < MAX_DOUBTS && !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }

    fn keep_preimage(&mut self, interpreter: &Interpreter) {
        if self.preimage_bytes < MAX_PREIMAGE_BYTES
            && let Some(input) = keccak_input(interpreter)
        {
            let size = input.len().max(64);
            if self.preimages.insert(keccak256(&input), input).is_none() {
                self.preimage_bytes += size;
            }
        }
    }
}

impl<'a> Inspector<MainnetContext<Db<'a>>> for Tracer {
    fn step(&mut self, interpreter: &mut Interpreter, context: &mut MainnetContext<Db<'a>>) {
        if let Some(left) = &self.steps_left {
            match left.get().checked_sub(1) {
                Some(fewer) => left.set(fewer),
                None => return interpreter.halt(InstructionResult::OutOfGas),
            }
        }
        let Some(tree) = &mut self.tree else { return };
        let opcode = interpreter.bytecode.opcode();
        // `GAS` just before a call only passes the gas on.
        self.reads_environment |= std::mem::replace(&mut self.opcode, opcode) == op::GAS
            && !matches!(
                opcode,
                op::CALL | op::CALLCODE | op::DELEGATECALL | op::STATICCALL
            );
        match opcode {
            op::KECCAK256 => self.keep_preimage(interpreter),
            op::SSTORE | op::LOG0..=op::LOG4 => tree.write(),
            op::SELFDESTRUCT => {
                let address = interpreter.input.target_address;
                let heir = interpreter.stack.peek(0).unwrap_or_default();
                let account = context.journaled_state.state.get(&address);
                let balance = account.map_or(U256::ZERO, |account| account.info.balance);
                self.self_destruct = (address, Address::from_word(heir.into()), balance);
            }
            op::BLOCKHASH if self.arbitrum_block.is_some() => {
                self.doubt("it reads a block hash, which Arbitrum keeps in its own way".into());
            }
            op::BLOCKHASH..=op::GASLIMIT | op::GASPRICE | op::BASEFEE | op::BLOBBASEFEE => {
                self.reads_environment = true;
            }
            _ => {}
        }
    }

    fn call(
        &mut self,
        context: &mut MainnetContext<Db<'a>>,
        call: &mut CallInputs,
    ) -> Option<CallOutcome> {
        let (block, chain_id) = (self.arbitrum_block?, context.cfg.chain_id);
        let outcome = foreign::arb_sys(call, &call.input.as_bytes(context), block, chain_id)?;
        self.reads_environment = true;
        Some(outcome)
    }

    fn call_end(
        &mut self,
        _: &mut MainnetContext<Db<'a>>,
        call: &CallInputs,
        outcome: &mut CallOutcome,
    ) {
        if let Some(doubt) = foreign::doubt(call, outcome) {
            self.doubt(doubt);
        } else if outcome.result.result == InstructionResult::OpcodeNotFound {
            self.doubt(format!(
                "the code at {} has an opcode that abide does not know, {:#04x}",
                call.bytecode_address, self.opcode
            ));
        }
    }

    fn frame_start(
        &mut self,
        context: &mut MainnetContext<Db<'a>>,
        input: &mut FrameInput,
    ) -> Option<FrameResult> {
        self.depth += 1;
        self.tree.as_mut()?.enter(context, input);
        None
    }

    fn frame_end(
        &mut self,
        context: &mut MainnetContext<Db<'a>>,
        _: &FrameInput,
        result: &mut FrameResult,
    ) {
        let end = result.interpreter_result().result;
        self.failed_frames += usize::from(!end.is_ok());
        self.needs_later_fork |= end == InstructionResult::NotActivated;
        self.depth = self.depth.saturating_sub(1);
        let Some(tree) = &mut self.tree else { return };
        // A constructor that destroys itself ends as any other does, so the opcode has to tell.
        if std::mem::take(&mut self.opcode) == op::SELFDESTRUCT && end.is_ok() {
            tree.self_destruct(context, self.self_destruct);
        }
        tree.leave(context, result);
        if self.depth == 0 {
            // By now the journal has dropped the entries of every frame that failed.
            let journal = context.journaled_state.journal();
            self.transfers = journal.iter().filter_map(transfer).collect();
        }
    }
}

/// What the `KECCAK256` about to run will hash, unless it is too long to keep.
fn keccak_input(interpreter: &Interpreter) -> Option<Bytes> {
    let offset = usize::try_from(interpreter.stack.peek(0).ok()?).ok()?;
    let length = usize::try_from(interpreter.stack.peek(1).ok()?).ok()?;
    if length > MAX_PREIMAGE_LENGTH {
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
