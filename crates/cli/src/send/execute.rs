//! The last step of a send: sign, broadcast, wait and report.

use abide_chain::{NonceChoice, Outgoing, Pending, Receipt};
use abide_explain::{Explainer, Registry};
use abide_wallet::Transaction;

use super::Proposal;
use super::proposal::Subject;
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
        let receipt = pending.wait_for(context.confirmations()?)?;
        if receipt.hash != pending.hash() {
            context.warn(format!(
                "it was sent again with other fees, and mined as {}",
                receipt.hash
            ));
        }
        self.report(context, registry, &receipt).map(|()| receipt)
    }

    fn sign(&self, context: &Context, transaction: Transaction) -> Result<Outgoing> {
        let provider = context.provider()?;
        let nonce = if self.request.nonce.is_some() {
            NonceChoice::Given
        } else {
            NonceChoice::Next
        };
        Ok(match self.signed {
            Some(_) => provider.signed(transaction)?,
            None => provider.sign(transaction, nonce, context.sender()?.as_ref())?,
        })
    }

    /// Reports a mined transaction.
    fn report(&self, context: &Context, registry: &Registry, receipt: &Receipt) -> Result<()> {
        if !receipt.success {
            let failure =
                Explainer::new(context.provider()?, registry).mined_failure(&self.request, receipt);
            return Err(Error::from(failure).mined(receipt));
        }
        if let Subject::Deploy { target, code, .. } = &self.subject
            && let Some(address) = receipt.contract_address
        {
            if let Err(error) = target.remember(context, address, code) {
                context.warn(format!("the address could not be remembered: {error}"));
            } else if let Ok(Some(other)) = target.given_address(context) {
                context.warn(format!(
                    "commands still go to the configured address, {other}"
                ));
            }
        }
        match context.json() {
            true => context.print_json(&ReceiptJson::new(context, registry, receipt)?),
            false => context.print(receipt_text(context, registry, receipt)?),
        }
    }
}

/// Sends it, with its hash shown first wherever that is known first.
fn broadcast(context: &Context, outgoing: Outgoing) -> Result<Pending> {
    let announce = |hash| {
        let mut rows = Rows::default();
        rows.add("sending", hash);
        context.note(rows.text().clone());
    };
    let known = outgoing.hash().inspect(|&hash| announce(hash));
    let pending = outgoing.broadcast()?;
    if known.is_none() {
        announce(pending.hash());
    }
    Ok(pending)
}
