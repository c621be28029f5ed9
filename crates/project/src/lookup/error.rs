//! Why an address could not be described.

use abide_chain::ChainError;
use abide_primitives::Address;

/// Why an address could not be described. No message holds an API key or a URL's path.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LookupError {
    /// The address has no code.
    #[error("no contract is at {address}: the address has no code")]
    #[non_exhaustive]
    NoCode {
        /// The address.
        address: Address,
    },
    /// A service cannot be reached, refuses the request, or gives a reply that cannot be read.
    #[error("{service}: {reason}")]
    #[non_exhaustive]
    Service {
        /// `Sourcify` or `Etherscan`.
        service: &'static str,
        /// What it said, or what went wrong.
        reason: String,
    },
    /// The node failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
}

impl LookupError {
    /// Adds the failure of a service that was asked before.
    pub(super) fn after(mut self, earlier: Option<Self>) -> Self {
        if let (Self::Service { reason, .. }, Some(earlier)) = (&mut self, earlier) {
            *reason = format!("{reason}\n{earlier}");
        }
        self
    }
}
