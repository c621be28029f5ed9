//! Many requests over HTTP: split into JSON-RPC batches that go side by side, and split further
//! when a node caps or refuses them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::pace::Pace;
use super::{Reply, RpcRequest, TransportError};
use crate::FetchError;

/// Fewer requests than this are not worth a connection of their own.
const MIN_SHARE: usize = 32;

/// Sends one batch. A request that the node passed over, or refused for being in a batch, has no
/// reply; a batch of one is sent bare, and always has one.
pub(super) type Post<'a> = dyn Fn(&[&RpcRequest]) -> Vec<Option<Reply>> + Sync + 'a;

/// The replies to `requests`, in their order. `unanswered` is the error of a broadcast that got none.
pub(super) fn send(
    requests: &[RpcRequest],
    pace: &Pace,
    post: &Post<'_>,
    unanswered: &FetchError,
) -> Vec<Reply> {
    let mut replies: Vec<Option<Reply>> = requests.iter().map(|_| None).collect();
    loop {
        let open: Vec<usize> = (0..requests.len())
            .filter(|&index| replies[index].is_none())
            .collect();
        if open.is_empty() {
            return replies.into_iter().flatten().collect();
        }
        let (size, in_flight) = pace.limits();
        // Nonces must arrive in order.
        let in_order = open.iter().any(|&index| requests[index].is_broadcast());
        let in_flight = if in_order { 1 } else { in_flight };
        // A node works through a batch one request at a time, so a long list uses every connection.
        let size = size.min(open.len().div_ceil(in_flight).max(MIN_SHARE));
        let batches = split(requests, &open, size);
        let sent = post_all(requests, &batches, in_flight, post);

        let (mut overload, mut largest) = (None, 0);
        for (batch, answers) in sent {
            let answered = answers.iter().flatten().count();
            if answered < batch.len() {
                pace.refused(batch.len(), answered);
            }
            for (&index, answer) in batch.iter().zip(answers) {
                if let Some(error) = answer.as_ref().and_then(overload_in) {
                    (overload, largest) = (Some(error.duplicate()), largest.max(batch.len()));
                }
                // The node may have taken a broadcast that it did not answer.
                let is_final = requests[index].is_broadcast() || batch.len() == 1;
                replies[index] =
                    answer.or_else(|| is_final.then(|| Err(unanswered.clone().into())));
            }
        }
        let Some(error) = overload else {
            pace.went_well();
            continue;
        };
        // The rest is held back, for the caller to ask again after a pause.
        pace.slow_down(largest);
        for reply in &mut replies {
            reply.get_or_insert_with(|| Err(error.duplicate()));
        }
    }
}

/// The error, if it says that the node cannot keep up or cannot be reached.
pub(super) fn overload_in(reply: &Reply) -> Option<&TransportError> {
    reply.as_ref().err().filter(|error| match error {
        TransportError::Rpc(error) => error.is_rate_limit(),
        TransportError::Fetch(FetchError::Status { status, .. }) => {
            matches!(status, 408 | 429 | 500 | 502..)
        }
        TransportError::Fetch(FetchError::Invalid { .. } | FetchError::TooLarge { .. }) => false,
        _ => true,
    })
}

/// Batches of at most `size`, as even as can be, with each heavy request in one of its own.
fn split(requests: &[RpcRequest], open: &[usize], size: usize) -> Vec<Vec<usize>> {
    let (heavy, light): (Vec<usize>, Vec<usize>) =
        open.iter().partition(|&&index| requests[index].is_heavy());
    let even = light.len().div_ceil(light.len().div_ceil(size).max(1));
    let batches = light.chunks(even.max(1)).chain(heavy.chunks(1));
    batches.map(<[usize]>::to_vec).collect()
}

/// Posts batches, `in_flight` at a time, and starts no more once one has met trouble.
fn post_all<'a>(
    requests: &[RpcRequest],
    batches: &'a [Vec<usize>],
    in_flight: usize,
    post: &Post<'_>,
) -> Vec<(&'a [usize], Vec<Option<Reply>>)> {
    let (next, stop) = (AtomicUsize::new(0), AtomicBool::new(false));
    let sent = Mutex::new(Vec::new());
    let work = || {
        while !stop.load(Ordering::Relaxed)
            && let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed))
        {
            let members: Vec<&RpcRequest> = batch.iter().map(|&index| &requests[index]).collect();
            let answers = post(&members);
            let is_trouble =
                |answer: &Option<Reply>| answer.as_ref().is_none_or(|a| overload_in(a).is_some());
            stop.fetch_or(answers.iter().any(is_trouble), Ordering::Relaxed);
            let mut sent = sent.lock().unwrap_or_else(PoisonError::into_inner);
            sent.push((batch.as_slice(), answers));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..in_flight.min(batches.len()) {
            // If no thread can be started, this one does the work.
            drop(std::thread::Builder::new().spawn_scoped(scope, work));
        }
        work();
    });
    sent.into_inner().unwrap_or_else(PoisonError::into_inner)
}
