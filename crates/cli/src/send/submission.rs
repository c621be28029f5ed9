//! The steps between a proposal and its receipt, in order.

use abide_chain::Receipt;

use super::{Proposal, SendOptions};
use crate::safe::describe_execution;
use crate::{Context, Error, Result};

impl Proposal<'_> {
    /// Does what `options` say, and prints the outcome. The receipt is there if it was sent.
    ///
    /// With `--safe`, it is printed as that Safe's transaction instead.
    ///
    /// On any chain but the embedded one or a fork, nothing is signed before it is confirmed.
    pub fn submit(mut self, context: &Context, options: &SendOptions) -> Result<Option<Receipt>> {
        let _ahead = context.read_ahead();
        if let Some(safe) = context.safe()? {
            return self.propose_to(context, safe, options).map(|()| None);
        }
        self.check_settings(context, options)?;
        let mut registry = self.registry(context);
        describe_execution(context, &mut registry, &self.request);
        self.prefetch_second_trip(context, &registry, options)?;
        if options.estimate {
            let gas = context.provider()?.estimate_gas_with_fees(&self.request);
            let gas = gas.map_err(|error| {
                self.with_cause(context, &registry, Error::decoded(error, &registry))
            })?;
            return context.dump("", &gas).map(|()| None);
        }
        if options.dry_run {
            return self.dry_run(context, &registry).map(|()| None);
        }
        if let Some(pending) = self.already_broadcast(context, options)? {
            return self.wait(context, &registry, &pending).map(Some);
        }
        let quote = self.prepare(context, &registry, options)?;
        if options.populate && !context.denies_warnings() {
            return context.print_json(&quote.transaction).map(|()| None);
        }
        let explanation = self.explain(context, &registry, &quote, options.force)?;
        context.note(self.preview(context, &registry, &quote, &explanation)?);
        context.check_warnings(&explanation.warnings)?;
        if options.populate {
            return context.print_json(&quote.transaction).map(|()| None);
        }
        if context.network()?.is_real() {
            context.confirm("Send it?")?;
        }
        self.execute(context, &registry, quote.transaction)
            .map(Some)
    }
}
