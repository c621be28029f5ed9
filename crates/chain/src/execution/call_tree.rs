//! Building the call tree as a transaction runs, within bounds.

use alloy_primitives::{Address, Bytes, U256};
use revm::context::{ContextTr, JournalTr};
use revm::handler::{FrameResult, MainnetContext};
use revm::interpreter::{CallScheme, CreateScheme, FrameInput, InstructionResult};

use super::halt::failure_in_words;
use super::{Db, Frame, FrameKind};

const MAX_FRAMES: usize = 100_000;
const MAX_DEPTH: usize = 256;
/// The most bytes of inputs and outputs that are kept whole.
const MAX_BYTES: usize = 32 << 20;
/// What is kept of each after that: a selector and a few words.
const START: usize = 4 + 4 * 32;

#[derive(Debug, Default)]
pub(super) struct CallTree {
    /// The frames that are running and kept, outermost first.
    open: Vec<Frame>,
    /// How many are running inside those and not kept.
    hidden: usize,
    frames: usize,
    bytes: usize,
    top: Option<Frame>,
}

impl CallTree {
    pub(super) fn enter(&mut self, context: &MainnetContext<Db<'_>>, input: &FrameInput) {
        let mut frame = Frame::default();
        match input {
            FrameInput::Call(call) => {
                (frame.kind, frame.from) = match call.scheme {
                    CallScheme::Call => (FrameKind::Call, call.caller),
                    CallScheme::StaticCall => (FrameKind::StaticCall, call.caller),
                    CallScheme::DelegateCall => (FrameKind::DelegateCall, call.target_address),
                    CallScheme::CallCode => (FrameKind::CallCode, call.target_address),
                };
                frame.to = Some(call.bytecode_address);
                (frame.value, frame.gas) = (call.call_value(), call.gas_limit);
                frame.wrote = call.scheme.is_call() && call.transfers_value();
                self.open(context, frame, &call.input.as_bytes(context));
            }
            FrameInput::Create(create) => {
                frame.kind = match create.scheme() {
                    CreateScheme::Create2 { .. } => FrameKind::Create2,
                    _ => FrameKind::Create,
                };
                (frame.from, frame.wrote) = (create.caller(), true);
                (frame.value, frame.gas) = (create.value(), create.gas_limit());
                self.open(context, frame, create.init_code());
            }
            FrameInput::Empty => self.open(context, frame, &[]),
        }
    }

    pub(super) fn leave(&mut self, context: &MainnetContext<Db<'_>>, result: &FrameResult) {
        let Some(mut frame) = self.close(context) else {
            return;
        };
        let end = result.interpreter_result();
        frame.success = end.result.is_ok();
        frame.gas_used = if end.result.is_halt() {
            frame.gas
        } else {
            frame.gas.saturating_sub(end.gas.remaining())
        };
        if frame.success || end.result == InstructionResult::Revert {
            frame.output = self.keep(&end.output, &mut frame.is_cut);
        } else {
            frame.halt = Some(failure_in_words(end.result));
        }
        if let FrameResult::Create(created) = result {
            frame.to = created.address.filter(|_| frame.success);
        }
        self.attach(frame);
    }

    pub(super) fn self_destruct(
        &mut self,
        context: &MainnetContext<Db<'_>>,
        (from, to, value): (Address, Address, U256),
    ) {
        let frame = Frame {
            kind: FrameKind::SelfDestruct,
            from,
            to: Some(to),
            value,
            success: true,
            wrote: true,
            ..Frame::default()
        };
        self.open(context, frame, &[]);
        if let Some(frame) = self.close(context) {
            self.attach(frame);
        }
    }

    /// Notes that the running frame writes. One that is not kept counts for the one around it.
    pub(super) fn write(&mut self) {
        if let Some(frame) = self.open.last_mut() {
            frame.wrote = true;
        }
    }

    /// The top frame, if execution came as far as to begin it.
    pub(super) fn finish(self) -> Option<Frame> {
        let mut top = self.top?;
        // The logs of a frame that was undone have made way for later ones.
        let mut waiting = vec![(&mut top, None)];
        while let Some((frame, undone_at)) = waiting.pop() {
            let undone_at = undone_at.or((!frame.success).then_some(frame.logs.start));
            if let Some(position) = undone_at {
                frame.logs = position..position;
            }
            waiting.extend(frame.calls.iter_mut().map(|call| (call, undone_at)));
        }
        Some(top)
    }

    fn open(&mut self, context: &MainnetContext<Db<'_>>, mut frame: Frame, input: &[u8]) {
        let is_full = self.hidden > 0 || self.open.len() == MAX_DEPTH || self.frames == MAX_FRAMES;
        if let Some(parent) = self.open.last_mut().filter(|_| is_full) {
            parent.omitted_calls += 1;
            parent.wrote |= frame.wrote;
            self.hidden += 1;
            return;
        }
        self.frames += 1;
        frame.input = self.keep(input, &mut frame.is_cut);
        frame.logs.start = context.journal().logs().len();
        self.open.push(frame);
    }

    fn close(&mut self, context: &MainnetContext<Db<'_>>) -> Option<Frame> {
        if self.hidden > 0 {
            self.hidden -= 1;
            return None;
        }
        let mut frame = self.open.pop()?;
        frame.logs.end = context.journal().logs().len();
        Some(frame)
    }

    fn attach(&mut self, mut frame: Frame) {
        frame.calls.shrink_to_fit();
        match self.open.last_mut() {
            Some(parent) => parent.calls.push(frame),
            None => self.top = Some(frame),
        }
    }

    fn keep(&mut self, bytes: &[u8], is_cut: &mut bool) -> Bytes {
        let fits = bytes.len() <= MAX_BYTES.saturating_sub(self.bytes).max(START);
        let kept = if fits { bytes } else { &bytes[..START] };
        *is_cut |= !fits;
        self.bytes += kept.len();
        Bytes::copy_from_slice(kept)
    }
}
