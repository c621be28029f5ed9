//! The steps between a proposal and its receipt, in order.

use abide_chain::Receipt;

use super::{Proposal, SendOptions, explain};
use crate::contract::registry;
use crate::{Context, Error, Result};

impl Proposal<'_> {
    /// Does what `options` say, and prints the outcome. The receipt is there if it was sent.
    ///
    /// On any chain but the embedded one, nothing is signed before it is confirmed.
    pub fn submit(mut self, context: &Context, options: &SendOptions) -> Result<Option<Receipt>> {
        self.check_settings(context, options)?;
        let registry = registry(self.target());
        if options.estimate {
            let gas = context.provider()?.estimate_gas_with_fees(&self.request);
            let gas = gas.map_err(|error| Error::decoded(error, &registry))?;
            return context.dump("", &gas).map(|()| None);
        }
        if options.dry_run {
            let block = context.block()?.unwrap_or_default();
            let returned = self.call_on_node(context, &registry, block)?;
            return explain::dry_run(context, &registry, &self, &returned, block).map(|()| None);
        }
        if let Some(pending) = self.already_broadcast(context, options)? {
            return self.wait(context, &registry, &pending).map(Some);
        }
        let quote = self.prepare(context, &registry, options)?;
        if options.populate {
            return context.print_json(&quote.transaction).map(|()| None);
        }
        context.note(explain::preview(context, &registry, &self, &quote)?);
        if !context.network()?.is_local() {
            context.confirm("Send it?")?;
        }
        self.execute(context, &registry, quote.transaction)
            .map(Some)
    }
}
