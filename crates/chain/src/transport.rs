//! The one way to reach a chain: EIP-1193's `request`.

use std::fmt::Debug;

use serde_json::Value;

/// Carries JSON-RPC requests to a chain, as EIP-1193's `request` does.
pub trait Transport: Debug + Send + Sync {
    /// Sends one request, and returns the reply's `result`. `params` is a JSON array.
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError>;
}

/// Why a request has no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TransportError {
    /// The node answered with an error.
    #[error(transparent)]
    Rpc(#[from] RpcError),
    /// The transport itself failed, so the request may or may not have taken effect.
    #[error("{0}")]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

/// The `error` object of a JSON-RPC reply.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the node says: {message} (code {code})")]
#[non_exhaustive]
pub struct RpcError {
    /// The error's number. Nodes do not agree on what most of them mean.
    pub code: i64,
    /// The node's own words.
    pub message: String,
    /// Whatever else the node attached, such as revert data.
    pub data: Option<Value>,
}

impl RpcError {
    /// An error with nothing attached.
    pub fn new(code: i64, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            data: None,
        }
    }

    /// Attaches `data`.
    #[must_use]
    pub fn with_data(mut self, data: Value) -> Self {
        self.data = Some(data);
        self
    }
}
