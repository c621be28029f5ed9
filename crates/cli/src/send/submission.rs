//! The steps between a proposal and its receipt.

use abide_chain::{BlockId, ChainError, NonceChoice, Receipt};
use abide_primitives::{Bytes, U256};
use abide_wallet::{Custody, Signer, Transaction};
use clap::Args;
use serde_json::json;

use super::network_name::coins;
use super::proposal::Subject;
use super::{Proposal, outcome, preview};
use crate::contract::{Catalog, Tokens};
use crate::{Context, Error, Result, Style, Text};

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
        let block = context.block()?;
        if block.is_some() && !options.dry_run {
            return Err(Error::input("--block is for a call or a --dry-run")
                .with_hint("a transaction always runs at the head of the chain"));
        }
        context.apply_settings(&mut self.request)?;
        let (signer, provider) = (context.sender()?, context.provider()?);
        if options.sends() && signer.custody() == Custody::WatchOnly {
            return Err(Error::input("--account-void can only simulate")
                .with_hint("add --dry-run, --estimate or --populate, or give an --account"));
        }
        self.request.from = Some(signer.address());
        context.check_dev_names(provider.chain_id()?)?;

        let catalog = Catalog::new(self.target());
        if options.estimate {
            let gas = provider
                .estimate_gas(&self.request)
                .map_err(|e| catalog.explain(e))?;
            return context.dump("", &gas).map(|()| None);
        }
        let block = block.unwrap_or_default();
        let verdict = self.rehearse(context, &catalog, block);
        if options.dry_run {
            return outcome::dry_run(context, &self, &verdict?, block).map(|()| None);
        }
        let transaction = self.populate(context, &catalog, verdict.map(drop), options.force)?;
        if options.populate {
            return context.print_json(&transaction).map(|()| None);
        }

        check_funds(context, signer.as_ref(), &transaction)?;
        context.note(preview::preview(context, &self, &transaction)?);
        if !context.network()?.is_local() {
            context.confirm("Send it?")?;
        }
        let receipt = self.send(context, transaction, signer.as_ref())?;
        self.conclude(context, &catalog, &receipt)?;
        Ok(Some(receipt))
    }

    /// Has the node run the transaction as a call. Its word decides, since a chain's EVM may
    /// differ from ours.
    fn rehearse(&self, context: &Context, catalog: &Catalog<'_>, block: BlockId) -> Result<Bytes> {
        let returned = context.provider()?.call(&self.request, block);
        let returned = returned.map_err(|error| catalog.explain(error))?;
        if let Subject::Call { function, .. } = self.subject
            && Tokens::reports_by_bool(function)
            && returned.get(..32) == Some(&[0; 32])
            && function
                .outputs()
                .iter()
                .all(|output| *output.ty() == abide_abi::Type::Bool)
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
        let populated = || {
            provider
                .populate(&self.request)
                .map_err(|e| catalog.explain(e))
        };
        let doomed = match verdict.and_then(|()| populated()) {
            Err(error) if error.status() == 3 => error,
            other => return other,
        };
        if !force {
            return Err(doomed.with_hint("nothing was sent; --force sends it all the same"));
        }
        context.warn(format!("going on because of --force, although it {doomed}"));
        let mut request = self.request.clone();
        let estimate = || provider.estimate_gas(&request).ok();
        request.gas_limit = request.gas_limit.or_else(estimate).or(Some(FORCED_GAS));
        Ok(provider.populate(&request)?)
    }

    fn send(
        &self,
        context: &Context,
        transaction: Transaction,
        signer: &dyn Signer,
    ) -> Result<Receipt> {
        let nonce = match self.request.nonce {
            Some(_) => NonceChoice::Given,
            None => NonceChoice::Next,
        };
        let outgoing = context.provider()?.sign(transaction, nonce, signer)?;
        let known = outgoing.hash();
        let announce = |hash| {
            let mut line = Text::new();
            line.styled(Style::Dim, format_args!("  {:9} ", "hash"))
                .plain(hash);
            context.note(line);
        };
        known.map(announce);
        let pending = outgoing.broadcast()?;
        context.record_sent(pending.hash(), pending.nonce());
        if known.is_none() {
            announce(pending.hash());
        }
        Ok(pending.wait()?)
    }

    /// Reports a mined transaction.
    fn conclude(&self, context: &Context, catalog: &Catalog<'_>, receipt: &Receipt) -> Result<()> {
        if !receipt.success {
            // A receipt has no reason, so the transaction is run again where it ran.
            let before = BlockId::Number(receipt.block_number.saturating_sub(1));
            let blocks = [before, BlockId::Number(receipt.block_number)];
            let provider = context.provider()?;
            let reason = blocks
                .into_iter()
                .find_map(|at| match provider.call(&self.request, at) {
                    Err(ChainError::Reverted { data, message, .. }) => Some((data, message)),
                    _ => None,
                });
            let (data, said) = reason.unwrap_or_default();
            return Err(catalog
                .revert(&data, &said)
                .with_field("hash", json!(receipt.hash))
                .with_hint(format!(
                    "it was mined in block {}, and its fee is spent",
                    receipt.block_number
                )));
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
        outcome::receipt(context, catalog, receipt)
    }
}

/// Says in plain words what the node would refuse.
fn check_funds(context: &Context, signer: &dyn Signer, transaction: &Transaction) -> Result<()> {
    let (provider, from) = (context.provider()?, signer.address());
    let needs: U256 = transaction.fee_limit().saturating_add(transaction.value);
    let holds = |block| provider.balance(from, block);
    let has = holds(BlockId::Latest)?;
    if has >= needs || holds(BlockId::Pending).is_ok_and(|soon| soon >= needs) {
        return Ok(());
    }
    let chain = provider.chain_id()?;
    Err(Error::failed(format!(
        "insufficient funds: {from} has {}, and the value and fee may come to {}",
        coins(has, chain),
        coins(needs, chain)
    )))
}
