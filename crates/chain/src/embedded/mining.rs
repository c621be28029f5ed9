//! Making blocks.

use std::cmp::Ordering;

use abide_primitives::signature;
use abide_wallet::DEV_ADDRESSES;
use alloy_consensus::proofs::{calculate_receipt_root, calculate_transaction_root};
use alloy_consensus::{Header, Receipt, ReceiptEnvelope, Transaction, TxEnvelope};
use alloy_eips::{Decodable2718, Typed2718};
use alloy_primitives::{Address, B256, U256};
use revm::context::TxEnv;
use revm::context::result::InvalidTransaction;
use revm::state::AccountInfo;
use rusqlite::Connection;

use super::block::{Block, clock_data, empty_header};
use super::error::Fault;
use super::params::Tag;
use super::state::Snapshot;
use super::store::Store;
use super::transaction::Mined;
use super::{fees, logs};
use crate::execution::{Execution, Payment, wall_clock};

/// 10,000 ether.
const DEV_BALANCE: u128 = 10_000 * 10_u128.pow(18);
/// The last second of the year 9999.
const MAX_TIME: u64 = 253_402_300_799;

/// Writes block 0 into empty tables.
pub(super) fn genesis(sql: &Connection) -> Result<(), Fault> {
    // A hash of its own keeps what is remembered about a deleted chain from applying to this one.
    let mut identity = [0; 32];
    getrandom::fill(&mut identity)
        .map_err(|error| Fault::Storage(format!("no randomness: {error}").into()))?;
    let header = Header {
        timestamp: wall_clock(),
        extra_data: identity.into(),
        base_fee_per_gas: Some(fees::FIRST_BASE_FEE),
        ..empty_header()
    };
    Block::insert(sql, &header)?;
    for address in DEV_ADDRESSES {
        Snapshot::new(Store::embedded(sql), 0)
            .set_account(address, &AccountInfo::from_balance(U256::from(DEV_BALANCE)))?;
    }
    Ok(())
}

/// A signed transaction and its sender.
pub(super) fn decode(raw: &[u8]) -> Result<(TxEnvelope, Address), Fault> {
    if raw.first() == Some(&alloy_consensus::constants::EIP4844_TX_TYPE_ID) {
        return Err(no_blobs());
    }
    let envelope = TxEnvelope::decode_2718_exact(raw)
        .map_err(|error| Fault::invalid(format!("failed to decode signed transaction: {error}")))?;
    // EIP-2: only the lower of a signature's two forms is valid.
    let key = Some(envelope.signature())
        .filter(|signed| signed.normalize_s().is_none())
        .and_then(|signed| signature::recover(&envelope.signature_hash(), signed).ok())
        .ok_or_else(|| Fault::refused("invalid sender: invalid transaction v, r, s values"))?;
    Ok((envelope, key.address()))
}

pub(super) fn no_blobs() -> Fault {
    Fault::refused("transaction type not supported: the embedded chain keeps no blobs")
}

/// Mines a block of this one transaction, which may revert, and gives the transaction's hash.
pub(super) fn mine(store: Store<'_>, envelope: TxEnvelope, sender: Address) -> Result<B256, Fault> {
    let sql = &*store;
    let hash = *envelope.tx_hash();
    if Mined::with_hash(sql, hash)?.is_some() {
        return Err(Fault::refused("already known"));
    }
    let parent = Block::get(sql, Tag::Latest)?;
    let mut header = parent.next();
    if envelope.chain_id().is_some_and(|id| id != store.chain_id()) {
        return Err(Fault::other_chain(store.chain_id()));
    }
    let state = Snapshot::new(store, parent.header.number);
    let outcome = execute(state, &header, executable(&envelope, sender))?;

    let success = outcome.result.is_success();
    header.gas_used = outcome.result.tx_gas_used();
    let logs = if success {
        outcome.result.into_logs()
    } else {
        Vec::new()
    };
    Snapshot::new(store, header.number).commit(&outcome.state)?;
    logs::insert(sql, header.number, &logs)?;

    let receipt = Receipt {
        status: success.into(),
        cumulative_gas_used: header.gas_used,
        logs,
    }
    .with_bloom();
    header.logs_bloom = receipt.logs_bloom;
    header.receipts_root =
        calculate_receipt_root(&[ReceiptEnvelope::from_typed(envelope.tx_type(), receipt)]);
    header.transactions_root = calculate_transaction_root(std::slice::from_ref(&envelope));
    Block::insert(sql, &header)?;
    Mined {
        block: header.number,
        sender,
        success,
        envelope,
    }
    .insert(sql)?;
    Ok(hash)
}

fn execute(mut state: Snapshot<'_>, header: &Header, transaction: TxEnv) -> Execution {
    let (store, environment) = (state.store, state.store.environment(header));
    if store.fork.is_none() {
        return environment.transact(&mut state, transaction);
    }
    // A fork lets contracts send, and takes a fee only from those who offer one and have it.
    let (tx, next) = (transaction.nonce, state.account(transaction.caller)?.nonce);
    let (gas_limit, cap) = (transaction.gas_limit, store.gas_cap(&environment));
    let invalid = match tx.cmp(&next) {
        Ordering::Less => InvalidTransaction::NonceTooLow { tx, state: next },
        Ordering::Greater => InvalidTransaction::NonceTooHigh { tx, state: next },
        _ if gas_limit > cap => InvalidTransaction::TxGasLimitGreaterThanCap { gas_limit, cap },
        _ => {
            return environment.rehearse(
                &mut state,
                transaction,
                Payment::Full,
                &mut store.tracer(),
            );
        }
    };
    Err(invalid.into())
}

/// Mines an empty block `seconds` ahead, from which the clock runs on, and gives its timestamp.
pub(super) fn warp(store: Store<'_>, seconds: u64) -> Result<u64, Fault> {
    let mut header = Block::get(&store, Tag::Latest)?.next();
    let time = header
        .timestamp
        .checked_add(seconds)
        .filter(|&time| time <= MAX_TIME);
    header.timestamp = time.ok_or_else(|| Fault::refused("the clock cannot pass the year 9999"))?;
    header.extra_data = clock_data(header.timestamp, wall_clock());
    Block::insert(&store, &header)?;
    Ok(header.timestamp)
}

/// Mines a block with no transaction, in which an account's balance becomes `wei`.
pub(super) fn set_balance(store: Store<'_>, address: Address, wei: U256) -> Result<(), Fault> {
    let header = Block::get(&store, Tag::Latest)?.next();
    let state = Snapshot::new(store, header.number);
    state.set_account(address, &state.account(address)?.with_balance(wei))?;
    Block::insert(&store, &header)
}

fn executable(envelope: &TxEnvelope, sender: Address) -> TxEnv {
    let mut transaction = TxEnv {
        tx_type: envelope.ty(),
        caller: sender,
        gas_limit: envelope.gas_limit(),
        gas_price: envelope.max_fee_per_gas(),
        gas_priority_fee: envelope.max_priority_fee_per_gas(),
        kind: envelope.kind(),
        value: envelope.value(),
        data: envelope.input().clone(),
        nonce: envelope.nonce(),
        chain_id: envelope.chain_id(),
        access_list: envelope.access_list().cloned().unwrap_or_default(),
        ..TxEnv::default()
    };
    transaction
        .set_signed_authorization(envelope.authorization_list().unwrap_or_default().to_vec());
    transaction
}
