//! Typed requests to a chain.

mod batches;
mod fees;
mod history;
mod link;
mod quote;
mod quotes;
mod read_ahead;
mod reading;
mod receipts;
mod rollup;

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use abide_primitives::B256;
pub(crate) use fees::{check_tip, gwei};
pub use link::Exchange;
use link::Link;
pub use quote::Quote;
pub use read_ahead::ReadAhead;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::quantity::Quantity;
use crate::{
    BlockId, ChainError, ConnectOptions, Endpoint, FetchError, Http, RpcRequest, Socket, Transport,
};

/// A connection to a chain. It is cheap to clone, and safe to share between threads.
///
/// A request that fails for a reason that may pass is repeated with back-off.
#[derive(Clone, Debug)]
pub struct Provider {
    link: Link,
    shared: Arc<Shared>,
    pub(crate) lock_folder: Option<PathBuf>,
    pub(crate) journal: Option<crate::Journal>,
    pub(crate) timeout: Duration,
    is_loopback: bool,
    is_fork: bool,
}

#[derive(Debug)]
struct Shared {
    chain_id: OnceLock<u64>,
    genesis_hash: OnceLock<B256>,
}

impl Provider {
    /// A chain behind any transport.
    pub fn new(transport: impl Transport + 'static) -> Self {
        Self::from_arc(Arc::new(transport))
    }

    /// A chain behind a transport that is shared.
    pub fn from_arc(transport: Arc<dyn Transport>) -> Self {
        Self {
            is_fork: transport.is_fork(),
            link: Link::new(transport, None),
            shared: Arc::new(Shared {
                chain_id: OnceLock::new(),
                genesis_hash: OnceLock::new(),
            }),
            lock_folder: None,
            journal: None,
            timeout: Duration::from_secs(300),
            is_loopback: false,
        }
    }

    /// The node at an `http(s)://` or `ws(s)://` URL, or at the path of an IPC socket. Nothing is
    /// opened until the first request. `localhost:8545` and `10.0.0.5:8545` stand for HTTP.
    ///
    /// # Errors
    ///
    /// If the URL is malformed, or of another scheme.
    pub fn connect(url: &str) -> Result<Self, ChainError> {
        Self::connect_with(url, &ConnectOptions::new())
    }

    /// Connects as [`connect`](Self::connect) does, with headers, a JWT or another time-out.
    ///
    /// # Errors
    ///
    /// Fails as [`connect`](Self::connect) does.
    pub fn connect_with(url: &str, options: &ConnectOptions) -> Result<Self, ChainError> {
        let url = url.trim();
        let scheme = url
            .split_once("://")
            .map(|(scheme, _)| scheme.to_ascii_lowercase());
        // A URL that lacks its scheme is not taken for a path, as errors would then show its key.
        let is_path =
            url.starts_with(['/', '.', '\\']) || url.ends_with(".ipc") || Path::new(url).exists();
        let is_address = url.starts_with("localhost:") || url.parse::<SocketAddr>().is_ok();
        let mut provider = match scheme.as_deref() {
            Some("http" | "https") => Self::new(Http::with_options(url, options)?),
            Some("ws" | "wss") => Self::new(Socket::websocket(url)?.with_options(options)),
            None if is_path => Self::new(Socket::ipc(Path::new(url)).with_options(options)),
            None if is_address => return Self::connect_with(&format!("http://{url}"), options),
            _ => {
                let expected =
                    "expected http://, https://, ws://, wss:// or the path of an IPC socket";
                return Err(FetchError::Url(expected).into());
            }
        };
        provider.is_loopback = Endpoint::parse(url).is_ok_and(|endpoint| endpoint.is_loopback());
        Ok(provider)
    }

    /// Shows `observer` each exchange with the transport once it is over, retries included.
    ///
    /// ```
    /// let provider = abide_chain::Provider::new(abide_chain::Embedded::in_memory()?)
    ///     .with_observer(|exchange| assert_eq!(exchange.requests[0].method, "eth_blockNumber"));
    /// provider.block_number()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_observer(
        mut self,
        observer: impl Fn(&Exchange<'_>) + Send + Sync + 'static,
    ) -> Self {
        self.link = self.link.observed(Box::new(observer));
        self
    }

    /// Whether the node is at a loopback address, as a developer's own is.
    pub(crate) fn is_loopback(&self) -> bool {
        self.is_loopback
    }

    /// Keeps nonce locks in `folder`, so that sends from one account stay apart between processes.
    /// With none, they stay apart only within this process.
    #[must_use]
    pub fn with_lock_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.lock_folder = Some(folder.into());
        self
    }

    /// Sets how long to wait for a receipt, in place of five minutes.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// Returns how long it waits for a receipt.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Returns whether it is on a fork, where no signer is ever asked to sign.
    pub fn is_fork(&self) -> bool {
        self.is_fork
    }

    /// Any JSON-RPC request. `params` is an array.
    pub fn request(&self, method: &str, params: Value) -> Result<Value, ChainError> {
        Ok(self.transport().request(method, params)?)
    }

    /// The chain's id. It is asked for once.
    pub fn chain_id(&self) -> Result<u64, ChainError> {
        remembered(&self.shared.chain_id, || {
            self.number("eth_chainId", json!([]))
        })
    }

    /// The hash of block 0, which tells apart chains that share an id. It is asked for once.
    pub fn genesis_hash(&self) -> Result<B256, ChainError> {
        remembered(&self.shared.genesis_hash, || {
            let hash = self.block(BlockId::Number(0))?.and_then(|block| block.hash);
            hash.ok_or_else(|| ChainError::reply("eth_getBlockByNumber", "it has no block 0"))
        })
    }

    /// The transport, with retries and any read-ahead.
    pub(crate) fn transport(&self) -> &dyn Transport {
        &self.link
    }

    /// The transport, which tries a request once.
    pub(crate) fn bare_transport(&self) -> &dyn Transport {
        self.link.bare()
    }

    /// Sends a request, and reads its result as a `T`.
    pub(crate) fn ask<T: DeserializeOwned>(&self, request: RpcRequest) -> Result<T, ChainError> {
        self.typed(&request.method, request.params)
    }

    pub(crate) fn typed<T: DeserializeOwned>(
        &self,
        method: &str,
        params: Value,
    ) -> Result<T, ChainError> {
        serde_json::from_value(self.request(method, params)?)
            .map_err(|e| ChainError::reply(method, e))
    }

    pub(crate) fn number<T: TryFrom<abide_primitives::U256>>(
        &self,
        method: &str,
        params: Value,
    ) -> Result<T, ChainError> {
        self.typed::<Quantity<T>>(method, params)
            .map(|quantity| quantity.0)
    }
}

fn remembered<T: Copy>(
    cell: &OnceLock<T>,
    ask: impl FnOnce() -> Result<T, ChainError>,
) -> Result<T, ChainError> {
    match cell.get() {
        Some(known) => Ok(*known),
        None => ask().map(|answer| *cell.get_or_init(|| answer)),
    }
}
