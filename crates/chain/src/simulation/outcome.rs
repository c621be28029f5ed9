//! What a simulation found.

use std::collections::HashMap;

use alloy_primitives::{Address, B256, Bytes, U256};
use revm::context::TxEnv;
use revm::context::result::{ExecutionResult, ResultAndState};
use revm::state::EvmState;

use crate::Log;
use crate::execution::{Frame, FrameKind, Tracer, delegate, halt_in_words};

/// What a transaction would do. One that fails has no logs, storage changes or transfers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// Whether it would succeed.
    pub success: bool,
    /// What it returns, or its revert data. A creation returns the new contract's code.
    pub output: Bytes,
    /// Why it stopped, if it neither returned nor reverted: `out of gas`, for one.
    pub halt: Option<String>,
    /// The gas that it would pay for, after refunds. Its gas limit may need to be higher.
    pub gas_used: u64,
    /// The logs that it emits, in order.
    pub logs: Vec<Log>,
    /// The slots that end with another value than they began with, by address and then by slot.
    pub storage: Vec<StorageChange>,
    /// The ether that it moves, in order, by inner calls and self-destructs too. Fees are left out.
    pub transfers: Vec<Transfer>,
    /// Inputs of `KECCAK256` by their hash, which tell a mapping's key from its slot.
    /// It holds those no longer than 1 KiB, up to 16 MiB in all.
    pub preimages: HashMap<B256, Bytes>,
    /// The contract that it deploys.
    pub created: Option<Address>,
    /// The block whose state it read. It ran as part of the next one.
    pub block_number: u64,
    /// The call tree.
    pub trace: Frame,
    /// The accounts whose code it changes under EIP-7702, by address. These hold even if it fails.
    pub delegations: Vec<Delegation>,
    /// Whether it read its block, its gas price or the gas that was left. If so, a node's
    /// `eth_call` may rightly return something else.
    pub reads_environment: bool,
    /// Why the chain may run it otherwise, each as a clause: it met code that is not the EVM's, an
    /// unknown opcode, or a precompile of another chain. If there is any, its effects are no facts.
    pub doubts: Vec<String>,
}

/// An account that begins or ceases to run a contract's code as its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delegation {
    /// The account that signed the authorisation.
    pub account: Address,
    /// The contract whose code it runs from now on, if any.
    pub delegate: Option<Address>,
}

/// A storage slot that a transaction changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StorageChange {
    /// The account that has the slot.
    pub address: Address,
    /// The slot's number.
    pub slot: U256,
    /// The slot's value before the transaction.
    pub before: B256,
    /// The slot's value afterwards.
    pub after: B256,
}

/// Ether that moves from one account to another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// Who pays.
    pub from: Address,
    /// Who is paid. It is the zero address if a self-destruct burns the ether.
    pub to: Address,
    /// The amount in wei.
    pub value: U256,
}

impl Simulation {
    pub(super) fn new(
        transaction: &TxEnv,
        outcome: &ResultAndState,
        mut tracer: Tracer,
        block_number: u64,
    ) -> Self {
        let ResultAndState { result, state } = outcome;
        let logs = if result.is_success() {
            result.logs()
        } else {
            &[]
        };
        let halt = match result {
            ExecutionResult::Halt { reason, .. } => Some(halt_in_words(reason)),
            _ => None,
        };
        // Gas can run out before the first frame begins.
        let mut trace = tracer.take_tree().unwrap_or_else(|| Frame {
            kind: if transaction.kind.is_create() {
                FrameKind::Create
            } else {
                FrameKind::Call
            },
            from: transaction.caller,
            to: transaction.kind.into_to(),
            value: transaction.value,
            input: transaction.data.clone(),
            halt: halt.clone(),
            ..Frame::default()
        });
        (trace.gas, trace.gas_used) = (transaction.gas_limit, result.tx_gas_used());
        Self {
            success: result.is_success(),
            output: result.output().cloned().unwrap_or_default(),
            halt,
            gas_used: result.tx_gas_used(),
            logs: logs
                .iter()
                .map(|log| Log::new(log.address, log.topics().to_vec(), log.data.data.clone()))
                .collect(),
            storage: storage_changes(state),
            transfers: tracer
                .transfers
                .into_iter()
                .map(|(from, to, value)| Transfer { from, to, value })
                .collect(),
            preimages: tracer.preimages,
            created: result.created_address(),
            block_number,
            trace,
            delegations: delegations(state),
            reads_environment: tracer.reads_environment,
            doubts: tracer.doubts,
        }
    }
}

fn delegations(state: &EvmState) -> Vec<Delegation> {
    let changed = state.iter().filter_map(|(&address, account)| {
        let (before, after) = (account.original_info(), &account.info);
        // Nothing but an authorisation changes the code of an account that is not being created.
        let is_changed = before.code_hash != after.code_hash && !account.is_created();
        is_changed.then(|| Delegation {
            account: address,
            delegate: delegate(after),
        })
    });
    let mut changed: Vec<_> = changed.collect();
    changed.sort_unstable_by_key(|delegation| delegation.account);
    changed
}

fn storage_changes(state: &EvmState) -> Vec<StorageChange> {
    let mut changes = Vec::new();
    for (&address, account) in state
        .iter()
        .filter(|(_, account)| !account.is_selfdestructed())
    {
        changes.extend(
            account
                .changed_storage_slots()
                .map(|(&slot, value)| StorageChange {
                    address,
                    slot,
                    before: value.original_value.into(),
                    after: value.present_value.into(),
                }),
        );
    }
    changes.sort_unstable_by_key(|change| (change.address, change.slot));
    changes
}
