//! Asking a node within a budget of time and requests.

use std::cell::Cell;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{thread, vec};

use serde_json::Value;

use super::{REQUEST_LIMIT, SimulationError, TIME_LIMIT};
use crate::{ChainError, Provider, RpcRequest};

pub(super) type Reply = Result<Value, ChainError>;
type Errand = Box<dyn FnOnce(&Provider) + Send>;

/// What one piece of work may still spend on the node.
#[derive(Debug)]
pub(super) struct Budget {
    deadline: Instant,
    requests: Cell<usize>,
}

impl Budget {
    pub(super) fn new(time: Duration, requests: usize) -> Self {
        Self {
            deadline: Instant::now() + time,
            requests: Cell::new(requests),
        }
    }

    pub(super) fn for_one() -> Self {
        Self::new(TIME_LIMIT, REQUEST_LIMIT)
    }

    /// For a whole block, or many calls.
    pub(super) fn for_many() -> Self {
        Self::new(TIME_LIMIT * 15, REQUEST_LIMIT * 10)
    }
}

/// A provider on a thread of its own. A transport cannot be interrupted, but a thread can be left
/// behind, and it ends when its request does.
#[derive(Debug)]
pub(super) struct Line {
    errands: Sender<Errand>,
    pub(super) has_batches: bool,
}

impl Line {
    pub(super) fn open(provider: &Provider) -> Result<Self, SimulationError> {
        let (errands, incoming) = mpsc::channel::<Errand>();
        let (has_batches, provider) = (provider.supports_batches(), provider.clone());
        thread::Builder::new()
            .name("simulation".into())
            .spawn(move || incoming.into_iter().for_each(|errand| errand(&provider)))
            .map_err(|error| SimulationError::Failed(error.to_string()))?;
        Ok(Self {
            errands,
            has_batches,
        })
    }

    /// The replies to `batch`, in order.
    pub(super) fn ask(
        &self,
        batch: Vec<RpcRequest>,
        budget: &Budget,
    ) -> Result<vec::IntoIter<Reply>, SimulationError> {
        let left = budget.requests.get().checked_sub(batch.len());
        budget
            .requests
            .set(left.ok_or(SimulationError::RequestLimit)?);
        self.run(budget, move |provider| {
            provider.request_batch(&batch).into_iter()
        })
    }

    /// The chain's id, and the replies to a few requests that the caller may have prefetched.
    pub(super) fn ask_first(
        &self,
        requests: Vec<RpcRequest>,
        budget: &Budget,
    ) -> Result<(u64, vec::IntoIter<Reply>), SimulationError> {
        Ok(self.run(budget, move |provider| {
            let node = provider.read_ahead();
            node.prefetch(requests.iter().cloned());
            node.chain_id().map(|id| (id, ask_each(&node, requests)))
        })??)
    }

    fn run<T: Send + 'static>(
        &self,
        budget: &Budget,
        errand: impl FnOnce(&Provider) -> T + Send + 'static,
    ) -> Result<T, SimulationError> {
        let time = budget.deadline.checked_duration_since(Instant::now());
        let time = time.ok_or(SimulationError::TimeLimit)?;
        let (answer, answered) = mpsc::channel();
        // Whoever asked may have given up. If the thread is gone, so is `answer`, which shows below.
        let _ = self.errands.send(Box::new(move |provider| {
            let _ = answer.send(errand(provider));
        }));
        answered.recv_timeout(time).map_err(|error| match error {
            RecvTimeoutError::Timeout => SimulationError::TimeLimit,
            RecvTimeoutError::Disconnected => {
                SimulationError::Failed("its transport panicked".into())
            }
        })
    }
}

/// Asks in one round trip. Unlike a batch, this leaves the replies in the caller's read-ahead.
pub(super) fn ask_each(provider: &Provider, requests: Vec<RpcRequest>) -> vec::IntoIter<Reply> {
    let node = provider.read_ahead();
    node.prefetch(requests.iter().cloned());
    let replies = requests
        .into_iter()
        .map(|each| node.request(&each.method, each.params));
    replies.collect::<Vec<_>>().into_iter()
}
