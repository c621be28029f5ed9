//! A node's state at one block, fetched as it is needed and then held.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};

use alloy_primitives::{Address, B256, U256};
use revm::state::AccountInfo;

use super::SimulationError;
use super::line::{Budget, Line, Reply};
use crate::execution::remote::{Fetched, is_pruned, listed_keys};
use crate::execution::{Key, Source, StateError};
use crate::{ChainError, RpcRequest, TransportError};

/// The state at the end of one block.
#[derive(Debug)]
pub(super) struct Node {
    line: Line,
    pub(super) block: u64,
    held: Mutex<Held>,
}

#[derive(Debug, Default)]
struct Held {
    accounts: HashMap<Address, AccountInfo>,
    storage: HashMap<Address, HashMap<U256, U256>>,
    hashes: HashMap<u64, U256>,
    /// What access lists have named, to go along with the next fetch.
    expected: Vec<Key>,
    /// Whether the node was asked for an access list since the last fetch.
    is_listed: bool,
    lacks_access_lists: bool,
}

impl Held {
    fn word(&self, key: Key) -> Option<U256> {
        match key {
            Key::Slot(address, slot) => self.storage.get(&address)?.get(&slot).copied(),
            Key::BlockHash(number) => self.hashes.get(&number).copied(),
            Key::Account(_) => None,
        }
    }

    fn has(&self, key: Key) -> bool {
        match key {
            Key::Account(address) => self.accounts.contains_key(&address),
            _ => self.word(key).is_some(),
        }
    }
}

impl Node {
    pub(super) fn new(line: Line, block: u64, hash: Option<B256>) -> Self {
        let held = Held {
            hashes: hash.map(|hash| (block, hash.into())).into_iter().collect(),
            ..Held::default()
        };
        Self {
            line,
            block,
            held: Mutex::new(held),
        }
    }

    /// Takes the reply to `eth_createAccessList`. It only saves trips, so a failure is no error.
    pub(super) fn expect_listed(&self, reply: Reply) {
        let mut held = self.held();
        held.is_listed = true;
        match reply {
            Ok(reply) => held.expected.extend(listed_keys(&reply["accessList"])),
            Err(ChainError::Transport(TransportError::Rpc(error))) => {
                held.lacks_access_lists |= error.code == -32601;
            }
            Err(_) => {}
        }
    }

    /// This state for one piece of work, which asks for `access_list` if it has to fetch at all.
    pub(super) fn within(&self, budget: Budget, access_list: Option<RpcRequest>) -> Fetcher<'_> {
        Fetcher {
            node: self,
            budget,
            access_list: RefCell::new(access_list),
        }
    }

    fn held(&self) -> MutexGuard<'_, Held> {
        // Nothing is ever held in part.
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Fetcher<'a> {
    node: &'a Node,
    budget: Budget,
    access_list: RefCell<Option<RpcRequest>>,
}

impl Source for Fetcher<'_> {
    fn account(&self, address: Address) -> Result<Option<AccountInfo>, StateError> {
        Ok(self.node.held().accounts.get(&address).cloned())
    }

    fn word(&self, key: Key) -> Result<Option<U256>, StateError> {
        Ok(self.node.held().word(key))
    }

    fn fetch(&self, keys: &[Key]) -> Result<(), StateError> {
        let (node, mut held) = (self.node, self.node.held());
        let mut wanted = BTreeSet::from_iter(keys.iter().copied());
        let expected = std::mem::take(&mut held.expected).into_iter();
        wanted.extend(expected.filter(|&key| !held.has(key)));
        let is_worth_asking =
            !std::mem::take(&mut held.is_listed) && !held.lacks_access_lists && self.has_batches();
        drop(held);

        let keys = Vec::from_iter(wanted);
        let mut batch = Fetched::requests(&keys, node.block);
        batch.extend(self.access_list.take().filter(|_| is_worth_asking));
        let mut replies = node.line.ask(batch, &self.budget)?;
        let fetched = Fetched::read(&keys, &mut replies).map_err(|cause| {
            if is_pruned(&cause) {
                let block = node.block;
                SimulationError::Pruned { block, cause }
            } else {
                cause.into()
            }
        })?;
        replies.for_each(|list| node.expect_listed(list));

        let mut held = node.held();
        held.accounts.extend(fetched.accounts);
        for (key, word) in fetched.words {
            match key {
                Key::Slot(address, slot) => {
                    held.storage.entry(address).or_default().insert(slot, word)
                }
                Key::BlockHash(number) => held.hashes.insert(number, word),
                Key::Account(_) => None,
            };
        }
        Ok(())
    }

    fn has_batches(&self) -> bool {
        self.node.line.has_batches
    }
}
