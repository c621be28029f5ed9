//! A fork: the embedded chain over a remote parent.

mod answering;
mod history;
mod parent;
mod pin;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use alloy_primitives::{Address, B256, U256};

use super::database::{Database, Kind};
use super::error::Fault;
use super::store::{Forked, Store};
use super::{EmbeddedError, mining};
use crate::execution::settle;
use crate::{BlockId, Provider};
pub(super) use history::kept_hash;
use parent::{Fetching, Parent};
pub(super) use pin::Pin;

/// A local copy of another chain, pinned at one block, on which to rehearse.
///
/// It has that chain's id, rules, clock and past. State that it has not written comes from the node,
/// once, and the node is only ever read. Gas is free, and any account acts by its address alone,
/// contracts too: a [`Provider`] on a fork asks no signer to sign, since the signature would be
/// good on the chain itself. Clones share one fork.
///
/// ```
/// use abide_chain::{BlockId, Embedded, Fork, Provider, Request};
/// use abide_primitives::{Address, U256};
/// use abide_wallet::WatchOnly;
///
/// let chain = Provider::new(Embedded::in_memory()?); // or Provider::connect(url)?
/// let fork = Fork::in_memory(&chain, BlockId::Latest)?;
/// let (whale, payee) = (Address::repeat_byte(1), Address::repeat_byte(2));
/// fork.set_balance(whale, U256::from(5))?;
///
/// let copy = fork.provider();
/// copy.send(&Request::payment(payee, U256::from(5)), &WatchOnly::new(whale))?.wait()?;
/// assert_eq!(copy.balance(payee, BlockId::Latest)?, U256::from(5));
/// assert_eq!(chain.balance(payee, BlockId::Latest)?, U256::ZERO);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fork(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    database: Mutex<Database>,
    parent: Parent,
    pin: Pin,
}

impl Fork {
    /// Opens the fork in the SQLite file at `path`. If there is none, it is made, pinned at `block`.
    ///
    /// A fork that exists keeps its own block, and opens without the node.
    ///
    /// # Errors
    ///
    /// If the file holds something else or has a newer format, or the node cannot give the block.
    pub fn open(
        path: impl AsRef<Path>,
        parent: &Provider,
        block: BlockId,
    ) -> Result<Self, EmbeddedError> {
        Self::new(Database::connect(path.as_ref(), Kind::Fork)?, parent, block)
    }

    /// Returns a new fork at `block` that is gone when it is dropped.
    pub fn in_memory(parent: &Provider, block: BlockId) -> Result<Self, EmbeddedError> {
        Self::new(Database::in_memory(Kind::Fork)?, parent, block)
    }

    fn new(
        mut database: Database,
        parent: &Provider,
        block: BlockId,
    ) -> Result<Self, EmbeddedError> {
        if database.is_new() {
            let (pin, time) = Pin::choose(parent, block).map_err(EmbeddedError::Parent)?;
            database.create(|sql| pin.save(sql, time))?;
        }
        // Another process may have made it first, at another block.
        let pin = database.read(Pin::load);
        Ok(Self(Arc::new(Shared {
            pin: pin.map_err(|fault| fault.at(database.path()))?,
            database: Mutex::new(database),
            parent: Parent::new(parent),
        })))
    }

    /// Returns a provider on this fork.
    pub fn provider(&self) -> Provider {
        Provider::new(self.clone())
    }

    /// Returns the number of the block that it is pinned at. Its own blocks follow that one.
    pub fn block_number(&self) -> u64 {
        self.0.pin.number
    }

    /// Returns the hash of the block that it is pinned at.
    pub fn block_hash(&self) -> B256 {
        self.0.pin.hash
    }

    /// Moves the clock forward, as [`Embedded::warp`](super::Embedded::warp) does.
    ///
    /// # Errors
    ///
    /// If its database cannot be written, or the node fails.
    pub fn warp(&self, seconds: u64) -> Result<u64, EmbeddedError> {
        self.change(|store| mining::warp(store, seconds))
    }

    /// Sets an account's balance, in wei, in a block of its own.
    ///
    /// # Errors
    ///
    /// If its database cannot be written, or the node fails.
    pub fn set_balance(&self, address: Address, wei: U256) -> Result<(), EmbeddedError> {
        self.change(|store| mining::set_balance(store, address, wei))
    }

    fn change<T>(
        &self,
        change: impl Fn(Store<'_>) -> Result<T, Fault>,
    ) -> Result<T, EmbeddedError> {
        let mut database = self.database();
        let changed = self.settle(&mut database, true, change);
        changed.map_err(|fault| fault.at(database.path()))
    }

    /// Does `work` in one SQL transaction, once the parent's state that it needs is at hand.
    fn settle<T>(
        &self,
        database: &mut Database,
        writes: bool,
        work: impl Fn(Store<'_>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let (pin, source) = (&self.0.pin, Fetching::new(&self.0.parent, &self.0.pin));
        let result = settle(&source, |parent| {
            database.transact(writes, |sql| {
                let store = Store::forked(sql, Forked { pin, parent });
                let result = work(store)?;
                store.stop_if_guessed().map(|()| result)
            })
        });
        if !source.is_empty() {
            // The work is done and must be reported so. What is not kept is only fetched again.
            let _ = database.write(|sql| source.save(sql));
        }
        result?
    }

    fn database(&self) -> MutexGuard<'_, Database> {
        // A panic rolls its SQL transaction back, so the connection is still sound.
        self.0
            .database
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}
