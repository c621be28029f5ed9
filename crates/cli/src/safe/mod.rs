//! Safes: proposing a call to one, and reviewing what one is asked to sign.

mod batch;
mod proposal;
mod review;
mod service;

use abide_chain::{FetchError, Receipt, Request};
use abide_explain::Registry;
use abide_primitives::{Address, U256};
use abide_safe::{
    BatchContract, Domain, Operation, Safe, SafeError, SafeTx, ServiceError, contract,
};
pub(crate) use batch::{batch_call, check_batch, recognise};
pub(crate) use proposal::{ProposalOptions, print_document, propose};
pub(crate) use review::{NonceJson, Review, check_unused};
pub(crate) use service::{configured_service, service};

use crate::console::escape;
use crate::{Context, Error, Result};

/// Reads the Safe at `address` from the chosen chain.
pub(crate) fn read_safe(context: &Context, address: Address) -> Result<Safe> {
    let block = context.block()?.unwrap_or_default();
    Safe::read(context.provider()?, address, block).map_err(|error| {
        let has_no_node = context.network().is_ok_and(|network| network.is_local());
        match has_no_node && !context.names_a_node() {
            true => Error::from(error).with_hint("no node is set; pass --network or --rpc-url"),
            false => error.into(),
        }
    })
}

/// Whether a receipt has `ExecutionFailure`, by which a Safe fails and the transaction succeeds.
pub(crate) fn logs_failure(receipt: &Receipt) -> bool {
    receipt
        .logs
        .iter()
        .any(|log| contract::is_failure_event(&log.topics))
}

/// Tells `registry` of the Safe whose `execTransaction` a send calls, if it calls one.
pub(crate) fn describe_execution(
    context: &Context,
    registry: &mut Registry<'_>,
    request: &Request,
) {
    let Some(to) = request.to else { return };
    let decoded = SafeTx::decode_execution(&request.data, Domain::new(to, None), U256::ZERO);
    if let Some((transaction, _)) = decoded
        && read_safe(context, to).is_ok()
    {
        describe(context, registry, &transaction, true);
    }
}

/// Tells `registry` of a transaction's Safe, and of its batching contract.
fn describe(context: &Context, registry: &mut Registry<'_>, transaction: &SafeTx, is_online: bool) {
    registry.add_safe(transaction.domain.safe);
    let call = &transaction.call;
    let release = match is_online {
        _ if call.operation == Operation::Call => None,
        true => recognise(context, call.to).ok().flatten(),
        false => BatchContract::from_address(call.to),
    };
    if let Some(release) = release {
        registry.add_batch_contract(call.to, release);
    }
}

impl From<SafeError> for Error {
    fn from(error: SafeError) -> Self {
        match error {
            SafeError::Chain(error) => error.into(),
            other => Self::input(other),
        }
    }
}

impl From<ServiceError> for Error {
    fn from(error: ServiceError) -> Self {
        let message = escape(&error.to_string()).into_owned();
        match error {
            ServiceError::Url(_) => Self::input(message),
            ServiceError::Fetch(FetchError::Status {
                status: 401 | 403 | 429,
                ..
            }) => Self::failed(message)
                .with_hint("SAFE_API_KEY gives the service's key, which also raises its limits"),
            _ => Self::failed(message),
        }
    }
}
