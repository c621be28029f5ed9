//! Several calls as one Safe transaction.

use abide_primitives::Address;
use abide_safe::{BatchContract, Operation, Safe, SafeCall, multi_send};

use crate::{Context, Error, Result};

const OWN_DEPLOYMENT: &str = "ABIDE_MULTI_SEND";

/// The call with which `safe` makes all of `calls`, or none of them.
pub(crate) fn batch_call(context: &Context, safe: &Safe, calls: &[SafeCall]) -> Result<SafeCall> {
    let (address, release) = match context.variable(OWN_DEPLOYMENT)?.filter(|v| !v.is_empty()) {
        Some(text) => {
            let address = context
                .address(&text)
                .map_err(|e| e.within(OWN_DEPLOYMENT))?;
            let release = recognise(context, address)?.ok_or_else(|| {
                Error::input(format!(
                    "{OWN_DEPLOYMENT}: the code at {address} is no release of Safe's MultiSendCallOnly"
                ))
            })?;
            (address, release)
        }
        None => safe
            .find_batch_contract(context.provider()?)?
            .ok_or_else(|| {
                let chain_id = safe.chain_id();
                Error::input(format!(
                    "chain {chain_id} has MultiSendCallOnly at none of Safe's addresses"
                ))
                .with_hint(format!(
                    "deploy Safe's own build of it, and set {OWN_DEPLOYMENT} to its address"
                ))
            })?,
    };
    release.batch(address, calls).map_err(Error::input)
}

/// The batching contract at `address`, by the hash of its code.
pub(crate) fn recognise(context: &Context, address: Address) -> Result<Option<BatchContract>> {
    let block = context.block()?.unwrap_or_default();
    Ok(BatchContract::from_code(
        address,
        &context.provider()?.code(address, block)?,
    ))
}

/// Refuses a batch that cannot be read whole, at any depth.
pub(crate) fn check_batch(call: &SafeCall) -> Result<()> {
    const MAX_DEPTH: usize = 16;
    let mut stack = vec![(call.clone(), "message.data".to_owned(), 0)];
    while let Some((call, place, depth)) = stack.pop() {
        if call.operation == Operation::Call || !call.data.starts_with(&multi_send::SELECTOR) {
            continue;
        }
        let calls = match multi_send::argument(&call.data) {
            _ if depth >= MAX_DEPTH => {
                Err(format!("batches are nested past the limit of {MAX_DEPTH}"))
            }
            None => Err("the argument of multiSend is cut short".to_owned()),
            Some(packed) => multi_send::decode(packed).map_err(|error| error.to_string()),
        };
        let calls = calls.map_err(|fault| Error::input(fault).within(&place))?;
        let inside = |(number, call)| (call, format!("{place}, call {number}"), depth + 1);
        stack.extend((1usize..).zip(calls).map(inside));
    }
    Ok(())
}
