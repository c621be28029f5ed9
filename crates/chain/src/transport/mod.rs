//! The one way to reach a chain: EIP-1193's `request`.

mod http;
mod ipc;
mod retrying;
mod rpc;
mod socket;
mod websocket;

use std::fmt::Debug;

pub use http::Http;
pub(crate) use retrying::{Retrying, pause_before_retry};
pub use rpc::RpcError;
use serde_json::Value;
pub use socket::Socket;

use crate::FetchError;

/// Carries JSON-RPC requests to a chain, as EIP-1193's `request` does.
///
/// A transport tries each request once. The [`Provider`](crate::Provider) retries, since only it
/// knows what is safe to repeat.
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
    /// The node could not be reached, or gave no proper answer.
    #[error(transparent)]
    Fetch(#[from] FetchError),
    /// The transport itself failed, so the request may or may not have taken effect.
    #[error("{0}")]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl TransportError {
    /// Whether the other side answered, if only to refuse.
    pub(crate) fn is_answer(&self) -> bool {
        matches!(self, Self::Rpc(_) | Self::Fetch(FetchError::Status { .. }))
    }

    /// Whether the request may have taken effect although it failed.
    pub(crate) fn leaves_doubt(&self) -> bool {
        match self {
            Self::Rpc(error) => error.is_vague(),
            Self::Fetch(error) => error.may_have_arrived(),
            Self::Other(_) => true,
        }
    }
}
