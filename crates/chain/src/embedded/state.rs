//! Accounts, code and storage, as of any block.

use alloy_primitives::{Address, B256, Bytes, U256};
use revm::bytecode::Bytecode;
use revm::primitives::KECCAK_EMPTY;
use revm::state::{AccountInfo, EvmState};
use rusqlite::OptionalExtension;

use super::database::integer;
use super::fork::kept_hash;
use super::store::Store;
use crate::execution::{StateError, bytecode};

/// The state at the end of one block. Each read is one index look-up, however long the chain.
///
/// What has no row is empty on the embedded chain, and on a fork is the parent's. A slot that was
/// set to zero has a row.
#[derive(Clone, Copy)]
pub(super) struct Snapshot<'a> {
    pub(super) store: Store<'a>,
    block: i64,
}

impl<'a> Snapshot<'a> {
    pub(super) fn new(store: Store<'a>, block: u64) -> Self {
        Self {
            store,
            block: integer(block),
        }
    }

    /// The account, perhaps without its code. One that does not exist is empty.
    pub(super) fn account(&self, address: Address) -> Result<AccountInfo, StateError> {
        match (self.account_row(address)?, self.store.fork) {
            (None, Some(fork)) => fork.parent.account(address),
            (row, _) => Ok(row.unwrap_or_default()),
        }
    }

    pub(super) fn code_of(&self, address: Address) -> Result<Bytes, StateError> {
        let account = self.account(address)?;
        match account.code {
            Some(code) => Ok(code.original_bytes()),
            None => Ok(self.code(account.code_hash)?),
        }
    }

    pub(super) fn slot(&self, address: Address, slot: U256) -> Result<U256, StateError> {
        let row = self
            .store
            .prepare_cached(
                "SELECT value FROM storage
                 WHERE address = ? AND slot = ? AND block <= ? ORDER BY block DESC LIMIT 1",
            )?
            .query_row(
                (address.as_slice(), slot.to_be_bytes::<32>(), self.block),
                |row| row.get::<_, [u8; 32]>(0).map(U256::from_be_bytes),
            )
            .optional()?;
        let (None, Some(fork)) = (row, self.store.fork) else {
            return Ok(row.unwrap_or_default());
        };
        // A contract that was deployed on the fork has nothing to find on the parent.
        match Self::new(self.store, fork.pin.number).account_row(address)? {
            Some(pinned) if pinned.has_no_code_and_nonce() => Ok(U256::ZERO),
            _ => fork.parent.slot(address, slot),
        }
    }

    /// Records what this snapshot's block changed.
    pub(super) fn commit(&self, changes: &EvmState) -> Result<(), StateError> {
        for (&address, account) in changes.iter().filter(|(_, account)| account.is_touched()) {
            if account.is_selfdestructed() {
                // Since EIP-6780 only a contract made in the same transaction is destroyed, so it
                // has no stored slots to clear. Its address may have held ether before.
                self.set_account(address, &AccountInfo::default())?;
                continue;
            }
            self.set_account(address, &account.info)?;
            for (&slot, value) in account.changed_storage_slots() {
                self.insert_slot(address, slot, value.present_value)?;
            }
        }
        Ok(())
    }

    /// Records an account as of this snapshot's block, if it has changed.
    pub(super) fn set_account(
        &self,
        address: Address,
        account: &AccountInfo,
    ) -> Result<(), StateError> {
        let before = self.account(address)?;
        if (before.nonce, before.balance, before.code_hash)
            != (account.nonce, account.balance, account.code_hash)
        {
            self.insert_account(address, account)?;
        }
        Ok(())
    }

    /// Two processes may fetch the same state of a fork's parent, so a row may be there already.
    pub(super) fn insert_account(
        &self,
        address: Address,
        account: &AccountInfo,
    ) -> rusqlite::Result<()> {
        if let Some(code) = account.code.as_ref().filter(|code| !code.is_empty()) {
            self.store
                .prepare_cached("INSERT OR IGNORE INTO code VALUES (?, ?)")?
                .execute((account.code_hash.0, code.original_byte_slice()))?;
        }
        self.store
            .prepare_cached("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?, ?, ?)")?
            .execute((
                address.as_slice(),
                self.block,
                account.nonce.cast_signed(),
                account.balance.to_be_bytes::<32>(),
                account.code_hash.0,
            ))?;
        Ok(())
    }

    pub(super) fn insert_slot(
        &self,
        address: Address,
        slot: U256,
        value: U256,
    ) -> rusqlite::Result<()> {
        let [slot, value] = [slot, value].map(|word| word.to_be_bytes::<32>());
        self.store
            .prepare_cached("INSERT OR REPLACE INTO storage VALUES (?, ?, ?, ?)")?
            .execute((address.as_slice(), slot, self.block, value))?;
        Ok(())
    }

    fn account_row(&self, address: Address) -> rusqlite::Result<Option<AccountInfo>> {
        self.store
            .prepare_cached(
                "SELECT nonce, balance, code_hash FROM accounts
                 WHERE address = ? AND block <= ? ORDER BY block DESC LIMIT 1",
            )?
            .query_row((address.as_slice(), self.block), |row| {
                let (nonce, balance, code_hash): (i64, [u8; 32], [u8; 32]) = row.try_into()?;
                Ok(AccountInfo {
                    nonce: nonce.cast_unsigned(),
                    balance: U256::from_be_bytes(balance),
                    code_hash: code_hash.into(),
                    code: None,
                    ..AccountInfo::default()
                })
            })
            .optional()
    }

    fn code(&self, hash: B256) -> rusqlite::Result<Bytes> {
        if hash == KECCAK_EMPTY {
            return Ok(Bytes::new());
        }
        self.store
            .prepare_cached("SELECT code FROM code WHERE hash = ?")?
            .query_row([hash.0], |row| row.get::<_, Vec<u8>>(0).map(Bytes::from))
    }
}

impl From<rusqlite::Error> for StateError {
    fn from(error: rusqlite::Error) -> Self {
        Self(error.into())
    }
}

impl revm::Database for Snapshot<'_> {
    type Error = StateError;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, StateError> {
        Ok(Some(self.account(address)?).filter(|account| !account.is_empty()))
    }

    fn code_by_hash(&mut self, hash: B256) -> Result<Bytecode, StateError> {
        Ok(bytecode(self.code(hash)?))
    }

    fn storage(&mut self, address: Address, slot: U256) -> Result<U256, StateError> {
        self.slot(address, slot)
    }

    fn block_hash(&mut self, number: u64) -> Result<B256, StateError> {
        if let Some(fork) = self.store.fork.filter(|fork| number <= fork.pin.number) {
            let kept = kept_hash(&self.store, number)?;
            return kept.map_or_else(|| fork.parent.block_hash(number), Ok);
        }
        let mut select = self
            .store
            .prepare_cached("SELECT hash FROM blocks WHERE number = ?")?;
        Ok(B256::new(
            select.query_row([integer(number)], |row| row.get(0))?,
        ))
    }
}
