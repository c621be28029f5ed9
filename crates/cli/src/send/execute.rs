//! The last step of a send: sign, broadcast, wait and report.

use abide_chain::{NonceChoice, Outgoing, Pending, Receipt};
use abide_explain::Registry;
use abide_wallet::Transaction;

use super::proposal::Subject;
use super::{Proposal, gas};
use crate::safe::logs_failure;
use crate::screen::{ReceiptJson, Rows, receipt_text};
use crate::{Context, Error, Result};

impl Proposal<'_> {
    /// Sends a transaction that was confirmed, and prints its receipt.
    pub(super) fn execute(
        &self,
        context: &Context,
        registry: &Registry,
        transaction: Transaction,
    ) -> Result<Receipt> {
        let pending = broadcast(context, self.sign(context, transaction)?)?;
        self.wait(context, registry, &pending)
    }

    /// Waits for a transaction that was broadcast, and prints its receipt.
    pub(super) fn wait(
        &self,
        context: &Context,
        registry: &Registry,
        pending: &Pending,
    ) -> Result<Receipt> {
        context.record_sent(pending.hash(), pending.nonce());
        let is_detached = context.provider()?.timeout().is_zero();
        let receipt = pending
            .wait_for(context.confirmations()?)
            .map_err(|error| match (Error::from(error), &self.subject) {
                (error, Subject::Deploy { .. }) if !is_detached => error.with_further_hint(
                    "add --contract CONTRACT to those commands, so that its address is remembered",
                ),
                (error, _) => error,
            })?;
        if receipt.hash != pending.hash() {
            context.warn(format!(
                "it was sent again with other fees, and mined as {}",
                receipt.hash
            ));
        }
        self.report(context, registry, &receipt, pending.transaction().gas_limit)
            .map(|()| receipt)
    }

    fn sign(&self, context: &Context, transaction: Transaction) -> Result<Outgoing> {
        let (provider, intent) = (
            context.signing_provider()?,
            context.intent(&self.request.data),
        );
        if self.signed.is_some() {
            return Ok(provider.signed_with(transaction, &intent)?);
        }
        let (nonce, signer) = (NonceChoice::of(&self.request), context.sender()?);
        Ok(provider.sign_with(transaction, nonce, signer.as_ref(), &intent)?)
    }

    /// Reports a mined transaction.
    fn report(
        &self,
        context: &Context,
        registry: &Registry,
        receipt: &Receipt,
        gas_limit: u64,
    ) -> Result<()> {
        if !receipt.success {
            if let Some(error) =
                gas::after_mining(context.provider()?, &self.request, gas_limit, receipt)
            {
                return Err(error);
            }
            return Err(self.mined_error(context, registry, receipt, gas_limit)?);
        }
        if logs_failure(receipt) {
            let explanation = self.replay(context, registry, receipt, gas_limit)?;
            if let Some(failure) = explanation.failure {
                return Err(Error::from(failure).mined(receipt));
            }
        }
        if let Subject::Deploy { target, code, .. } = &self.subject
            && let Some(address) = receipt.contract_address
        {
            target.remember(context, address, code, receipt.block_number);
        }
        match context.json() {
            true => context.print_json(&ReceiptJson::new(context, registry, receipt)?),
            false => context.print(receipt_text(context, registry, receipt)?),
        }
    }
}

/// Sends it, with its hash shown first wherever that is known first.
pub(crate) fn broadcast(context: &Context, outgoing: Outgoing) -> Result<Pending> {
    let announce = |hash| {
        let mut rows = Rows::default();
        rows.add("sending", hash);
        context.note(rows.text().clone());
    };
    let (from, nonce) = (outgoing.sender(), outgoing.nonce());
    if outgoing.is_retry() {
        context.note(format!(
            "An equal send was refused or dropped. This one takes its nonce, {nonce}, so only one can be mined."
        ));
    }
    context.guard_broadcast(outgoing.hash(), nonce);
    let known = outgoing.hash().inspect(|&hash| announce(hash));
    let pending = outgoing.broadcast().map_err(|error| {
        let provider = context
            .journaled()
            .ok()
            .filter(|_| error.is_pool_conflict());
        let holder = provider.and_then(|provider| provider.pending_with_nonce(from, nonce));
        holder
            .into_iter()
            .fold(Error::from(error), |error, holder| {
                error.with_further_hint(format!("nonce {nonce} is held by {}", holder.hash))
            })
    })?;
    if known.is_none() {
        announce(pending.hash());
    }
    Ok(pending)
}
