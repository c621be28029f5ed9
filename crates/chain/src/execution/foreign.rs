//! Where other chains depart from Ethereum's EVM.

use alloy_primitives::{Address, U256, keccak256};
use revm::bytecode::opcode::{INVALID, STOP};
use revm::interpreter::{CallInputs, CallOutcome, Gas, InstructionResult, InterpreterResult};

/// Arbitrum's precompile for facts about the chain.
const ARB_SYS: Address = Address::with_last_byte(0x64);
/// ArbSys's price for opening ArbOS's state and returning one word.
const ARB_SYS_GAS: u64 = 803;
/// Chains put their precompiles below this address.
const PRECOMPILES_END: u64 = 0x1000;

/// The answer of ArbSys to a call that asks for the chain's own block number or id.
pub(super) fn arb_sys(
    call: &CallInputs,
    input: &[u8],
    block: u64,
    chain_id: u64,
) -> Option<CallOutcome> {
    if call.bytecode_address != ARB_SYS || call.transfers_value() {
        return None;
    }
    let (_, answer) = [("arbBlockNumber()", block), ("arbChainID()", chain_id)]
        .into_iter()
        .find(|(signature, _)| input.starts_with(&keccak256(signature)[..4]))?;
    let mut gas = Gas::new_with_regular_gas_and_reservoir(call.gas_limit, call.reservoir);
    let result = if gas.record_regular_cost(ARB_SYS_GAS) {
        let word = U256::from(answer).to_be_bytes::<32>();
        InterpreterResult::new(InstructionResult::Return, word.into(), gas)
    } else {
        InterpreterResult::new_oog(call.gas_limit, call.reservoir)
    };
    let mut outcome = CallOutcome::new(result, call.return_memory_offset.clone());
    outcome.was_precompile_called = true;
    Some(outcome)
}

/// Why the chain may have run this call otherwise than the local EVM did.
pub(super) fn doubt(call: &CallInputs, outcome: &CallOutcome) -> Option<String> {
    if outcome.was_precompile_called {
        return None;
    }
    let (address, code) = (
        call.bytecode_address,
        call.known_bytecode.1.original_byte_slice(),
    );
    let is_low =
        (U256::ONE..U256::from(PRECOMPILES_END)).contains(&U256::from_be_slice(address.as_slice()));
    match code {
        // Some chains give their precompiles this code, to pass Solidity's check for a contract.
        [] | [INVALID] if is_low && !call.input.is_empty() => Some(format!(
            "it calls {address}, which may be a precompile of this chain that abide lacks"
        )),
        // EraVM's code begins with a zero, which the EVM would take for a call that succeeds.
        // Stylus and EOF begin with the byte that EIP-3541 keeps from the EVM.
        [STOP | 0xef, ..] if code.len() >= 8 => Some(format!(
            "the code at {address} is not EVM bytecode, which is all that abide runs"
        )),
        _ => None,
    }
}
