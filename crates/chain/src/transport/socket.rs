//! JSON-RPC over a connection that stays open: a WebSocket, or a node's IPC socket.

use std::fmt;
use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use serde_json::Value;

use super::{Transport, TransportError, ipc, rpc, websocket};
use crate::fetch::TIMEOUT;
use crate::{Endpoint, FetchError};

pub(super) trait Connection: Send {
    fn send(&mut self, message: &Value) -> io::Result<()>;
    fn receive(&mut self) -> io::Result<Value>;
}

type Opener = fn(&Endpoint) -> Result<Box<dyn Connection>, FetchError>;

/// A node behind a WebSocket or an IPC socket. It connects at the first request, and again after
/// the connection is lost.
pub struct Socket {
    endpoint: Endpoint,
    open: Opener,
    /// The connection, if there is one, and the id of the last request.
    state: Mutex<(Option<Box<dyn Connection>>, u64)>,
}

impl Socket {
    /// A node at a `ws://` or `wss://` URL.
    pub fn websocket(url: &str) -> Result<Self, FetchError> {
        let endpoint = Endpoint::parse(url)?;
        if !matches!(endpoint.scheme(), "ws" | "wss") {
            return Err(FetchError::Url("it must start with ws:// or wss://"));
        }
        Ok(Self {
            endpoint,
            open: websocket::open,
            state: Mutex::default(),
        })
    }

    /// A node at a Unix socket, or on Windows a named pipe.
    pub fn ipc(path: &Path) -> Self {
        Self {
            endpoint: Endpoint::socket(path),
            open: ipc::open,
            state: Mutex::default(),
        }
    }

    fn fault(&self, error: &io::Error) -> FetchError {
        let host = self.endpoint.to_string();
        match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => FetchError::Timeout {
                host,
                limit: TIMEOUT,
            },
            io::ErrorKind::FileTooLarge => FetchError::TooLarge { host },
            io::ErrorKind::InvalidData => FetchError::invalid(&self.endpoint, error),
            _ => FetchError::lost(&self.endpoint, error),
        }
    }
}

impl Transport for Socket {
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.1 += 1;
        // It is put back only after a whole exchange, so no reply can reach the wrong request.
        let mut connection = state
            .0
            .take()
            .map_or_else(|| (self.open)(&self.endpoint), Ok)?;
        let reply = exchange(connection.as_mut(), &rpc::envelope(state.1, method, params));
        let reply = reply.map_err(|error| self.fault(&error))?;
        state.0 = Some(connection);
        rpc::open(reply, state.1, &self.endpoint)
    }
}

impl fmt::Debug for Socket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Socket").field(&self.endpoint).finish()
    }
}

/// Sends a request, and passes over notifications until its reply comes.
fn exchange(connection: &mut dyn Connection, request: &Value) -> io::Result<Value> {
    let start = Instant::now();
    connection.send(request)?;
    while start.elapsed() < TIMEOUT {
        let message = connection.receive()?;
        let is_stale = message["id"].is_u64() && message["id"] != request["id"];
        if message["method"].is_null() && !message.is_null() && !is_stale {
            return Ok(message);
        }
    }
    Err(io::ErrorKind::TimedOut.into())
}
