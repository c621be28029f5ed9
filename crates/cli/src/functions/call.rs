//! Calling a function and showing what it returns.

use std::cell::LazyCell;

use abide_abi::{Function, Reading, Values};
use abide_chain::{ChainError, Request, RpcRequest};
use abide_explain::{Explainer, WarningKind};
use abide_primitives::Bytes;

use crate::contract::{
    Target, may_be_implementation, offline_registry, print_values, read_outputs, registry,
};
use crate::screen::show_trace;
use crate::{Context, Error, Result};

pub(super) fn call(
    context: &Context,
    target: &Target,
    function: &Function,
    args: &Values,
) -> Result<()> {
    let block = context.block()?.unwrap_or_default();
    let (value, caller) = (context.value()?, context.caller()?);
    let mut request = Request::call(target.address(context)?, function.encode_call(args)?);
    request.value = value.unwrap_or_default();
    request.gas_limit = context.typed_gas_limit()?;
    request.from = caller;
    if context.wants_trace() {
        return traced(context, target, function, &request);
    }
    let returned = checked_call(context, target, &request)?;
    if returned.is_empty() {
        target.address_with_code(context, block)?;
    }
    let outputs = read_outputs(function, &returned, Reading::Lenient)?;
    if outputs.len() < function.outputs().len() {
        context.warn(format!(
            "{} succeeded and returned nothing",
            function.name()
        ));
    }
    print_values(context, &outputs)
}

/// Makes the call. A revert gets its cause, and a read of a proxy's implementation a warning.
fn checked_call(context: &Context, target: &Target, request: &Request) -> Result<Bytes> {
    let (block, _ahead) = (context.block()?.unwrap_or_default(), context.read_ahead());
    let suspect = request
        .to
        .filter(|_| may_be_implementation(context, target));
    // Built with no node, so that its requests share the call's round trip.
    let known = suspect.map(|_| offline_registry(context, Some(target), request.to, None));
    context.prefetch([RpcRequest::call(request, block)]);
    context.prefetch(known.iter().flat_map(|known| known.proxy_requests(block)));
    let provider = context.provider()?;
    let returned = provider.call(request, block);
    let registry = LazyCell::new(|| registry(context, Some(target), request.to));
    let explainer = || Explainer::new(provider, &registry).at(block);
    let warning = suspect.and_then(|address| explainer().implementation_warning(address));
    warning.iter().for_each(|warning| context.warn(warning));
    context.check_warnings(warning.as_slice())?;
    returned.map_err(|error| match error {
        ChainError::Reverted { .. } => {
            let traced = explainer().preview(request).ok();
            if let Some(traced) = traced.as_ref().filter(|_| warning.is_none()) {
                // The revert matters more than a failure to describe it.
                let _ = show_trace(context, &registry, traced);
            }
            let failure = traced.and_then(|explanation| explanation.failure);
            failure
                .into_iter()
                .fold(Error::decoded(error, &registry), Error::with_traced)
        }
        other => other.into(),
    })
}

/// Makes the call with its call tree, which `--json` prints as a dry run's object.
fn traced(
    context: &Context,
    target: &Target,
    function: &Function,
    request: &Request,
) -> Result<()> {
    let (provider, block) = (context.provider()?, context.block()?.unwrap_or_default());
    target.address_with_code(context, block)?;
    let registry = registry(context, Some(target), request.to);
    let mut explanation = Explainer::new(provider, &registry)
        .at(block)
        .preview(request)?;
    explanation
        .warnings
        .retain(|one| one.kind != WarningKind::NoEffect);
    // A `false` is a call's answer like any other.
    let failure = explanation
        .failure
        .take()
        .filter(|failure| failure.data != explanation.output || failure.data.is_empty());
    if failure.is_some() || !context.json() {
        show_trace(context, &registry, &explanation)?;
    }
    match failure {
        Some(failure) => Err(failure.into()),
        None if context.json() => context.print_json(&explanation),
        None => print_values(
            context,
            &read_outputs(function, &explanation.output, Reading::Lenient)?,
        ),
    }
}
