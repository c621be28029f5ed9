//! Sending a transaction so that no failure and no retry can send it twice.
//!
//! It is signed once, so its hash is known before it leaves. A retry repeats the same bytes, and
//! any doubt is settled by looking that hash up. Where the node signs, the nonce is pinned, and
//! doubt is settled by nonce.

mod node_account;
mod nonce_lock;
mod outgoing;
mod pending;

use abide_wallet::{Custody, Signer, Transaction};
pub use node_account::NodeAccount;
use nonce_lock::NonceLock;
pub use outgoing::Outgoing;
pub use pending::Pending;

use crate::{BlockId, ChainError, Provider, Request};

/// How far ahead of the node's count a free nonce is looked for.
const MOST_SKIPPED: usize = 64;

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

impl Provider {
    /// Populates, signs and broadcasts a request from `signer`'s account.
    pub fn send(&self, request: &Request, signer: &dyn Signer) -> Result<Pending, ChainError> {
        let mut request = request.clone();
        request.from = request.from.or(Some(signer.address()));
        let nonce = if request.nonce.is_some() {
            NonceChoice::Given
        } else {
            NonceChoice::Next
        };
        self.sign(self.populate(&request)?, nonce, signer)?
            .broadcast()
    }

    /// Signs a populated transaction. Nothing is sent until [`Outgoing::broadcast`].
    pub fn sign(
        &self,
        mut transaction: Transaction,
        nonce: NonceChoice,
        signer: &dyn Signer,
    ) -> Result<Outgoing, ChainError> {
        let (from, chain_id) = (signer.address(), self.chain_id()?);
        if let Some(other) = transaction.from.filter(|&other| other != from) {
            return Err(ChainError::Request(format!(
                "it is from {other}, and the signer is {from}"
            )));
        }
        transaction.from = Some(from);
        let mut lock = None;
        if nonce == NonceChoice::Next {
            lock = Some(
                NonceLock::acquire(self.lock_folder.as_deref(), chain_id, from)
                    .map_err(ChainError::Lock)?,
            );
            transaction.nonce = self.nonce(from, BlockId::Pending)?;
        }
        if signer.custody() == Custody::Node {
            // Doubt is settled by nonce, so one that is spent could not be told from a delivery.
            if nonce == NonceChoice::Given
                && transaction.nonce < self.nonce(from, BlockId::Latest)?
            {
                return Err(ChainError::Request(format!(
                    "nonce too low: {from} has used nonce {} already",
                    transaction.nonce
                )));
            }
            return Outgoing::new(self, transaction, lock);
        }
        for _ in 0..MOST_SKIPPED {
            transaction.sign(signer)?;
            // A node whose count lags would give a nonce that an equal payment has already used,
            // and the two would pass for one.
            let is_known = |hash| matches!(self.transaction(hash), Ok(Some(_)));
            if nonce == NonceChoice::Given || !transaction.hash().is_ok_and(is_known) {
                return Outgoing::new(self, transaction, lock);
            }
            transaction.nonce = transaction.nonce.saturating_add(1);
        }
        Err(ChainError::reply(
            "eth_getTransactionCount",
            "it is far behind the account's transactions",
        ))
    }

    /// Readies a transaction that was signed elsewhere. One for another chain is refused.
    pub fn signed(&self, mut transaction: Transaction) -> Result<Outgoing, ChainError> {
        let sender = transaction
            .sender()
            .map_err(|error| ChainError::Request(error.to_string()))?;
        transaction.from = Some(sender);
        Outgoing::new(self, transaction, None)
    }
}
