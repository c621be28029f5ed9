//! What the embedded chain and simulation share of revm.

mod call_tree;
mod foreign;
mod frame;
mod guess;
mod halt;
mod hard_fork;
mod header;
mod payment;
pub(crate) mod remote;
mod tracer;

use std::time::{SystemTime, UNIX_EPOCH};

use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use revm::bytecode::Bytecode;
use revm::context::result::{EVMError, ResultAndState};
use revm::context::{BlockEnv, CfgEnv, TxEnv};
use revm::database_interface::DBErrorMarker;
use revm::handler::MainnetContext;
use revm::inspector::InspectorHandler;
use revm::primitives::hardfork::SpecId;
use revm::state::AccountInfo;
use revm::{Context, Database, ExecuteEvm, MainBuilder, MainContext};

pub use frame::{Frame, FrameKind};
pub(crate) use guess::{Key, Reader, Source, settle};
pub(crate) use halt::{INVALID_OPCODE, halt_in_words};
pub(crate) use hard_fork::CANDIDATES;
pub(crate) use header::{Header, quantity};
use payment::Lenient;
pub(crate) use payment::Payment;
pub(crate) use tracer::Tracer;

/// The state that a transaction runs on. It is a trait object so that revm is compiled only once.
pub(crate) type Db<'a> = &'a mut dyn Database<Error = StateError>;

/// The outcome of a transaction and the state it left, or why it could not run.
pub(crate) type Execution = Result<ResultAndState, EVMError<StateError>>;

/// State could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct StateError(pub(crate) Box<dyn std::error::Error + Send + Sync>);

impl DBErrorMarker for StateError {}

/// The chain, rules and block that a transaction runs in.
#[derive(Clone, Debug)]
pub(crate) struct Environment {
    pub(crate) chain_id: u64,
    pub(crate) fork: SpecId,
    pub(crate) block: BlockEnv,
    /// On Arbitrum, the block's own number, which only ArbSys tells a contract.
    pub(crate) arbitrum_block: Option<u64>,
}

impl Environment {
    /// Runs a transaction as a miner does: checked in full, and paid for.
    pub(crate) fn transact(&self, state: Db<'_>, transaction: TxEnv) -> Execution {
        self.context(state).build_mainnet().transact(transaction)
    }

    /// Runs a transaction from any sender, at any nonce and whatever fees it offers.
    pub(crate) fn rehearse(
        &self,
        state: Db<'_>,
        transaction: TxEnv,
        payment: Payment,
        tracer: &mut Tracer,
    ) -> Execution {
        tracer.arbitrum_block = self.arbitrum_block;
        let mut evm = self
            .context(state)
            .with_tx(transaction)
            .build_mainnet_with_inspector(tracer);
        // revm would hold back the gas over EIP-7825's cap, which binds neither calls nor other chains.
        evm.ctx.cfg.tx_gas_limit_cap = Some(u64::MAX);
        let result = Lenient::new(payment).inspect_run(&mut evm)?;
        Ok(ResultAndState::new(result, evm.finalize()))
    }

    fn context<'a>(&self, state: Db<'a>) -> MainnetContext<Db<'a>> {
        Context::mainnet()
            .with_db(state)
            .with_cfg(CfgEnv::new_with_spec(self.fork).with_chain_id(self.chain_id))
            .with_block(self.block.clone())
    }
}

/// Code as revm runs it. Code that only looks like an EIP-7702 delegation is ordinary code.
pub(crate) fn bytecode(code: Bytes) -> Bytecode {
    Bytecode::new_raw_checked(code.clone()).unwrap_or_else(|_| Bytecode::new_legacy(code))
}

/// An account as revm runs it.
pub(crate) fn account(balance: U256, nonce: u64, code: Bytes) -> AccountInfo {
    AccountInfo::new(balance, nonce, keccak256(&code), bytecode(code))
}

/// The contract whose code an account runs under EIP-7702, if it has delegated.
pub(crate) fn delegate(account: &AccountInfo) -> Option<Address> {
    account.code.as_ref()?.eip7702_address()
}

/// The present, in seconds since 1970.
pub(crate) fn wall_clock() -> u64 {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .map_or(0, |time| time.as_secs())
}

/// The PREVRANDAO of a block yet to be mined. It follows from the parent, so that a call, a
/// simulation and the send after them all see the same on the embedded chain.
pub(crate) fn next_randao(parent_hash: B256) -> B256 {
    keccak256(parent_hash)
}

/// EIP-1559's base fee for the block after one with these figures, however odd they are.
pub(crate) fn next_base_fee(base_fee: u64, gas_used: u64, gas_limit: u64) -> u64 {
    let target = gas_limit / 2;
    let change = (u128::from(base_fee) * u128::from(gas_used.abs_diff(target)))
        .checked_div(u128::from(target) * 8)
        .map_or(0, |change| u64::try_from(change).unwrap_or(u64::MAX));
    if gas_used > target {
        base_fee.saturating_add(change.max(1))
    } else {
        base_fee.saturating_sub(change)
    }
}

#[cfg(test)]
mod tests {
    use alloy_eips::eip1559::{BaseFeeParams, calc_next_block_base_fee};

    use super::*;

    #[test]
    fn the_base_fee_moves_as_alloy_has_it() {
        for fee in [0, 7, 8, 1_000_000_000] {
            for used in [0, 21_000, 15_000_000, 15_000_001, 30_000_000] {
                let expected =
                    calc_next_block_base_fee(used, 30_000_000, fee, BaseFeeParams::ethereum());
                assert_eq!(next_base_fee(fee, used, 30_000_000), expected);
            }
        }
    }

    #[test]
    fn odd_blocks_have_a_base_fee_too() {
        assert_eq!(next_base_fee(5, 0, 0), 5);
        assert_eq!(next_base_fee(u64::MAX, u64::MAX, 2), u64::MAX);
    }
}
