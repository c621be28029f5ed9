//! Ethereum nodes, contracts, simulation and an embedded chain.
//!
//! A [`Provider`] speaks to any [`Transport`]: a node, or the [`Embedded`] chain. A [`Contract`]
//! adds an ABI to it. All of it blocks.
//!
//! The default feature `evm` holds simulation and the embedded chain. Without it, the crate talks to
//! nodes and builds neither revm nor SQLite.
//!
//! ```
//! use abide_chain::{BlockId, Embedded, Provider, Request};
//! use abide_primitives::{Address, U256};
//! use abide_wallet::PrivateKey;
//!
//! let provider = Provider::new(Embedded::in_memory()?);
//! let (payee, signer) = (Address::repeat_byte(7), PrivateKey::dev(0).unwrap());
//! let receipt = provider.send(&Request::payment(payee, U256::from(5)), &signer)?.wait()?;
//! assert!(receipt.success);
//! assert_eq!(provider.balance(payee, BlockId::Latest)?, U256::from(5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod block;
mod contract;
#[cfg(feature = "evm")]
mod embedded;
mod ens;
mod error;
#[cfg(feature = "evm")]
mod execution;
mod fetch;
mod known_chain;
mod lock;
mod logs;
mod poll;
mod provider;
mod proxy;
mod quantity;
mod receipt;
mod request;
mod sending;
#[cfg(feature = "evm")]
mod simulation;
mod storage;
mod transaction_info;
mod transport;

pub use block::{Block, BlockId};
pub use contract::{Contract, ContractError, Method, Outcome};
#[cfg(feature = "evm")]
pub use embedded::{Embedded, EmbeddedError, Fork};
pub use ens::{Ens, EnsError};
pub use error::ChainError;
#[cfg(feature = "evm")]
pub use execution::{Frame, FrameKind};
pub(crate) use fetch::Endpoint;
pub use fetch::{ConnectOptions, Fetch, FetchError, Response};
pub use known_chain::KnownChain;
pub use lock::FileLock;
pub use logs::{Filter, Listener, Page, Pages};
pub use poll::Poll;
pub use provider::{Exchange, Provider, Quote, ReadAhead};
pub use proxy::{Proxy, ProxyKind, ProxyRole, ProxySlot};
pub use receipt::{Log, Receipt};
pub use request::Request;
pub use sending::{
    Batch, BatchCall, BatchError, BatchEvent, BatchMode, CallState, Intent, Journal, NodeAccount,
    NonceChoice, Outgoing, Pending, SendStatus, Unsettled,
};
#[cfg(feature = "evm")]
pub use simulation::{
    Delegation, Replay, Simulation, SimulationError, Simulator, State, StorageChange, Transfer,
    Upgrade,
};
#[cfg(feature = "evm")]
pub use storage::Change;
pub use storage::{Place, Storage, StorageError, Stored};
pub use transaction_info::TransactionInfo;
pub use transport::{Http, RpcError, RpcRequest, Socket, Transport, TransportError};
