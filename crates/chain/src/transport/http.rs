//! JSON-RPC over HTTP and HTTPS.

use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::Value;

use super::pace::Pace;
use super::{Reply, RpcRequest, Transport, TransportError, batch, rpc};
use crate::{ConnectOptions, Fetch, FetchError, Response};

/// A node at an `http://` or `https://` URL. For headers or a time-out, convert a [`Fetch`].
#[derive(Debug)]
pub struct Http {
    fetch: Fetch,
    next_id: AtomicU64,
    pace: Pace,
}

impl Http {
    /// A node at `url`. Nothing is opened until the first request.
    pub fn new(url: &str) -> Result<Self, FetchError> {
        Self::with_options(url, &ConnectOptions::new())
    }

    pub(crate) fn with_options(url: &str, options: &ConnectOptions) -> Result<Self, FetchError> {
        let fetch = Fetch::new(url)?.with_options(options);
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
        Self {
            fetch,
            next_id: AtomicU64::new(1),
            pace: Pace::default(),
        }
    }
}

impl Transport for Http {
    fn request(&self, method: &str, params: Value) -> Reply {
        let id = self.next_id.fetch_add(1, Ordering::Relaxed);
        let envelope = rpc::envelope(id, method, params);
        let response = self.fetch.attempt(Some(&envelope))?;
        self.open(&response, response.json(self.fetch.endpoint()), id)
    }

    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Reply> {
        let unanswered = FetchError::invalid(self.fetch.endpoint(), "it leaves out a request");
        batch::send(requests, &self.pace, &|batch| self.post(batch), &unanswered)
    }

    fn supports_batches(&self) -> bool {
        true
    }
}

impl Http {
    /// The result of request `id`, given the HTTP response and the JSON in it that answers it.
    fn open(&self, response: &Response, reply: Result<Value, FetchError>, id: u64) -> Reply {
        let endpoint = self.fetch.endpoint();
        let Some(failure) = response.failure(endpoint) else {
            return rpc::open(reply?, id, endpoint);
        };
        // Some nodes give their JSON-RPC errors an HTTP status of 400 or 500.
        if matches!(response.status, 400 | 413 | 422 | 500)
            && let Ok(reply) = reply
            && reply["error"].is_object()
        {
            // A 500 that says no more than that something went wrong is tried again as any other.
            match rpc::open(reply, id, endpoint) {
                Err(TransportError::Rpc(error))
                    if response.status == 500 && error.is_internal() => {}
                answer => return answer,
            }
        }
        Err(failure.into())
    }

    /// Sends one batch, as [`batch::Post`] describes.
    fn post(&self, requests: &[&RpcRequest]) -> Vec<Option<Reply>> {
        if let [only] = requests {
            return vec![Some(self.request(&only.method, only.params.clone()))];
        }
        let count = requests.len() as u64;
        let first = self.next_id.fetch_add(count, Ordering::Relaxed);
        let envelopes = (first..)
            .zip(requests)
            .map(|(id, request)| rpc::envelope(id, &request.method, request.params.clone()));
        let mut replies: Vec<Option<Reply>> = requests.iter().map(|_| None).collect();
        let whole = match self.fetch.attempt(Some(&envelopes.collect())) {
            Ok(response) => match response.json(self.fetch.endpoint()) {
                Ok(Value::Array(items)) => {
                    for item in items {
                        let Some(id) = rpc::id_of(&item).filter(|&id| id >= first) else {
                            continue;
                        };
                        if let Some(slot @ None) = replies.get_mut((id - first) as usize) {
                            *slot = self.open_member(&response, item, id);
                        }
                    }
                    if replies.iter().any(Option::is_some) {
                        return replies;
                    }
                    self.open(&response, Ok(Value::Null), first)
                }
                other => self.open(&response, other, first),
            },
            Err(error) => Err(error.into()),
        };
        // Any other answer to the whole is a refusal of batches, in one of many wordings.
        if let Some(error) = batch::overload_in(&whole).filter(|error| !error.is_about_batches()) {
            replies.fill_with(|| Some(Err(error.duplicate())));
        }
        replies
    }

    /// One reply out of a batch; `None` if the request should be sent again in a smaller one.
    fn open_member(&self, response: &Response, item: Value, id: u64) -> Option<Reply> {
        let reply = match item["error"].is_null() {
            // The status of the whole may be due to another of its requests.
            true => rpc::open(item, id, self.fetch.endpoint()),
            false => match rpc::open(item.clone(), id, self.fetch.endpoint()) {
                Err(error) if error.is_about_batches() => return None,
                Err(TransportError::Rpc(error)) if error.revert_data().is_some() => {
                    Err(error.into())
                }
                _ => self.open(response, Ok(item), id),
            },
        };
        Some(reply)
    }
}
