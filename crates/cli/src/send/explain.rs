//! The second step of a send: what it would do, for a person to read.

use abide_abi::Reading;
use abide_chain::{BlockId, Quote, Receipt};
use abide_explain::{Explainer, Explanation, Registry, Warning};
use abide_wallet::Transaction;

use super::prepare::not_sent;
use super::proposal::{Proposal, Subject};
use crate::context::{chain_name, coins, rounded_up};
use crate::contract::read_outputs;
use crate::error::Kind;
use crate::screen::{Rows, Screen, show_trace, terms};
use crate::{Context, Error, Result, Style, Text};

impl Proposal<'_> {
    /// Explains the transaction as it will be signed. It fails as the transaction would, unless that
    /// is `forced`.
    pub(super) fn explain(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        quote: &Quote,
        forced: bool,
    ) -> Result<Explanation> {
        let (provider, transaction) = (context.provider()?, &quote.transaction);
        let mut explanation =
            Explainer::new(provider, registry).preview_transaction(transaction)?;
        if self.signed.is_none() {
            let sender = transaction.from.unwrap_or_default();
            explanation
                .warnings
                .extend(context.setting_warnings(sender, provider.chain_id()?));
        }
        explanation.warnings.extend_from_slice(&self.warnings);
        explanation.warnings.extend(Warning::pending_sends(
            transaction.nonce,
            quote.mined_nonce,
            quote.next_nonce,
        ));
        // The node has not seen authorisations or blobs, and it is the node that decides.
        match &explanation.failure {
            Some(failure) if !forced && !self.is_beyond_a_call() => {
                show_trace(context, registry, &explanation)?;
                Err(Error::from(failure.clone()).with_hint(not_sent(context)))
            }
            _ => Ok(explanation),
        }
    }

    /// Returns what a person sees before agreeing to the transaction.
    pub(super) fn preview(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        quote: &Quote,
        explanation: &Explanation,
    ) -> Result<Text> {
        let mut rows = Rows::default();
        self.request.nonce.inspect(|nonce| rows.add("nonce", nonce));
        let most = coins(rounded_up(quote.max_fee()), context.provider()?.chain_id()?);
        match self.signed {
            Some(_) => terms(&quote.transaction, quote.max_fee(), &mut rows),
            None => rows.add("fee", format_args!("at most {most}")),
        }
        self.screen(context, registry, explanation, &rows)
    }

    /// Returns the screen of an explanation. `terms` are the rows about gas and fees.
    fn screen(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        explanation: &Explanation,
        terms: &Rows,
    ) -> Result<Text> {
        let mut chain = Rows::default();
        chain.add("chain", chain_name(context)?);
        let screen = Screen::new(context, registry, context.provider()?.chain_id()?);
        Ok(screen.render(explanation, &chain, terms))
    }

    /// Prints what the transaction would do.
    pub(super) fn dry_run(&self, context: &Context, registry: &Registry<'_>) -> Result<()> {
        let (provider, block) = (context.provider()?, context.block()?.unwrap_or_default());
        let returned = self.call_on_node(context, registry, block);
        let returned = returned.map_err(|error| self.with_cause(context, registry, error))?;
        if let Subject::Call { function, .. } = self.subject
            && !self.is_beyond_a_call()
        {
            let outputs = read_outputs(function, &returned, Reading::Strict)?;
            outputs
                .warnings()
                .iter()
                .for_each(|flaw| context.warn(flaw));
        }
        // Gas and fees can be estimated only at the head.
        let quote = (block == BlockId::Latest).then(|| match &self.signed {
            Some(signed) => provider.quote_transaction(signed),
            None => provider.quote(&self.request),
        });
        let explainer = Explainer::new(provider, registry).at(block);
        let explanation = match (quote, &self.signed) {
            (Some(Ok(quote)), _) => self.explain(context, registry, &quote, true)?,
            (_, Some(signed)) => explainer.preview_transaction(signed)?,
            (_, None) => {
                let mut explanation = explainer.preview(&self.request)?;
                explanation.warnings.extend_from_slice(&self.warnings);
                explanation
            }
        };
        if let Some(failure) = &explanation.failure {
            show_trace(context, registry, &explanation)?;
            return Err(failure.clone().into());
        }
        if context.json() {
            context.check_warnings(&explanation.warnings)?;
            return context.print_json(&explanation);
        }
        let mut terms = Rows::default();
        explanation.gas_used.inspect(|gas| terms.add("gas", gas));
        let mut text = self.screen(context, registry, &explanation, &terms)?;
        text.styled(Style::Dim, "A dry run: nothing was signed or kept.");
        context.print(text)?;
        context.check_warnings(&explanation.warnings)
    }

    /// Adds to the node's revert the inner call that led to it.
    pub(super) fn with_cause(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        error: Error,
    ) -> Error {
        if error.kind() != Kind::Revert {
            return error;
        }
        let traced = || {
            let explainer = Explainer::new(context.provider().ok()?, registry);
            let explanation = explainer
                .at(context.block().ok()?.unwrap_or_default())
                .preview(&self.request)
                .ok()?;
            show_trace(context, registry, &explanation).ok()?;
            explanation.failure
        };
        traced().into_iter().fold(error, Error::with_traced)
    }

    /// Returns the error for a transaction that was mined and reverted.
    pub(super) fn mined_error(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        receipt: &Receipt,
        gas_limit: u64,
    ) -> Result<Error> {
        let explanation = self.replay(context, registry, receipt, gas_limit)?;
        Ok(Error::from(explanation.failure.unwrap_or_default()).mined(receipt))
    }

    /// Explains the transaction as it was mined.
    pub(super) fn replay(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        receipt: &Receipt,
        gas_limit: u64,
    ) -> Result<Explanation> {
        let provider = context.provider()?;
        let mut transaction = Transaction::default();
        (transaction.from, transaction.to) = (self.request.from, self.request.to);
        (transaction.value, transaction.data) = (self.request.value, self.request.data.clone());
        transaction.gas_limit = gas_limit;
        let explanation = Explainer::new(provider, registry).mined(&transaction, receipt);
        show_trace(context, registry, &explanation)?;
        Ok(explanation)
    }
}
