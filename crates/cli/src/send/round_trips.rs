//! Names a send's reads in advance, so that all before the confirmation takes two round trips.
//!
//! The first has what can be asked from the calldata alone. The second has what needs its answers:
//! the estimate at today's fees, and the state that the access list names. Nothing is decided here:
//! each step still makes its own requests, and finds the replies waiting.

use abide_chain::{BlockId, Request, RpcRequest};
use abide_explain::{Explainer, Registry};

use super::{Proposal, SendOptions};
use crate::{Context, Result};

impl Proposal<'_> {
    /// Queues the first round trip. A bad setting is left for the step that needs it to report.
    pub(crate) fn prefetch_first_trip(&self, context: &Context, options: &SendOptions) {
        let (Some(node), Ok(block)) = (context.read_ahead(), context.block()) else {
            return;
        };
        let (mut request, block) = (self.request.clone(), block.unwrap_or_default());
        if self.signed.is_none() && context.apply_settings(&mut request).is_err() {
            return;
        }
        context.prefetch_deployments();
        let code = request.to.filter(|_| !request.data.is_empty());
        node.prefetch(code.map(|to| RpcRequest::code(to, block)));
        if block == BlockId::Latest {
            node.prefetch_quote(&request);
        }
        if !options.estimate {
            node.prefetch([RpcRequest::call(&request, block)]);
        }
        if is_explained(options) {
            node.prefetch_simulation(&[as_explained(&request)], block);
        }
    }

    /// Queues the second round trip.
    pub(super) fn prefetch_second_trip(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        options: &SendOptions,
    ) -> Result<()> {
        if is_explained(options) && context.read_ahead().is_some() {
            let (provider, block) = (context.provider()?, context.block()?.unwrap_or_default());
            let request = as_explained(&self.request);
            Explainer::new(provider, registry)
                .at(block)
                .prefetch(&request);
            provider.prefetch_state(&request, block)?;
        }
        Ok(())
    }
}

fn is_explained(options: &SendOptions) -> bool {
    !options.estimate && !options.populate
}

/// The request as a preview puts it to the node, which is with no gas limit.
fn as_explained(request: &Request) -> Request {
    let mut request = request.clone();
    request.gas_limit = None;
    request
}
