//! The steps between a proposal and its receipt.

use abide_abi::Type;
use abide_chain::{BlockId, NonceChoice, Outgoing, Pending, Receipt};
use abide_primitives::{Address, Bytes};
use abide_wallet::{Custody, Transaction};
use clap::Args;
use serde_json::json;

use super::network_name::coins;
use super::proposal::Subject;
use super::rows::Rows;
use super::{Proposal, outcome, preview};
use crate::contract::{Catalog, Tokens};
use crate::{Context, Error, Result};

/// The gas for a forced send, which has no estimate because it reverts.
const FORCED_GAS: u64 = 1_000_000;

/// The options that stop short of sending, or insist on it. Flatten them into a command's own.
#[derive(Args, Clone, Copy, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct SendOptions {
    /// Print the gas estimate
    #[arg(long, help_heading = Self::HEADING, conflicts_with_all = ["populate", "dry_run"])]
    estimate: bool,
    /// Print the complete unsigned transaction as JSON
    #[arg(long, help_heading = Self::HEADING, conflicts_with = "dry_run")]
    populate: bool,
    /// Simulate it: outputs, gas, events and storage changes. Nothing is signed or kept
    #[arg(long, help_heading = Self::HEADING)]
    dry_run: bool,
    /// Send even what would revert
    #[arg(long, help_heading = Self::HEADING)]
    force: bool,
}

impl SendOptions {
    pub(crate) const HEADING: &str = "Instead of the default";

    /// Whether the transaction is really to be sent.
    pub(crate) fn sends(&self) -> bool {
        !(self.estimate || self.populate || self.dry_run)
    }
}

