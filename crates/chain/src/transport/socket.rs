//! JSON-RPC over a connection that stays open: a WebSocket, or a node's IPC socket.

use std::fmt;
use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::batch::overload_in;
use super::pace::Pace;
use super::{Reply, RpcRequest, Transport, TransportError, ipc, rpc, websocket};
use crate::{ConnectOptions, Endpoint, FetchError};

/// The most requests that await their replies at one time.
const MAX_IN_FLIGHT: usize = 400;
/// Their size must fit the system's buffers, or both sides could block on writing.
const MAX_BYTES_IN_FLIGHT: usize = 64 << 10;

pub(super) trait Connection: Send {
    fn send(&mut self, message: String) -> io::Result<()>;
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
    pace: Pace,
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
            pace: Pace::default(),
        })
    }

    /// A node at a Unix socket, or on Windows a named pipe.
    pub fn ipc(path: &Path) -> Self {
        Self {
            endpoint: Endpoint::socket(path),
            open: ipc::open,
            state: Mutex::default(),
            pace: Pace::default(),
        }
    }

    pub(crate) fn with_options(mut self, options: &ConnectOptions) -> Self {
        self.endpoint.options = options.clone();
        self
    }

    fn fault(&self, error: &io::Error) -> FetchError {
        let host = self.endpoint.to_string();
        match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => FetchError::Timeout {
                host,
                limit: self.endpoint.options.timeout(),
            },
            io::ErrorKind::FileTooLarge => FetchError::TooLarge { host },
            io::ErrorKind::InvalidData => FetchError::invalid(&self.endpoint, error),
            _ => FetchError::lost(&self.endpoint, error),
        }
    }

    /// Sends `requests` without waiting between them, and gathers their replies by id.
    fn pipeline(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let first = state.1 + 1;
        state.1 += requests.len() as u64;
        let mut messages = vec![None; requests.len()];
        // It is put back only after a whole exchange, so no reply can reach the wrong request.
        let opened = state.0.take();
        let outcome = opened
            .map_or_else(|| (self.open)(&self.endpoint), Ok)
            .and_then(|mut connection| {
                let timeout = self.endpoint.options.timeout();
                exchange(connection.as_mut(), requests, first, timeout, &mut messages)
                    .map_err(|error| self.fault(&error))?;
                state.0 = Some(connection);
                Ok(())
            });
        let open = |(id, message): (u64, Option<Value>)| match (message, &outcome) {
            (None, Err(error)) => Err(error.clone().into()),
            (message, _) => rpc::open(message.unwrap_or_default(), id, &self.endpoint),
        };
        (first..).zip(messages).map(open).collect()
    }
}

impl Transport for Socket {
    fn request(&self, method: &str, params: Value) -> Reply {
        self.pipeline(&[RpcRequest::new(method, params)])
            .swap_remove(0)
    }

    /// A socket needs no JSON-RPC batch, which a node might cap: its requests can overlap.
    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        let mut replies: Vec<Reply> = Vec::with_capacity(requests.len());
        while let rest @ [_, ..] = &requests[replies.len()..] {
            let (size, in_flight) = self.pace.limits();
            let count = overlapping(rest, size * in_flight);
            let answers = self.pipeline(&rest[..count]);
            let overload = answers.iter().find_map(overload_in);
            let overload = overload.map(TransportError::duplicate);
            replies.extend(answers);
            match overload {
                // The rest is held back, for the caller to ask again after a pause.
                Some(error) => {
                    self.pace.slow_down(count);
                    replies.resize_with(requests.len(), || Err(error.duplicate()));
                }
                None => self.pace.went_well(),
            }
        }
        replies
    }

    fn supports_batches(&self) -> bool {
        true
    }
}

impl fmt::Debug for Socket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Socket").field(&self.endpoint).finish()
    }
}

/// How many of `requests` may be in flight together: at least one, and at most `most`. A node works
/// on them in any order, so a broadcast goes alone.
fn overlapping(requests: &[RpcRequest], most: usize) -> usize {
    let reads = requests.iter().take(most.min(MAX_IN_FLIGHT));
    reads
        .take_while(|request| !request.is_broadcast())
        .count()
        .max(1)
}

/// Sends requests with ids from `first` on, and passes over notifications until each has its reply.
fn exchange(
    connection: &mut dyn Connection,
    requests: &[RpcRequest],
    first: u64,
    timeout: Duration,
    replies: &mut [Option<Value>],
) -> io::Result<()> {
    let (mut sent, mut answered) = (0, 0);
    let mut sizes = vec![0; requests.len()];
    // An error with no id does not say whose it is, until no other request is left.
    let mut anonymous = Vec::new();
    let mut last_progress = Instant::now();
    while answered + anonymous.len() < requests.len() {
        while let Some(request) = requests.get(sent) {
            let id = first + sent as u64;
            let text = rpc::envelope(id, &request.method, request.params.clone()).to_string();
            let is_idle = answered + anonymous.len() >= sent;
            if !is_idle && sizes.iter().sum::<usize>() + text.len() > MAX_BYTES_IN_FLIGHT {
                break;
            }
            sizes[sent] = text.len();
            connection.send(text)?;
            sent += 1;
        }
        if last_progress.elapsed() >= timeout {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let message = connection.receive()?;
        if message.is_null() || !message["method"].is_null() {
            continue;
        }
        match rpc::id_of(&message).map(|id| id.wrapping_sub(first) as usize) {
            Some(index) if index < sent && replies[index].is_none() => {
                (replies[index], sizes[index]) = (Some(message), 0);
                answered += 1;
            }
            Some(_) => continue,
            None => anonymous.push(message),
        }
        last_progress = Instant::now();
    }
    for reply in replies.iter_mut().filter(|reply| reply.is_none()) {
        *reply = anonymous.pop();
    }
    Ok(())
}
