//! A node that takes batches and counts its round trips, in front of a chain in memory.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use abide_chain::{Embedded, Provider, Request, RpcRequest, Transport};
use alloy_primitives::{Address, Bytes};
use serde_json::Value;

use crate::embedded::DEV;
use crate::meddler::Answer;

type Bend = Box<dyn Fn(&str, Value, &Embedded) -> Answer + Send + Sync>;

pub(crate) struct Far {
    pub(crate) chain: Embedded,
    bend: Mutex<Option<Bend>>,
    trips: AtomicUsize,
    requests: AtomicUsize,
}

impl Far {
    pub(crate) fn start() -> (Arc<Self>, Provider) {
        let far = Arc::new(Self {
            chain: Embedded::in_memory().unwrap(),
            bend: Mutex::new(None),
            trips: AtomicUsize::new(0),
            requests: AtomicUsize::new(0),
        });
        (far.clone(), Provider::from_arc(far))
    }

    /// From now on `answer` answers every request.
    pub(crate) fn bend(
        &self,
        answer: impl Fn(&str, Value, &Embedded) -> Answer + Send + Sync + 'static,
    ) {
        *self.bend.lock().unwrap() = Some(Box::new(answer));
    }

    /// From now on every reply to `method` passes through `edit`, with its parameters.
    pub(crate) fn edit(
        &self,
        method: &'static str,
        edit: impl Fn(&Value, &mut Value) + Send + Sync + 'static,
    ) {
        self.bend(move |asked, params, chain| {
            let mut reply = chain.request(asked, params.clone())?;
            if asked == method {
                edit(&params, &mut reply);
            }
            Ok(reply)
        });
    }

    /// The round trips and requests since this was last called.
    pub(crate) fn cost(&self) -> (usize, usize) {
        let take = |count: &AtomicUsize| count.swap(0, Ordering::SeqCst);
        (take(&self.trips), take(&self.requests))
    }
}

impl Transport for Far {
    fn request(&self, method: &str, params: Value) -> Answer {
        self.request_batch(&[RpcRequest::new(method, params)])
            .remove(0)
    }

    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Answer> {
        self.trips.fetch_add(1, Ordering::SeqCst);
        self.requests.fetch_add(requests.len(), Ordering::SeqCst);
        let bend = self.bend.lock().unwrap();
        let answer = |each: &RpcRequest| match &*bend {
            Some(bend) => bend(&each.method, each.params.clone(), &self.chain),
            None => self.chain.request(&each.method, each.params.clone()),
        };
        requests.iter().map(answer).collect()
    }

    fn supports_batches(&self) -> bool {
        true
    }
}

impl fmt::Debug for Far {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Far")
    }
}

/// A call from the first dev account, with one byte of data.
pub(crate) fn call(to: Address) -> Request {
    let mut request = Request::call(to, Bytes::from_static(&[1]));
    request.from = Some(DEV[0]);
    request
}

/// Creation code that runs `constructor` and then deploys `code`, both in hex.
pub(crate) fn constructed(constructor: &str, code: &str) -> String {
    let (start, length) = (constructor.len() / 2 + 11, code.len() / 2);
    format!("0x{constructor}61{length:04x}8061{start:04x}5f395ff3{code}")
}
