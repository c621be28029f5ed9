//! JSON-RPC over HTTP and HTTPS.

use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::Value;

use super::{Transport, TransportError, rpc};
use crate::{Fetch, FetchError};

/// A node at an `http://` or `https://` URL. For headers or a time-out, convert a [`Fetch`].
#[derive(Debug)]
pub struct Http {
    fetch: Fetch,
    next_id: AtomicU64,
}

impl Http {
    /// A node at `url`. Nothing is opened until the first request.
    pub fn new(url: &str) -> Result<Self, FetchError> {
        let fetch = Fetch::new(url)?;
        // Nobody can listen in on loopback.
        let is_private = fetch.endpoint().is_loopback();
        Ok(if is_private {
            fetch.allow_insecure()
        } else {
            fetch
        }
        .into())
    }
}

impl From<Fetch> for Http {
    fn from(fetch: Fetch) -> Self {
        let next_id = AtomicU64::new(1);
        Self { fetch, next_id }
    }
}

impl Transport for Http {
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError> {
        let (id, endpoint) = (
            self.next_id.fetch_add(1, Ordering::Relaxed),
            self.fetch.endpoint(),
        );
        let response = self
            .fetch
            .attempt(Some(&rpc::envelope(id, method, params)))?;
        // Some nodes give their JSON-RPC errors an HTTP status of 400 or 500.
        if matches!(response.status, 400 | 413 | 422 | 500)
            && let Ok(reply) = response.json(endpoint)
            && reply["error"].is_object()
        {
            // A 500 that says no more than that something went wrong is tried again as any other.
            match rpc::open(reply, id, endpoint) {
                Err(TransportError::Rpc(error))
                    if response.status == 500 && error.is_internal() => {}
                answer => return answer,
            }
        }
        rpc::open(response.succeeded(endpoint)?.json(endpoint)?, id, endpoint)
    }
}
