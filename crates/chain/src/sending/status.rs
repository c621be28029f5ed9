//! Where a send stands on a node, by its hashes and by its nonce.

use abide_primitives::B256;

use super::recent::Recent;
use super::tracked::Tracked;
use crate::{BlockId, ChainError, Provider, RpcRequest, TransactionInfo};

/// Where a send stands on a node. A hash is the send's own, or that of a transaction with its nonce
/// that differs from it only in fees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SendStatus {
    /// It waits in the node's pool, under this hash.
    Pending(B256),
    /// It was mined under this hash, whether or not it reverted.
    Mined(B256),
    /// The node does not know it, and another transaction is pending with its nonce. Either may
    /// still be mined. The other's hash is missing if the node does not show its pool.
    Displaced(Option<B256>),
    /// Another transaction was mined with its nonce. The other's hash is missing if that was longer
    /// ago than the node keeps state for.
    Replaced(Option<B256>),
    /// The node does not know it, and its nonce is free. Another node may still have it.
    Dropped,
}

impl SendStatus {
    /// Returns `pending`, `mined`, `replaced` or `dropped`. A displaced send counts as replaced.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pending(_) => "pending",
            Self::Mined(_) => "mined",
            Self::Displaced(_) | Self::Replaced(_) => "replaced",
            Self::Dropped => "dropped",
        }
    }

    /// Returns the hash under which the node has the send, if it does.
    pub fn hash(self) -> Option<B256> {
        match self {
            Self::Pending(hash) | Self::Mined(hash) => Some(hash),
            _ => None,
        }
    }
}

impl Provider {
    /// Looks a send up. It is an error if the node's answers prove nothing.
    pub(crate) fn status_of(&self, send: &Tracked) -> Result<SendStatus, ChainError> {
        let (node, from) = (self.fresh().read_ahead(), send.from);
        node.prefetch([BlockId::Latest, BlockId::Pending].map(|at| RpcRequest::nonce(from, at)));
        node.prefetch(send.hashes().map(RpcRequest::transaction));
        node.prefetch_receipts(send.hashes());
        let mined_count = node.nonce(from, BlockId::Latest);
        let (mut pending, mut failure) = (None, None);
        for hash in send.hashes() {
            match (node.receipt(hash), node.transaction(hash)) {
                (Ok(Some(_)), _) => return Ok(SendStatus::Mined(hash)),
                (_, Ok(Some(_))) => pending = pending.or(Some(SendStatus::Pending(hash))),
                (Err(error), _) | (_, Err(error)) => failure = Some(error),
                (Ok(None), Ok(None)) => {}
            }
        }
        let by_nonce = || {
            if mined_count? > send.nonce {
                return node.status_once_used(send).map(Some);
            }
            if pending.is_some() || node.nonce(from, BlockId::Pending)? <= send.nonce {
                return Ok(None);
            }
            Ok(Some(match node.pending_with_nonce(from, send.nonce) {
                Some(holder) if node.is_same_send(send, &holder) => {
                    SendStatus::Pending(holder.hash)
                }
                Some(holder) => SendStatus::Displaced(Some(holder.hash)),
                None if send.was_contested => SendStatus::Displaced(None),
                None => return Err(unnamed_holder(send.nonce)),
            }))
        };
        match (by_nonce(), pending, failure) {
            (Ok(Some(status @ (SendStatus::Mined(_) | SendStatus::Replaced(Some(_))))), ..)
            | (Ok(Some(status @ SendStatus::Pending(_))), ..)
            | (_, Some(status), _) => Ok(status),
            // Anything else rests on the node not knowing the hash.
            (_, _, Some(error)) | (Err(error), ..) => Err(error),
            (Ok(status), ..) => Ok(status.unwrap_or(SendStatus::Dropped)),
        }
    }

    /// The status of a send whose nonce is mined, from the block that holds it.
    pub(super) fn status_once_used(&self, send: &Tracked) -> Result<SendStatus, ChainError> {
        Ok(match self.mined_with_nonce(send.from, send.nonce)? {
            Some(holder) if self.is_same_send(send, &holder) => SendStatus::Mined(holder.hash),
            holder => SendStatus::Replaced(holder.map(|holder| holder.hash)),
        })
    }

    /// Whether `holder` is the send or a repricing of it, and no separate payment that is equal.
    fn is_same_send(&self, send: &Tracked, holder: &TransactionInfo) -> bool {
        let seen = Tracked::from_node(holder, 0);
        // A hash that the node never gave for this send may be among the recent ones by now.
        let is_recent = || Recent::load(self, send.from).is_ok_and(|all| all.has(holder.hash));
        // Whoever chose a nonce that was taken means to reprice what has it.
        let is_separate = || {
            let has_hashes = send.attempts().all(|attempt| attempt.hash.is_some());
            send.foreign.contains(&holder.hash) || has_hashes && !send.was_contested && is_recent()
        };
        send.has_hash(holder.hash)
            || (holder.from == send.from
                && send.is_repriced_as(&seen.latest.transaction)
                && !is_separate())
    }
}

pub(super) fn unnamed_holder(nonce: u64) -> ChainError {
    let cause = format!("nonce {nonce} is taken, and the node does not show by which transaction");
    ChainError::reply("eth_getTransactionCount", cause)
}
