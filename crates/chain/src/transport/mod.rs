//! The one way to reach a chain: EIP-1193's `request`.

mod batch;
mod http;
mod ipc;
mod pace;
mod request;
mod retrying;
mod rpc;
mod socket;
mod tunnel;
mod websocket;

use std::fmt::Debug;

pub use http::Http;
pub use request::RpcRequest;
pub(crate) use request::is_read;
pub(crate) use retrying::{Retrying, pause_before_retry};
pub use rpc::RpcError;
use serde_json::Value;
pub use socket::Socket;

use crate::FetchError;
use crate::fetch::is_spent_quota;

/// A request's result, or why it has none.
pub(crate) type Reply = Result<Value, TransportError>;

/// Carries JSON-RPC requests to a chain, as EIP-1193's `request` does.
///
/// A transport tries each request once. The [`Provider`](crate::Provider) retries, since only it
/// knows what is safe to repeat.
pub trait Transport: Debug + Send + Sync {
    /// Sends one request, and returns the reply's `result`. `params` is a JSON array.
    fn request(&self, method: &str, params: Value) -> Result<Value, TransportError>;

    /// Sends requests that do not depend on each other, and returns a reply for each, in order.
    ///
    /// The default sends them one after another. [`Http`] and [`Socket`] take any number, in as few
    /// round trips as the node allows.
    fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Result<Value, TransportError>> {
        let send = |request: &RpcRequest| self.request(&request.method, request.params.clone());
        requests.iter().map(send).collect()
    }

    /// Whether [`request_batch`](Self::request_batch) saves round trips. Only then does a provider
    /// ask for what it may not need.
    fn supports_batches(&self) -> bool {
        false
    }

    /// Whether it is a local copy of another chain, where an account acts by its address alone. A
    /// transport that wraps a fork must pass this on, or signers will be asked to sign for it.
    fn is_fork(&self) -> bool {
        false
    }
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
    /// A copy of this error, for another request that failed with it.
    pub(crate) fn duplicate(&self) -> Self {
        match self {
            Self::Rpc(error) => error.clone().into(),
            Self::Fetch(error) => error.clone().into(),
            Self::Other(error) => Self::Other(error.to_string().into()),
        }
    }

    /// Whether the node objects to the batch that a request came in, and not to the request.
    fn is_about_batches(&self) -> bool {
        matches!(self, Self::Rpc(error)
            if error.says(&["batch", "response too large"]) && error.revert_data().is_none())
    }

    /// Whether the node says that it has dropped the history that was asked for.
    pub(crate) fn is_pruned(&self) -> bool {
        // EIP-4444 lent its number to the error.
        const PRUNED: i64 = 4444;
        let words = [
            "pruned",
            "history unavailable",
            "history is not available",
            "lowest height is",
        ];
        matches!(self, Self::Rpc(error)
            if error.code == PRUNED || error.says(&words) && error.revert_data().is_none())
    }

    /// Whether the provider says that the day's or month's allowance is used up.
    pub(crate) fn is_spent_quota(&self) -> bool {
        match self {
            Self::Rpc(error) => is_spent_quota(&error.message),
            Self::Fetch(FetchError::Status { reason, .. }) => {
                reason.as_deref().is_some_and(is_spent_quota)
            }
            _ => false,
        }
    }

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
