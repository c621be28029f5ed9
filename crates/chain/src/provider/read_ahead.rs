//! Asking for everything that a piece of work will need in one round trip.
//!
//! Each layer names the requests that it will make, and then makes them with the ordinary typed
//! methods. Naming them changes when they are sent, and never what is asked or checked: a request
//! that was not named only costs a round trip of its own.

use std::collections::HashMap;
use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::transport::{Reply, is_read};
use crate::{Provider, RpcRequest, TransportError};

/// How long a reply may stand in for the node. Work that stops at a prompt asks again.
const MAX_AGE: Duration = Duration::from_secs(10);
/// The most replies that are kept.
const MAX_REPLIES: usize = 20_000;

/// A [`Provider`] that asks for nothing twice, and sends what was [prefetched](Provider::prefetch)
/// together. It comes from [`Provider::read_ahead`].
///
/// Its clones share its replies. It ends when it is dropped, or as soon as a nonce is chosen or anything
/// that could change the chain is sent; its clones are then ordinary providers. No reply is
/// used for more than ten seconds.
#[derive(Debug)]
#[must_use = "the read-ahead ends when this is dropped"]
pub struct ReadAhead(Provider);

impl Provider {
    /// Begins a read-ahead, or joins the one that this provider was cloned from.
    ///
    /// ```
    /// use abide_chain::{BlockId, Embedded, Provider, RpcRequest};
    /// use abide_wallet::DEV_ADDRESSES;
    ///
    /// let provider = Provider::new(Embedded::in_memory()?);
    /// let (me, latest) = (DEV_ADDRESSES[0], BlockId::Latest);
    ///
    /// let node = provider.read_ahead();
    /// node.prefetch([RpcRequest::balance(me, latest), RpcRequest::nonce(me, latest)]);
    /// // On a node, these three take one round trip.
    /// assert_eq!(node.chain_id()?, 31337);
    /// assert_eq!(node.nonce(me, latest)?, 0);
    /// assert!(!node.balance(me, latest)?.is_zero());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read_ahead(&self) -> ReadAhead {
        let (mut view, writes) = (self.clone(), self.link.writes());
        // One that has ended, but is still held, cannot be joined.
        let replies = &mut view.link.replies;
        replies.take_if(|old| old.state().holders > 0 && !old.is_live(writes));
        let replies = view.link.replies.get_or_insert_with(Arc::default);
        let mut state = replies.state();
        if state.holders == 0 {
            state.writes = writes;
        }
        state.holders += 1;
        drop(state);
        ReadAhead(view)
    }

    /// Queues reads, to go along with the next request that has to reach the node. It sends nothing
    /// itself, and does nothing outside a [read-ahead](Self::read_ahead).
    pub fn prefetch(&self, requests: impl IntoIterator<Item = RpcRequest>) {
        let Some(replies) = self.link.live_replies().filter(|_| self.supports_batches()) else {
            return;
        };
        let is_known = |request: &RpcRequest| {
            request.method == "eth_chainId" && self.shared.chain_id.get().is_some()
        };
        let reads = requests.into_iter();
        let reads: Vec<_> = reads
            .filter(|r| is_read(&r.method) && !is_known(r))
            .collect();
        replies.state().queue.extend(reads);
    }

    /// Ends every read-ahead on this connection, so that nothing read so far is used again.
    pub(crate) fn end_read_aheads(&self) {
        self.link.count_write();
    }

    /// Returns this provider outside any read-ahead, for reads that must be up to date.
    #[must_use]
    pub fn fresh(&self) -> Self {
        let mut fresh = self.clone();
        fresh.link.replies = None;
        fresh
    }
}

impl Deref for ReadAhead {
    type Target = Provider;

    fn deref(&self) -> &Provider {
        &self.0
    }
}

impl Drop for ReadAhead {
    fn drop(&mut self) {
        if let Some(replies) = &self.0.link.replies {
            let mut state = replies.state();
            state.holders -= 1;
            if state.holders == 0 {
                *state = State {
                    epoch: state.epoch + 1,
                    ..State::default()
                };
            }
        }
    }
}

/// The replies and the queue of a read-ahead.
#[derive(Default)]
pub(super) struct Replies(Mutex<State>);

#[derive(Default)]
struct State {
    /// How many [`ReadAhead`]s hold it open.
    holders: usize,
    /// How often it has ended, which tells a late reply from one that belongs.
    epoch: u64,
    /// The provider's count of writes when it began.
    writes: u64,
    queue: Vec<RpcRequest>,
    known: HashMap<String, (Instant, Reply)>,
}

impl State {
    fn get(&self, key: &str) -> Option<&Reply> {
        let (time, reply) = self.known.get(key)?;
        (time.elapsed() < MAX_AGE).then_some(reply)
    }
}

impl Replies {
    pub(super) fn is_live(&self, writes: u64) -> bool {
        let state = self.state();
        state.holders > 0 && state.writes == writes
    }

    pub(super) fn get(&self, request: &RpcRequest) -> Option<Reply> {
        self.state().get(&key(request)).map(copy)
    }

    /// Empties the queue, less what is known, repeated or in `leaving`. The number is for `insert`.
    pub(super) fn take_queue(&self, leaving: &[RpcRequest]) -> (Vec<RpcRequest>, u64) {
        let mut state = self.state();
        let mut queue = std::mem::take(&mut state.queue);
        if !queue.is_empty() {
            let mut seen: std::collections::HashSet<String> = leaving.iter().map(key).collect();
            queue.retain(|request| {
                let key = key(request);
                state.get(&key).is_none() && seen.insert(key)
            });
        }
        (queue, state.epoch)
    }

    pub(super) fn insert(&self, epoch: u64, request: &RpcRequest, reply: &Reply) {
        let mut state = self.state();
        let is_answer = reply.as_ref().err().is_none_or(TransportError::is_answer);
        if is_answer && state.epoch == epoch && state.known.len() < MAX_REPLIES {
            state
                .known
                .insert(key(request), (Instant::now(), copy(reply)));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Replies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replies").finish_non_exhaustive()
    }
}

fn key(request: &RpcRequest) -> String {
    format!("{}{}", request.method, request.params)
}

fn copy(reply: &Reply) -> Reply {
    reply.as_ref().cloned().map_err(TransportError::duplicate)
}
