//! The embedded chain: revm over one SQLite file, answering as a node does.

mod block;
mod call;
mod database;
mod draft;
mod error;
mod fees;
mod logs;
mod methods;
mod mining;
mod params;
mod state;
mod transaction;

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::Value;

use crate::{Transport, TransportError};
use database::Database;
pub use error::EmbeddedError;
use error::Fault;
use params::Params;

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
    /// Files beside it that end in `-wal` and `-shm` are part of the chain. A file that is not a
    /// chain, or has a newer format, is refused and left as it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, EmbeddedError> {
        let database = Mutex::new(Database::open(path.as_ref())?);
        Ok(Self { database })
    }

    /// A new chain that is gone when it is dropped.
    pub fn in_memory() -> Result<Self, EmbeddedError> {
        let database = Mutex::new(Database::in_memory()?);
        Ok(Self { database })
    }

    /// Empties the chain and gives it a new genesis block.
    ///
    /// Others that have the file open see either the old chain or the new one. A `Provider`
    /// remembers the genesis hash, so make a new one afterwards.
    pub fn reset(&self) -> Result<(), EmbeddedError> {
        self.database().reset()
    }

    fn database(&self) -> MutexGuard<'_, Database> {
        // A panic rolls its SQL transaction back, so the connection is still sound.
        self.database.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Transport for Embedded {
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError> {
        let mut database = self.database();
        Params::new(params)
            .and_then(|params| methods::answer(&mut database, method, &params))
            .map_err(|fault| match fault {
                Fault::Refused(error) => TransportError::Rpc(error),
                fault => TransportError::Other(Box::new(fault.at(database.path()))),
            })
    }
}
