//! Sending a transaction so that no failure and no retry can send it twice.
//!
//! It is signed once, so its hash is known before it leaves, and a retry repeats the same bytes.
//! Where the node signs, the nonce is pinned. `state` says what each answer of a node proves, and
//! the [`Journal`] carries that over to a later process.

mod batch;
mod holder;
mod journal;
mod node_account;
mod nonce_lock;
mod outgoing;
mod pending;
mod recent;
mod replacement;
mod signing;
mod state;
mod status;
mod tracked;
mod unsettled;

use abide_wallet::Signer;
pub use batch::{Batch, BatchCall, BatchError, BatchEvent, BatchMode, CallState};
pub use journal::Journal;
pub use node_account::NodeAccount;
use nonce_lock::NonceLock;
pub use outgoing::Outgoing;
pub use pending::Pending;
pub use status::SendStatus;
pub use tracked::Intent;
pub use unsettled::Unsettled;

use crate::{ChainError, Provider, Request};

/// Which nonce a transaction is signed with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NonceChoice {
    /// The one that it has.
    Given,
    /// The account's next, read afresh under a lock that is held until the broadcast. Equal sends
    /// at one time are then separate payments.
    Next,
}

impl NonceChoice {
    /// Returns `Given` if the request has a nonce, and else `Next`.
    pub fn of(request: &Request) -> Self {
        request.nonce.map_or(Self::Next, |_| Self::Given)
    }
}

impl Provider {
    /// Populates, signs and broadcasts a request from `signer`'s account.
    ///
    /// # Errors
    ///
    /// Only after [`ChainError::Unknown`] and [`ChainError::Replaced`] may it have been out.
    pub fn send(&self, request: &Request, signer: &dyn Signer) -> Result<Pending, ChainError> {
        let mut request = request.clone();
        request.from = request.from.or(Some(signer.address()));
        self.check_unsettled(&request, &Intent::default())?;
        self.sign(self.populate(&request)?, NonceChoice::of(&request), signer)?
            .broadcast()
    }
}
