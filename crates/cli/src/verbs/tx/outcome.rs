//! Finding out what became of a transaction, by the journal and the node.

use abide_chain::{ChainError, Pending, Receipt, SendStatus};
use abide_primitives::B256;
use abide_wallet::Transaction;

use crate::context::chain_name;
use crate::error::Kind;
use crate::{Context, Error, Result};

/// A transaction that is mined or pending.
pub(super) struct Found {
    /// The hash that was asked for, or that of a repricing.
    pub(super) hash: B256,
    pub(super) transaction: Transaction,
    /// Whether it is of one of Ethereum's types. If not, it has no fees or lists to show.
    pub(super) is_standard: bool,
    pub(super) receipt: Option<Receipt>,
    pending: Pending,
}

impl Found {
    /// Settles it in the journal if it is mined. Call this once its outcome is printed.
    pub(super) fn settle(&self, context: &Context) {
        if let Some(receipt) = &self.receipt {
            self.pending.settle(SendStatus::Mined(receipt.hash));
            context.settle_mined();
        }
    }
}

/// Looks a transaction up, following a repricing. One that was replaced or dropped is an error, and
/// is settled by that.
pub(super) fn find(context: &Context, hash: B256, wait: bool) -> Result<Found> {
    // Whoever waits was told that it may be out, and a failure here does not change that.
    look_up(context, hash, wait).map_err(|error| match error.kind() {
        Kind::Failed if wait => error.in_doubt(hash),
        _ => error,
    })
}

/// Returns the transaction with `hash`, which the journal or the node must know.
pub(super) fn known(context: &Context, hash: B256) -> Result<Pending> {
    match context.journaled()?.pending(hash)? {
        Some(pending) => Ok(pending),
        None => Err(Error::failed(format!(
            "the node knows no transaction {hash} on {}",
            chain_name(context)?
        ))
        .with_hint("if it was sent on this chain, it may have been replaced or dropped")),
    }
}

fn look_up(context: &Context, asked: B256, wait: bool) -> Result<Found> {
    let (provider, pending) = (context.provider()?, known(context, asked)?);
    let (hash, receipt) = if wait {
        context.guard_broadcast(Some(asked), pending.nonce());
        let receipt = pending.wait_for(context.confirmations()?);
        let receipt = receipt.map_err(|error| match error {
            ChainError::Replaced { by, .. } => lost(&pending, SendStatus::Replaced(Some(by))),
            error => match pending.status() {
                Ok(status) if status.hash().is_none() => lost(&pending, status),
                _ => error.into(),
            },
        })?;
        (receipt.hash, Some(receipt))
    } else if let Some(receipt) = provider.receipt(asked)? {
        (asked, Some(receipt))
    } else {
        match pending.status()? {
            SendStatus::Pending(hash) => (hash, None),
            SendStatus::Mined(hash) => (hash, provider.receipt(hash)?),
            status => return Err(Error::failed(lost(&pending, status))),
        }
    };
    if hash != asked && pending.transaction().signing_hash() != Ok(asked) {
        context.warn(format!("{asked} was sent again with other fees, as {hash}"));
    }
    // An index that lags leaves the journal's copy, which differs at most in its fees.
    let known = provider.transaction(hash).ok().flatten();
    let whole = known.as_ref().and_then(|known| known.to_transaction());
    let is_standard = whole.is_some() || known.is_none();
    let mut transaction = whole.unwrap_or_else(|| pending.transaction().clone());
    (transaction.chain_id, transaction.from) = (Some(provider.chain_id()?), Some(pending.sender()));
    // A thin receipt may name neither party.
    let receipt = receipt.map(|mut receipt| {
        (receipt.from, receipt.to) = (pending.sender(), transaction.to);
        receipt
    });
    Ok(Found {
        hash,
        transaction,
        is_standard,
        receipt,
        pending,
    })
}

/// Settles a send that the node no longer has, and returns the error that says why.
pub(super) fn lost(pending: &Pending, status: SendStatus) -> Error {
    pending.settle(status);
    let (hash, nonce) = (pending.hash(), pending.nonce());
    let error = |message: String| Error::pending(message, Some(hash), Some(nonce));
    match status {
        SendStatus::Replaced(Some(by)) => Error::replaced(hash, nonce, by),
        SendStatus::Replaced(None) => error(format!(
            "the transaction was replaced or repriced: its nonce, {nonce}, was used too long ago for this node to say by what"
        ))
        .with_hint("look the nonce up in an explorer before sending it again"),
        SendStatus::Displaced(by) => error(format!(
            "the transaction was replaced: {} is pending with its nonce, {nonce}, and either may still be mined",
            by.map_or("another".to_owned(), |by| by.to_string())
        )),
        _ => error(format!(
            "the transaction was dropped: the node does not know it, and its nonce, {nonce}, is free"
        ))
        .with_hint("the same command now sends it again with that nonce, so it cannot pay twice"),
    }
}
