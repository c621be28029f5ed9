//! The first step of a send: from a proposal to a whole transaction that the node would take.

use abide_chain::{BlockId, ChainError, Pending, Provider, Quote};
use abide_explain::{Registry, returns_false};
use abide_primitives::Bytes;
use abide_wallet::Custody;

use super::proposal::Subject;
use super::{Proposal, SendOptions, gas};
use crate::context::coins;
use crate::error::Kind;
use crate::{Context, Error, Result};

/// The gas for a forced send, which has no estimate because it reverts.
const FORCED_GAS: u64 = 1_000_000;

impl Proposal<'_> {
    /// Applies the settings, and refuses those that contradict each other or the chain.
    pub(super) fn check_settings(
        &mut self,
        context: &Context,
        options: &SendOptions,
    ) -> Result<()> {
        let block = context.block()?;
        context.confirmations()?;
        if block.is_some() && !options.dry_run {
            return Err(Error::input("--block is for a call or a --dry-run")
                .with_hint("a transaction always runs at the head of the chain"));
        }
        self.choose_sender(context, options)
    }

    /// Returns the transaction as it is to be signed, with all that it may cost.
    pub(super) fn prepare(
        &self,
        context: &Context,
        registry: &Registry,
        options: &SendOptions,
    ) -> Result<Quote> {
        if options.sends() {
            // First, as a send that was mined unseen would make its repeat revert or lack funds.
            self.check_unsettled(context)?;
        }
        let quote = self.quote(context, registry, options.force)?;
        if !options.populate {
            check_funds(context, &quote)?;
        }
        Ok(quote)
    }

    fn check_unsettled(&self, context: &Context) -> Result<()> {
        let intent = context.intent(&self.request.data);
        let checked = context
            .signing_provider()?
            .check_unsettled(&self.request, &intent);
        match (checked, &self.signed) {
            // The very same bytes cannot pay twice.
            (Err(ChainError::Unsettled { hash, .. }), Some(own)) if hash == own.hash().ok() => {
                Ok(())
            }
            (checked, _) => Ok(checked?),
        }
    }

    /// Decides who it is from, and refuses an account that has no place on this chain.
    fn choose_sender(&mut self, context: &Context, options: &SendOptions) -> Result<()> {
        let from = match &self.signed {
            Some(signed) => {
                let from = signed.from.unwrap_or_default();
                context.refuse_stand_in(from)?;
                let actual = context.provider()?.chain_id()?;
                if let Some(meant) = signed.chain_id.filter(|&meant| meant != actual) {
                    return Err(Error::input(format!(
                        "the transaction is for chain {meant}, and the node is on chain {actual}"
                    )));
                }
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
        self.prefetch_first_trip(context, options);
        context.check_chain(context.provider()?.chain_id()?)
    }

    /// A transaction signed elsewhere may have been broadcast before, and is then only waited for.
    pub(super) fn already_broadcast(
        &self,
        context: &Context,
        options: &SendOptions,
    ) -> Result<Option<Pending>> {
        let hash = self
            .signed
            .as_ref()
            .and_then(|signed| signed.hash().ok())
            .filter(|_| options.sends());
        let Some(hash) = hash else {
            return Ok(None);
        };
        // A node that cannot look it up gets the same bytes again, which is harmless.
        let pending = context.journaled()?.pending(hash).ok().flatten();
        let is_out = |pending: &Pending| pending.status().is_ok_and(|s| s.hash().is_some());
        let pending = pending.filter(is_out);
        Ok(pending.inspect(|_| {
            context.note(format!(
                "{hash} was already broadcast, and is not sent again."
            ))
        }))
    }

    /// Has the node run the transaction as a call. Its word decides, since a chain's EVM may
    /// differ from ours.
    pub(super) fn call_on_node(
        &self,
        context: &Context,
        registry: &Registry,
        block: BlockId,
    ) -> Result<Bytes> {
        // As a plain call, without its authorisations or blobs, it would be another transaction.
        if self.is_beyond_a_call() {
            return Ok(Bytes::new());
        }
        let provider = context.provider()?;
        let returned = provider
            .call(&self.request, block)
            .or_else(|error| match block {
                BlockId::Latest => self.call_with_fees(provider, error),
                _ => Err(error),
            });
        let returned = returned.map_err(|error| {
            gas::before_mining(provider, &self.request, &error)
                .unwrap_or_else(|| Error::decoded(error, registry))
        })?;
        if let Subject::Call { function, .. } = self.subject
            && returns_false(function, &returned)
        {
            let message = format!("{} would return false, and so do nothing", function.name());
            return Err(Error::reverted(message, returned));
        }
        Ok(returned)
    }

    /// A call has no gas price, so a contract that reads `tx.gasprice` may refuse only the call.
    fn call_with_fees(&self, provider: &Provider, error: ChainError) -> Result<Bytes, ChainError> {
        if !matches!(error, ChainError::Reverted { .. }) {
            return Err(error);
        }
        let transaction = self
            .signed
            .clone()
            .map_or_else(|| provider.populate(&self.request), Ok);
        let returned = transaction.and_then(|whole| provider.call_with_fees(&whole));
        returned.map_err(|_| error)
    }

    fn quote(&self, context: &Context, registry: &Registry, force: bool) -> Result<Quote> {
        let provider = context.provider()?;
        provider.prefetch_quote(&self.request);
        let quote = |request| {
            let quote = match &self.signed {
                Some(signed) => provider.quote_transaction(signed),
                None => provider.quote(request),
            };
            quote.map_err(|error| Error::decoded(error, registry))
        };
        let verdict = self.call_on_node(context, registry, BlockId::Latest);
        let doomed = match verdict.and_then(|_| quote(&self.request)) {
            Err(error) if error.kind() == Kind::Revert => error,
            other => return other,
        };
        if !force {
            let doomed = self.with_cause(context, registry, doomed);
            return Err(doomed.with_hint(not_sent(context)));
        }
        context.warn(format!("going on because of --force, although it {doomed}"));
        let mut request = self.request.clone();
        let estimate = || provider.estimate_gas_with_fees(&self.request).ok();
        request.gas_limit = request.gas_limit.or_else(estimate).or(Some(FORCED_GAS));
        quote(&request)
    }
}

/// Returns the hint for a transaction that would fail, and so is not sent.
pub(super) fn not_sent(context: &Context) -> &'static str {
    match context.has_sent() {
        true => "this transaction was not sent, but an earlier one of the command was",
        false => "nothing was sent; --force sends it all the same",
    }
}

/// Says in plain words what the node would refuse.
pub(crate) fn check_funds(context: &Context, quote: &Quote) -> Result<()> {
    let (provider, from) = (
        context.provider()?,
        quote.transaction.from.unwrap_or_default(),
    );
    let (has, needs) = (quote.balance, quote.required_funds());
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