impl Proposal<'_> {
    /// Does what `options` say, and prints the outcome. The receipt is there if it was sent.
    ///
    /// On any chain but the embedded one, nothing is signed before it is confirmed.
    pub fn submit(mut self, context: &Context, options: &SendOptions) -> Result<Option<Receipt>> {
        let (block, confirmations) = (context.block()?, context.confirmations()?);
        if block.is_some() && !options.dry_run {
            return Err(Error::input("--block is for a call or a --dry-run")
                .with_hint("a transaction always runs at the head of the chain"));
        }
        let from = self.settle_sender(context, options)?;
        let (provider, catalog) = (context.provider()?, Catalog::new(self.target()));
        if options.estimate {
            let gas = provider
                .estimate_gas(&self.request)
                .map_err(|e| catalog.explain(e))?;
            return context.dump("", &gas).map(|()| None);
        }
        let pending = match self.already_out(context, options)? {
            Some(pending) => pending,
            None => {
                let block = block.unwrap_or_default();
                let verdict = self.rehearse(context, &catalog, block);
                if options.dry_run {
                    return outcome::dry_run(context, &self, &verdict?, block).map(|()| None);
                }
                let transaction =
                    self.populate(context, &catalog, verdict.map(drop), options.force)?;
                if options.populate {
                    return context.print_json(&transaction).map(|()| None);
                }
                check_funds(context, from, &transaction)?;
                context.note(preview::preview(context, &self, &transaction)?);
                if !context.network()?.is_local() {
                    context.confirm("Send it?")?;
                }
                broadcast(context, self.sign(context, transaction)?)?
            }
        };
        context.record_sent(pending.hash(), pending.nonce());
        let receipt = pending.wait_for(confirmations)?;
        if receipt.hash != pending.hash() {
            context.warn(format!(
                "it was sent again with other fees, and mined as {}",
                receipt.hash
            ));
        }
        self.conclude(context, &catalog, &receipt)
            .map(|()| Some(receipt))
    }

    /// Decides who it is from, and refuses an account that has no place on this chain.
    fn settle_sender(&mut self, context: &Context, options: &SendOptions) -> Result<Address> {
        let from = match &self.signed {
            Some(signed) => {
                let from = signed.from.unwrap_or_default();
                context.refuse_stand_in(from)?;
                context.provider()?.signed(signed.clone())?;
                from
            }
            None => {
                context.apply_settings(&mut self.request)?;
                let signer = context.sender()?;
                if options.sends() && signer.custody() == Custody::WatchOnly {
                    return Err(
                        Error::input("this account has no key, and can only simulate").with_hint(
                            "add --dry-run, --estimate or --populate, or give an --account",
                        ),
                    );
                }
                signer.address()
            }
        };
        self.request.from = Some(from);
        context
            .check_chain(context.provider()?.chain_id()?)
            .map(|()| from)
    }

    /// A transaction signed elsewhere may have been broadcast before, and is then only waited for.
    fn already_out(&self, context: &Context, options: &SendOptions) -> Result<Option<Pending>> {
        let hash = self
            .signed
            .as_ref()
            .and_then(|signed| signed.hash().ok())
            .filter(|_| options.sends());
        let Some(hash) = hash else {
            return Ok(None);
        };
        let pending = context.provider()?.pending(hash)?;
        Ok(pending
            .inspect(|_| context.note(format!("{hash} is out already, and is not sent again."))))
    }

    /// Has the node run the transaction as a call. Its word decides, since a chain's EVM may
    /// differ from ours.
    fn rehearse(&self, context: &Context, catalog: &Catalog<'_>, block: BlockId) -> Result<Bytes> {
        // As a plain call, without its authorisations or blobs, it would be another transaction.
        if self.is_beyond_a_call() {
            return Ok(Bytes::new());
        }
        let returned = context.provider()?.call(&self.request, block);
        let returned = returned.map_err(|error| catalog.explain(error))?;
        if let Subject::Call { function, .. } = self.subject
            && Tokens::reports_by_bool(function)
            && returned.get(..32) == Some(&[0; 32])
            && function
                .outputs()
                .iter()
                .all(|output| *output.ty() == Type::Bool)
        {
            let name = function.name();
            return Err(
                Error::revert(format!("{name} would return false, and so do nothing"))
                    .with_field("name", json!(null))
                    .with_field("args", json!(null))
                    .with_field("data", json!(returned)),
            );
        }
        Ok(returned)
    }

    fn populate(
        &self,
        context: &Context,
        catalog: &Catalog<'_>,
        verdict: Result<()>,
        force: bool,
    ) -> Result<Transaction> {
        let provider = context.provider()?;
        let complete = |request| match &self.signed {
            Some(signed) => Ok(signed.clone()),
            None => provider
                .populate(request)
                .map_err(|error| catalog.explain(error)),
        };
        let doomed = match verdict.and_then(|()| complete(&self.request)) {
            Err(error) if error.status() == 3 => error,
            other => return other,
        };
        if !force {
            return Err(doomed.with_hint("nothing was sent; --force sends it all the same"));
        }
        context.warn(format!("going on because of --force, although it {doomed}"));
        let mut request = self.request.clone();
        let estimate = || provider.estimate_gas(&self.request).ok();
        request.gas_limit = request.gas_limit.or_else(estimate).or(Some(FORCED_GAS));
        complete(&request)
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
    fn conclude(&self, context: &Context, catalog: &Catalog<'_>, receipt: &Receipt) -> Result<()> {
        if !receipt.success {
            return Err(outcome::mined_revert(
                context.provider()?,
                catalog,
                &self.request,
                receipt,
            ));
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
            true => context.print_json(&outcome::receipt_json(context, catalog, receipt)?),
            false => context.print(outcome::receipt_text(context, catalog, receipt)?),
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

/// Says in plain words what the node would refuse.
fn check_funds(context: &Context, from: Address, transaction: &Transaction) -> Result<()> {
    let provider = context.provider()?;
    let needs = transaction.fee_limit().saturating_add(transaction.value);
    let has = provider.balance(from, BlockId::Latest)?;
    if has >= needs
        || provider
            .balance(from, BlockId::Pending)
            .is_ok_and(|soon| soon >= needs)
    {
        return Ok(());
    }
    let chain = provider.chain_id()?;
    Err(Error::failed(format!(
        "insufficient funds: {from} has {}, and the value and fee may come to {}",
        coins(has, chain),
        coins(needs, chain)
    )))
}
