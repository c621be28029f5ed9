//! Asking again after a failure that may pass.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;

use super::request::is_broadcast;
use super::{Reply, RpcRequest, Transport, TransportError};
use crate::FetchError;
use crate::fetch::back_off;

/// EIP-1474's code for a quota that is used up, whatever words go with it.
const LIMIT_EXCEEDED: i64 = -32005;
/// How often a block that the node lacks is asked for again. The pauses add up to 3 seconds.
const LAG_RETRIES: u32 = 5;

/// A transport that repeats a request after a dropped connection, a 429, a 5xx, or an answer from a
/// backend that lags.
#[derive(Clone, Debug)]
pub(crate) struct Retrying(pub(crate) Arc<dyn Transport>);

impl Retrying {
    /// The replies to `requests`. Retries go on for as long as one of the first `needed` wants one;
    /// the others only travel along.
    pub(crate) fn batch(&self, requests: &[RpcRequest], needed: usize) -> Vec<Reply> {
        let mut replies = self.once(requests);
        let (mut failures, mut fewest) = (0, usize::MAX);
        loop {
            let pause_for = |index: usize, failures| {
                let error = replies[index].as_ref().err()?;
                self.pause(&requests[index].method, error, failures)
            };
            let failed = (0..requests.len()).filter(|&index| pause_for(index, 0).is_some());
            let failed: Vec<usize> = failed.collect();
            // A long list on a slow plan may take many rounds, which is no failure while it shrinks.
            if failed.len() < fewest {
                (failures, fewest) = (0, failed.len());
            }
            let wanted = failed.iter().filter(|&&index| index < needed);
            match wanted.filter_map(|&index| pause_for(index, failures)).max() {
                Some(pause) => std::thread::sleep(pause),
                None => return replies,
            }
            let again: Vec<RpcRequest> = failed.iter().map(|&i| requests[i].clone()).collect();
            for (index, reply) in failed.into_iter().zip(self.once(&again)) {
                replies[index] = reply;
            }
            failures += 1;
        }
    }

    /// Whether asking again could give another reply than `error`.
    pub(crate) fn may_pass(&self, method: &str, error: &TransportError) -> bool {
        self.pause(method, error, 0).is_some()
    }

    fn once(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        let mut replies = self.0.request_batch(requests).into_iter();
        let missing = || TransportError::Other("the transport left a request unanswered".into());
        let next = |request: &RpcRequest| {
            let reply = replies.next().unwrap_or_else(|| Err(missing()));
            reply.map_err(|error| named(error, &request.method))
        };
        requests.iter().map(next).collect()
    }

    fn pause(&self, method: &str, error: &TransportError, failures: u32) -> Option<Duration> {
        match error {
            // A send that may have arrived is repeated only by code that can settle the doubt.
            _ if is_broadcast(method) && error.leaves_doubt() => None,
            // An access list only saves round trips, and some gateways refuse it with a 5xx.
            TransportError::Fetch(FetchError::Status { status: 500.., .. })
                if method == "eth_createAccessList" =>
            {
                None
            }
            // A chain in this process has no backends that could differ.
            TransportError::Rpc(error) if error.is_lagging() && self.0.supports_batches() => {
                back_off(failures).filter(|_| failures < LAG_RETRIES)
            }
            _ => pause_before_retry(error, failures),
        }
    }
}

impl Transport for Retrying {
    fn request(&self, method: &str, params: Value) -> Reply {
        let mut failures = 0;
        loop {
            let error = match self.0.request(method, params.clone()) {
                Err(error) => named(error, method),
                result => return result,
            };
            std::thread::sleep(self.pause(method, &error, failures).ok_or(error)?);
            failures += 1;
        }
    }

    /// Broadcasts go apart from reads, and after them.
    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        if !requests.iter().any(RpcRequest::is_broadcast) {
            return self.batch(requests, requests.len());
        }
        let (sends, reads): (Vec<_>, Vec<_>) =
            requests.iter().cloned().partition(RpcRequest::is_broadcast);
        let mut reads = self.batch(&reads, reads.len()).into_iter();
        let mut sends = self.once(&sends).into_iter();
        let next = |request: &RpcRequest| match request.is_broadcast() {
            true => sends.next(),
            false => reads.next(),
        };
        requests.iter().filter_map(next).collect()
    }

    fn supports_batches(&self) -> bool {
        self.0.supports_batches()
    }
}

fn named(error: TransportError, method: &str) -> TransportError {
    match error {
        TransportError::Rpc(error) => error.naming(method).into(),
        other => other,
    }
}

/// How long to wait after `error`, which follows `failures` others; `None` to give up.
pub(crate) fn pause_before_retry(error: &TransportError, failures: u32) -> Option<Duration> {
    match error {
        _ if error.is_spent_quota() => None,
        TransportError::Fetch(error) => error.pause_before_retry(failures),
        TransportError::Rpc(error) if error.is_rate_limit() || error.code == LIMIT_EXCEEDED => {
            back_off(failures)
        }
        _ => None,
    }
}
