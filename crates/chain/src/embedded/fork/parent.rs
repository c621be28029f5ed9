//! The node that a fork reads from. Nothing else of a fork can reach it, and this only reads.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};

use alloy_primitives::{Address, B256, U256};
use revm::state::AccountInfo;
use rusqlite::Connection;
use serde_json::Value;

use super::Pin;
use super::history::{self, Past};
use crate::embedded::error::Fault;
use crate::embedded::state::Snapshot;
use crate::embedded::store::Store;
use crate::execution::remote::{Fetched, is_pruned};
use crate::execution::{Key, Source, StateError, quantity};
use crate::{ChainError, EmbeddedError, Provider, RpcRequest, TransportError};

#[derive(Debug)]
pub(super) struct Parent {
    node: Provider,
    /// Whether the node has shown that it has the pinned block.
    is_checked: AtomicBool,
}

type Replies = std::vec::IntoIter<Result<Value, ChainError>>;

impl Parent {
    pub(super) fn new(node: &Provider) -> Self {
        Self {
            node: node.fresh(),
            is_checked: AtomicBool::new(false),
        }
    }

    /// The node's answers about its past, in order.
    pub(super) fn ask(&self, pin: &Pin, questions: &[&Past]) -> Result<Replies, EmbeddedError> {
        self.send(pin, questions.iter().map(|past| past.request()).collect())
    }

    fn fetch(&self, pin: &Pin, keys: &[Key]) -> Result<Fetched, EmbeddedError> {
        let mut replies = self.send(pin, Fetched::requests(keys, pin.number))?;
        Fetched::read(keys, &mut replies).map_err(|cause| failure(pin, cause))
    }

    /// State from another chain, or from after a reorganisation, would not fit what is held.
    fn send(&self, pin: &Pin, mut batch: Vec<RpcRequest>) -> Result<Replies, EmbeddedError> {
        if self.is_checked.load(Ordering::Relaxed) {
            return Ok(self.node.request_batch(&batch).into_iter());
        }
        batch.insert(0, RpcRequest::block(pin.number.into()));
        let mut replies = self.node.request_batch(&batch).into_iter();
        let block = replies
            .next()
            .transpose()
            .map_err(|cause| failure(pin, cause))?;
        if quantity(&block.unwrap_or_default()["hash"]) != Some(pin.hash.into()) {
            return Err(EmbeddedError::Diverged { block: pin.number });
        }
        self.is_checked.store(true, Ordering::Relaxed);
        Ok(replies)
    }
}

fn failure(pin: &Pin, cause: ChainError) -> EmbeddedError {
    if is_pruned(&cause) {
        let block = pin.number;
        EmbeddedError::Pruned { block, cause }
    } else {
        EmbeddedError::Parent(cause)
    }
}

/// The parent's state, as far as one request has fetched it. What earlier ones did is in the tables.
pub(super) struct Fetching<'a> {
    parent: &'a Parent,
    pin: &'a Pin,
    accounts: RefCell<HashMap<Address, AccountInfo>>,
    words: RefCell<HashMap<Key, U256>>,
}

impl<'a> Fetching<'a> {
    pub(super) fn new(parent: &'a Parent, pin: &'a Pin) -> Self {
        Self {
            parent,
            pin,
            accounts: RefCell::default(),
            words: RefCell::default(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.accounts.borrow().is_empty() && self.words.borrow().is_empty()
    }

    /// Keeps what was fetched, as rows of the pinned block.
    pub(super) fn save(&self, sql: &Connection) -> Result<(), Fault> {
        let pinned = Snapshot::new(Store::embedded(sql), self.pin.number);
        for (&address, account) in self.accounts.borrow().iter() {
            pinned.insert_account(address, account)?;
        }
        for (&key, &word) in self.words.borrow().iter() {
            match key {
                Key::Slot(address, slot) => pinned.insert_slot(address, slot, word)?,
                Key::BlockHash(number) => history::keep_hash(sql, number, B256::from(word))?,
                Key::Account(_) => {}
            }
        }
        Ok(())
    }
}

impl Source for Fetching<'_> {
    fn account(&self, address: Address) -> Result<Option<AccountInfo>, StateError> {
        Ok(self.accounts.borrow().get(&address).cloned())
    }

    fn word(&self, key: Key) -> Result<Option<U256>, StateError> {
        Ok(self.words.borrow().get(&key).copied())
    }

    fn fetch(&self, keys: &[Key]) -> Result<(), StateError> {
        let fetched = self.parent.fetch(self.pin, keys);
        let fetched = fetched.map_err(|error| StateError(error.into()))?;
        self.accounts.borrow_mut().extend(fetched.accounts);
        self.words.borrow_mut().extend(fetched.words);
        Ok(())
    }

    fn has_batches(&self) -> bool {
        self.parent.node.supports_batches()
    }
}

/// A node's refusal stays one, since callers tell range limits and reverts by it. Any other failure
/// has been retried already.
pub(super) fn passed_on(error: ChainError) -> TransportError {
    match error {
        ChainError::Transport(refusal @ TransportError::Rpc(_)) => refusal,
        other => TransportError::Other(EmbeddedError::Parent(other).into()),
    }
}
