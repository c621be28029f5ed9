//! The way from a provider to its transport: through any read-ahead, then retries.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::read_ahead::Replies;
use crate::transport::{Reply, Retrying, is_read};
use crate::{RpcRequest, Transport, TransportError};

/// Requests that were handed to a transport together, as an
/// [observer](crate::Provider::with_observer) sees them.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exchange<'a> {
    /// The requests.
    pub requests: &'a [RpcRequest],
    /// The reply to each.
    pub replies: &'a [Result<Value, TransportError>],
    /// How long it took until the last reply.
    pub elapsed: Duration,
}

type Observer = Box<dyn Fn(&Exchange<'_>) + Send + Sync>;

/// A provider's transport, with all that the provider adds to it.
#[derive(Clone, Debug)]
pub(super) struct Link {
    node: Arc<Node>,
    retrying: Retrying,
    pub(super) replies: Option<Arc<Replies>>,
}

/// The transport itself, which every request passes on its way out.
struct Node {
    transport: Arc<dyn Transport>,
    observer: Option<Observer>,
    /// How many requests may have changed the chain.
    writes: AtomicU64,
}

impl Link {
    pub(super) fn new(transport: Arc<dyn Transport>, observer: Option<Observer>) -> Self {
        let writes = AtomicU64::new(0);
        let node = Arc::new(Node {
            transport,
            observer,
            writes,
        });
        Self {
            retrying: Retrying(node.clone()),
            node,
            replies: None,
        }
    }

    pub(super) fn observed(&self, observer: Observer) -> Self {
        Self::new(self.node.transport.clone(), Some(observer))
    }

    pub(super) fn bare(&self) -> &dyn Transport {
        self.node.as_ref()
    }

    pub(super) fn writes(&self) -> u64 {
        self.node.writes.load(Ordering::SeqCst)
    }

    pub(super) fn count_write(&self) {
        self.node.writes.fetch_add(1, Ordering::SeqCst);
    }

    /// The read-ahead, if one is going on.
    pub(super) fn live_replies(&self) -> Option<&Replies> {
        let replies = self.replies.as_deref();
        replies.filter(|replies| replies.is_live(self.writes()))
    }

    /// Answers `requests` from `replies`, and sends the others together with the queue.
    fn answer(&self, replies: &Replies, requests: &[RpcRequest], keep: bool) -> Vec<Reply> {
        let known: Vec<Option<Reply>> = requests.iter().map(|r| replies.get(r)).collect();
        let missing = requests
            .iter()
            .zip(&known)
            .filter(|(_, known)| known.is_none());
        let mut batch: Vec<RpcRequest> = missing.map(|(request, _)| request.clone()).collect();
        let needed = batch.len();
        if needed == 0 {
            return known.into_iter().flatten().collect();
        }
        let (queue, epoch) = replies.take_queue(&batch);
        batch.extend(queue);
        let answers = self.retrying.batch(&batch, needed);
        for (index, (request, answer)) in batch.iter().zip(&answers).enumerate() {
            let may_pass = |error| self.retrying.may_pass(&request.method, error);
            // What is not there yet may be by the time that it is asked for again.
            let is_awaited = index < needed && matches!(answer, Ok(Value::Null));
            if (keep || index >= needed) && !is_awaited && !answer.as_ref().is_err_and(may_pass) {
                replies.insert(epoch, request, answer);
            }
        }
        let mut answers = answers.into_iter();
        let known = known.into_iter();
        known
            .filter_map(|known| known.or_else(|| answers.next()))
            .collect()
    }
}

impl Transport for Link {
    fn request(&self, method: &str, params: Value) -> Reply {
        match self.live_replies().filter(|_| is_read(method)) {
            Some(replies) => self
                .answer(replies, &[RpcRequest::new(method, params)], true)
                .swap_remove(0),
            None => self.retrying.request(method, params),
        }
    }

    /// A batch may be of any size, so its own replies are not kept.
    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        let only_reads = requests.iter().all(|request| is_read(&request.method));
        match self.live_replies().filter(|_| only_reads) {
            Some(replies) => self.answer(replies, requests, false),
            None => self.retrying.request_batch(requests),
        }
    }

    fn supports_batches(&self) -> bool {
        self.node.supports_batches()
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.transport.fmt(f)
    }
}

impl Node {
    fn report(&self, requests: &[RpcRequest], replies: &[Reply], start: Instant) {
        if let Some(observer) = &self.observer {
            let elapsed = start.elapsed();
            observer(&Exchange {
                requests,
                replies,
                elapsed,
            });
        }
    }

    fn count(&self, method: &str) {
        if !is_read(method) {
            self.writes.fetch_add(1, Ordering::SeqCst);
        }
    }
}

impl Transport for Node {
    fn request(&self, method: &str, params: Value) -> Reply {
        self.count(method);
        if self.observer.is_none() {
            return self.transport.request(method, params);
        }
        let (start, request) = (Instant::now(), RpcRequest::new(method, params.clone()));
        let reply = self.transport.request(method, params);
        self.report(&[request], std::slice::from_ref(&reply), start);
        reply
    }

    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        if requests.is_empty() {
            return Vec::new();
        }
        requests
            .iter()
            .for_each(|request| self.count(&request.method));
        let start = Instant::now();
        let replies = self.transport.request_batch(requests);
        self.report(requests, &replies, start);
        replies
    }

    fn supports_batches(&self) -> bool {
        self.transport.supports_batches()
    }
}
