//! The embedded chain: revm over one SQLite file, answering as a node does.

mod block;
mod call;
mod database;
mod draft;
mod error;
mod fees;
mod fork;
mod logs;
mod methods;
mod mining;
mod params;
mod state;
mod store;
mod transaction;

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use alloy_primitives::{Address, U256};
use serde_json::Value;

use crate::{Transport, TransportError};
use database::{Database, Kind};
pub use error::EmbeddedError;
use error::Fault;
pub use fork::Fork;
use store::Store;

/// A development chain in one file, with no server to start.
///
/// It follows Osaka's rules, mines each transaction at once in a block of its own, and keeps the
/// state of every block. The ten dev accounts begin with 10,000 ether each. Any number of threads
/// and processes may share a file, and killing one loses no transaction that was acknowledged.
///
/// A call at `latest` runs in the block that would be mined now, so that it agrees with the send
/// after it. A call at a block's number or hash runs in that block.
///
/// ```
/// use abide_chain::{Embedded, Transport};
/// use serde_json::json;
///
/// let chain = Embedded::in_memory()?;
/// let accounts = chain.request("eth_accounts", json!([]))?;
/// let payment = json!({ "from": accounts[0], "to": accounts[1], "value": "0x1" });
/// chain.request("eth_sendTransaction", json!([payment]))?;
/// assert_eq!(chain.request("eth_blockNumber", json!([]))?, "0x1");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Embedded {
    database: Mutex<Database>,
}

impl Embedded {
    /// The id of every embedded chain. Their genesis hashes tell them apart.
    pub const CHAIN_ID: u64 = 31337;

    /// Opens the chain in the SQLite file at `path`, making the file and its folder if need be.
    ///
    /// Files beside it that end in `-wal` and `-shm` are part of the chain.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read or written. One that is not a chain, or has a newer format,
    /// is refused and left as it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, EmbeddedError> {
        Self::new(Database::connect(path.as_ref(), Kind::Chain)?)
    }

    /// A new chain that is gone when it is dropped.
    pub fn in_memory() -> Result<Self, EmbeddedError> {
        Self::new(Database::in_memory(Kind::Chain)?)
    }

    fn new(mut database: Database) -> Result<Self, EmbeddedError> {
        if database.is_new() {
            database.create(mining::genesis)?;
        }
        let database = Mutex::new(database);
        Ok(Self { database })
    }

    /// Empties the chain and gives it a new genesis block.
    ///
    /// Others that have the file open see either the old chain or the new one. A `Provider`
    /// remembers the genesis hash, so make a new one afterwards.
    pub fn reset(&self) -> Result<(), EmbeddedError> {
        self.database().reset()
    }

    /// Moves the clock forward for good, mines an empty block, and returns that block's timestamp.
    ///
    /// ```
    /// let chain = abide_chain::Embedded::in_memory()?;
    /// let now = chain.warp(0)?;
    /// assert!(chain.warp(86_400)? >= now + 86_400);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If its database cannot be written.
    pub fn warp(&self, seconds: u64) -> Result<u64, EmbeddedError> {
        self.change(|store| mining::warp(store, seconds))
    }

    /// Sets an account's balance, in wei, in a block of its own.
    ///
    /// # Errors
    ///
    /// If its database cannot be written.
    pub fn set_balance(&self, address: Address, wei: U256) -> Result<(), EmbeddedError> {
        self.change(|store| mining::set_balance(store, address, wei))
    }

    fn change<T>(
        &self,
        change: impl FnOnce(Store<'_>) -> Result<T, Fault>,
    ) -> Result<T, EmbeddedError> {
        let mut database = self.database();
        let changed = database.write(|sql| change(Store::embedded(sql)));
        changed.map_err(|fault| fault.at(database.path()))
    }

    fn database(&self) -> MutexGuard<'_, Database> {
        // A panic rolls its SQL transaction back, so the connection is still sound.
        self.database.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Transport for Embedded {
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError> {
        let mut database = self.database();
        let answer = |sql: &_| methods::answer(Store::embedded(sql), method, params);
        let answer = database.transact(methods::is_write(method), answer);
        answer.map_err(|fault| fault.reply(database.path()))
    }
}
