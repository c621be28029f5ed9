//! Why execution stopped short, in geth's words where it has them.

use revm::context::result::HaltReason;
use revm::interpreter::{InstructionResult, SuccessOrHalt};

/// The words for an opcode that the hard fork lacks.
pub(crate) const INVALID_OPCODE: &str = "invalid opcode";

pub(crate) fn halt_in_words(reason: &HaltReason) -> String {
    let words = match reason {
        HaltReason::OutOfGas(_) => "out of gas",
        HaltReason::InvalidFEOpcode => "invalid opcode: INVALID",
        HaltReason::OpcodeNotFound | HaltReason::NotActivated => INVALID_OPCODE,
        HaltReason::InvalidJump => "invalid jump destination",
        HaltReason::CreateContractSizeLimit => "max code size exceeded",
        HaltReason::CreateCollision => "contract address collision",
        HaltReason::CallTooDeep => "max call depth exceeded",
        HaltReason::OutOfFunds => "insufficient balance for transfer",
        HaltReason::StateChangeDuringStaticCall | HaltReason::CallNotAllowedInsideStatic => {
            "write protection"
        }
        other => return other.to_string(),
    };
    words.into()
}

/// The words for a frame that ended with neither a return nor a revert.
pub(super) fn failure_in_words(result: InstructionResult) -> String {
    match SuccessOrHalt::<HaltReason>::from(result).to_halt() {
        Some(reason) => halt_in_words(&reason),
        None => format!("{result:?}"),
    }
}
