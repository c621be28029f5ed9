//! A transport that stands between a provider and a chain in memory.

use std::sync::Mutex;

use abide_chain::{Embedded, Provider, RpcError, Transport, TransportError};
use serde_json::Value;

pub(crate) type Answer = Result<Value, TransportError>;

struct Meddler<F>(Embedded, Mutex<F>);

impl<F> std::fmt::Debug for Meddler<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Meddler")
    }
}

impl<F: FnMut(&str, Value, &Embedded) -> Answer + Send> Transport for Meddler<F> {
    fn request(&self, method: &str, params: Value) -> Answer {
        self.1.lock().unwrap()(method, params, &self.0)
    }
}

/// A provider whose every request is answered by `answer`, which may ask the chain.
pub(crate) fn meddled(
    answer: impl FnMut(&str, Value, &Embedded) -> Answer + Send + 'static,
) -> Provider {
    Provider::new(Meddler(Embedded::in_memory().unwrap(), Mutex::new(answer)))
}

pub(crate) fn refusal(message: &str) -> Answer {
    Err(RpcError::new(-32000, message).into())
}

pub(crate) fn dropped() -> Answer {
    Err(TransportError::Other("the connection dropped".into()))
}
