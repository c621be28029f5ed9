//! Accounts, code and storage, as of any block.

use alloy_primitives::{Address, B256, Bytes, U256};
use revm::bytecode::Bytecode;
use revm::primitives::KECCAK_EMPTY;
use revm::state::{AccountInfo, EvmState};
use rusqlite::{Connection, OptionalExtension};

use super::database::integer;
use crate::execution::{StateError, bytecode};

/// The state at the end of one block. Each read is one index look-up, however long the chain.
#[derive(Clone, Copy)]
pub(super) struct Snapshot<'a> {
    sql: &'a Connection,
    block: i64,
}

impl<'a> Snapshot<'a> {
    pub(super) fn new(sql: &'a Connection, block: u64) -> Self {
        Self {
            sql,
            block: integer(block),
        }
    }

    /// The account without its code. One that does not exist is empty.
    pub(super) fn account(&self, address: Address) -> rusqlite::Result<AccountInfo> {
        self.sql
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
            .map(Option::unwrap_or_default)
    }

    pub(super) fn code(&self, hash: B256) -> rusqlite::Result<Bytes> {
        if hash == KECCAK_EMPTY {
            return Ok(Bytes::new());
        }
        self.sql
            .prepare_cached("SELECT code FROM code WHERE hash = ?")?
            .query_row([hash.0], |row| row.get::<_, Vec<u8>>(0).map(Bytes::from))
    }

    pub(super) fn slot(&self, address: Address, slot: U256) -> rusqlite::Result<U256> {
        self.sql
            .prepare_cached(
                "SELECT value FROM storage
                 WHERE address = ? AND slot = ? AND block <= ? ORDER BY block DESC LIMIT 1",
            )?
            .query_row(
                (address.as_slice(), slot.to_be_bytes::<32>(), self.block),
                |row| row.get::<_, [u8; 32]>(0).map(U256::from_be_bytes),
            )
            .optional()
            .map(Option::unwrap_or_default)
    }

    /// Records what this snapshot's block changed.
    pub(super) fn commit(&self, changes: &EvmState) -> rusqlite::Result<()> {
        for (&address, account) in changes.iter().filter(|(_, account)| account.is_touched()) {
            if account.is_selfdestructed() {
                // Since EIP-6780 only a contract made in the same transaction is destroyed, so it
                // has no stored slots to clear. Its address may have held ether before.
                self.set_account(address, &AccountInfo::default())?;
                continue;
            }
            self.set_account(address, &account.info)?;
            for (slot, value) in account.changed_storage_slots() {
                self.sql
                    .prepare_cached("INSERT INTO storage VALUES (?, ?, ?, ?)")?
                    .execute((
                        address.as_slice(),
                        slot.to_be_bytes::<32>(),
                        self.block,
                        value.present_value.to_be_bytes::<32>(),
                    ))?;
            }
        }
        Ok(())
    }

    /// Records an account as of this snapshot's block, if it has changed.
    pub(super) fn set_account(
        &self,
        address: Address,
        account: &AccountInfo,
    ) -> rusqlite::Result<()> {
        let before = self.account(address)?;
        if (before.nonce, before.balance, before.code_hash)
            == (account.nonce, account.balance, account.code_hash)
        {
            return Ok(());
        }
        if before.code_hash != account.code_hash
            && let Some(code) = &account.code
        {
            self.sql
                .prepare_cached("INSERT OR IGNORE INTO code VALUES (?, ?)")?
                .execute((account.code_hash.0, code.original_byte_slice()))?;
        }
        self.sql
            .prepare_cached("INSERT INTO accounts VALUES (?, ?, ?, ?, ?)")?
            .execute((
                address.as_slice(),
                self.block,
                account.nonce.cast_signed(),
                account.balance.to_be_bytes::<32>(),
                account.code_hash.0,
            ))?;
        Ok(())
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
        Ok(self.slot(address, slot)?)
    }

    fn block_hash(&mut self, number: u64) -> Result<B256, StateError> {
        let mut select = self
            .sql
            .prepare_cached("SELECT hash FROM blocks WHERE number = ?")?;
        Ok(B256::new(
            select.query_row([integer(number)], |row| row.get(0))?,
        ))
    }
}
