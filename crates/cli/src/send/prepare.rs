//! The first step of a send: from a proposal to a whole transaction that the node would take.

use abide_chain::{BlockId, Pending};
use abide_explain::{Registry, returns_false};
use abide_primitives::{Address, Bytes};
use abide_wallet::{Custody, Transaction};

use super::proposal::Subject;
use super::{Proposal, SendOptions};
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

    /// Returns the transaction as it is to be signed.
    pub(super) fn prepare(
        &self,
        context: &Context,
        registry: &Registry,
        options: &SendOptions,
    ) -> Result<Transaction> {
        let verdict = self.call_on_node(context, registry, BlockId::Latest);
        let transaction = self.populate(context, registry, verdict.map(drop), options.force)?;
        if !options.populate {
            check_funds(context, self.request.from.unwrap_or_default(), &transaction)?;
        }
        Ok(transaction)
    }

    /// Decides who it is from, and refuses an account that has no place on this chain.
    fn choose_sender(&mut self, context: &Context, options: &SendOptions) -> Result<()> {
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
        let pending = context.provider()?.pending(hash)?;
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
        let returned = context.provider()?.call(&self.request, block);
        let returned = returned.map_err(|error| Error::decoded(error, registry))?;
        if let Subject::Call { function, .. } = self.subject
            && returns_false(function, &returned)
        {
            let message = format!("{} would return false, and so do nothing", function.name());
            return Err(Error::reverted(message, returned));
        }
        Ok(returned)
    }

    fn populate(
        &self,
        context: &Context,
        registry: &Registry,
        verdict: Result<()>,
        force: bool,
    ) -> Result<Transaction> {
        let provider = context.provider()?;
        let complete = |request| match &self.signed {
            Some(signed) => Ok(signed.clone()),
            None => provider
                .populate(request)
                .map_err(|error| Error::decoded(error, registry)),
        };
        let doomed = match verdict.and_then(|()| complete(&self.request)) {
            Err(error) if error.kind() == Kind::Revert => error,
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
