//! `eth_call` and `eth_estimateGas`.

use alloy_primitives::{Bytes, U256};
use revm::context::TxEnv;
use revm::context::result::{ExecutionResult, HaltReason};
use serde_json::json;

use super::block::Block;
use super::draft::Draft;
use super::error::Fault;
use super::params::Tag;
use super::state::Snapshot;
use super::store::Store;
use crate::RpcError;
use crate::execution::{Environment, Payment, halt_in_words};

/// The most gas for a call, as in geth. A view may use more than a transaction can.
const CALL_GAS_CAP: u64 = 50_000_000;
/// The gas that a call with ether hands on for free, and that `SSTORE` wants left over.
const STIPEND: u64 = 2300;

pub(super) fn call(sql: Store<'_>, draft: &Draft, tag: Tag) -> Result<Bytes, Fault> {
    let (result, _) = Stage::at(sql, tag)?.run(draft.executable(sql, CALL_GAS_CAP, 0)?)?;
    output(result)
}

/// A gas limit, within 2% of the least, at which the transaction does what it does with the most.
pub(super) fn estimate(sql: Store<'_>, draft: &Draft, tag: Tag) -> Result<u64, Fault> {
    let stage = Stage::at(sql, tag)?;
    let price = u128::from(stage.environment.block.basefee) + sql.tip();
    let transaction = draft.executable(sql, sql.gas_cap(&stage.environment), price)?;

    let mut enough = transaction.gas_limit;
    let (best, failed_frames) = stage.run(transaction.clone())?;
    sql.stop_if_guessed()?;
    if let ExecutionResult::Halt {
        reason: HaltReason::OutOfGas(_),
        ..
    } = best
    {
        return Err(Fault::refused(format!(
            "gas required exceeds allowance ({enough})"
        )));
    }
    // Refunds come only at the end, so the limit must cover what was spent before them.
    let spent = best.gas().total_gas_spent().max(best.tx_gas_used());
    let logs = best.logs().len();
    output(best)?;

    // Success alone is not enough: a contract may catch an inner call that ran out of gas.
    let suffices = |gas_limit: u64| -> Result<bool, Fault> {
        let (result, failed) = stage.run(TxEnv {
            gas_limit,
            ..transaction.clone()
        })?;
        Ok(result.is_success() && failed <= failed_frames && result.logs().len() == logs)
    };
    if suffices(spent)? {
        return Ok(spent);
    }
    let mut short = spent;
    // Each call keeps back a 64th of the gas (EIP-150). Allowing for one is usually right.
    let mut guess = (spent + STIPEND) * 64 / 63;
    while enough.saturating_sub(short) > enough / 64 {
        guess = guess.min(short.midpoint(enough));
        if suffices(guess)? {
            enough = guess;
        } else {
            short = guess;
        }
        guess = short * 2;
    }
    Ok(enough)
}

/// The state and block that a call runs in.
struct Stage<'a> {
    state: Snapshot<'a>,
    environment: Environment,
}

impl<'a> Stage<'a> {
    fn at(sql: Store<'a>, tag: Tag) -> Result<Self, Fault> {
        let block = Block::get(&sql, tag)?;
        let state = Snapshot::new(sql, block.header.number);
        // The latest block may be days old, as time passes here with no blocks mined.
        let header = if tag == Tag::Latest {
            block.next()
        } else {
            block.header
        };
        Ok(Self {
            state,
            environment: sql.environment(&header),
        })
    }

    /// The result, and how many calls and creations failed on the way.
    fn run(&self, transaction: TxEnv) -> Result<(ExecutionResult, usize), Fault> {
        let (mut state, mut trace) = (self.state, self.state.store.tracer());
        let outcome =
            self.environment
                .rehearse(&mut state, transaction, Payment::None, &mut trace)?;
        Ok((outcome.result, trace.failed_frames))
    }
}

fn output(result: ExecutionResult) -> Result<Bytes, Fault> {
    match result {
        ExecutionResult::Success { output, .. } => Ok(output.into_data()),
        ExecutionResult::Revert { output, .. } => {
            let message = match reason(&output) {
                Some(reason) => format!("execution reverted: {reason}"),
                None => "execution reverted".into(),
            };
            Err(Fault::Refused(
                RpcError::new(3, message).with_data(json!(output)),
            ))
        }
        ExecutionResult::Halt { reason, .. } => Err(Fault::refused(halt_in_words(&reason))),
    }
}

/// The text of an `Error(string)` as compilers lay it out.
fn reason(data: &[u8]) -> Option<&str> {
    let (offset, rest) = data
        .strip_prefix(&[0x08, 0xc3, 0x79, 0xa0])?
        .split_first_chunk::<32>()?;
    let (length, text) = rest.split_first_chunk::<32>()?;
    let length = usize::try_from(U256::from_be_bytes(*length)).ok()?;
    std::str::from_utf8(text.get(..length)?)
        .ok()
        .filter(|_| U256::from_be_bytes(*offset) == 32)
}
