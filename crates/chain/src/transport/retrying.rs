//! Asking again after a failure that may pass.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;

use super::{Transport, TransportError};
use crate::fetch::back_off;

/// EIP-1474's code for a quota that is used up, whatever words go with it.
const LIMIT_EXCEEDED: i64 = -32005;

/// A transport that repeats a request after a dropped connection, a 429 or a 5xx.
#[derive(Debug)]
pub(crate) struct Retrying(pub(crate) Arc<dyn Transport>);

impl Transport for Retrying {
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError> {
        let mut failures = 0;
        loop {
            let error = match self.0.request(method, params.clone()) {
                Err(TransportError::Rpc(error)) => error.naming(method).into(),
                Err(error) => error,
                result => return result,
            };
            // A send that may have arrived is repeated only by code that can settle the doubt.
            let is_send = method.to_lowercase().contains("send");
            match pause_before_retry(&error, failures) {
                Some(pause) if !(is_send && error.leaves_doubt()) => std::thread::sleep(pause),
                _ => return Err(error),
            }
            failures += 1;
        }
    }
}

/// How long to wait after `error`, which follows `failures` others; `None` to give up.
pub(crate) fn pause_before_retry(error: &TransportError, failures: u32) -> Option<Duration> {
    match error {
        TransportError::Fetch(error) => error.pause_before_retry(failures),
        TransportError::Rpc(error) if error.is_rate_limit() || error.code == LIMIT_EXCEEDED => {
            back_off(failures)
        }
        _ => None,
    }
}
