//! Telling too little gas from a revert.

use abide_chain::{BlockId, ChainError, Provider, Receipt, Request};
use abide_primitives::Bytes;

use crate::Error;

/// Returns the error for a request that failed with `error`, if its gas limit is the cause. A call
/// that runs out further in comes back as some other revert, so it is tried again with no limit.
pub(super) fn before_mining(
    provider: &Provider,
    request: &Request,
    error: &ChainError,
) -> Option<Error> {
    let limit = request.gas_limit?;
    let data = match error {
        ChainError::Reverted { data, .. } => data.clone(),
        ChainError::Transport(abide_chain::TransportError::Rpc(_)) => Bytes::new(),
        _ => return None,
    };
    let needed = provider.estimate_gas(&unlimited(request)).ok();
    let needed = needed.filter(|&needed| needed > limit)?;
    let message =
        format!("would run out of gas: the limit is {limit}, and it needs about {needed}");
    Some(Error::reverted(message, data))
}

/// Returns the error for a mined transaction that failed, if its gas `limit` was the cause.
pub(crate) fn after_mining(
    provider: &Provider,
    request: &Request,
    limit: u64,
    receipt: &Receipt,
) -> Option<Error> {
    // Each call on the way in keeps back a 64th of the gas that is left.
    if receipt.gas_used < limit - limit / 8 {
        return None;
    }
    let before = BlockId::Number(receipt.block_number.saturating_sub(1));
    let mut limited = request.clone();
    limited.gas_limit = Some(limit);
    let ran_out = match (
        provider.call(&limited, before),
        provider.call(&unlimited(request), before),
    ) {
        (Err(ChainError::Reverted { .. }), Ok(_)) => true,
        // An invalid opcode takes all the gas too.
        (_, Err(ChainError::Reverted { message, .. })) => {
            message.to_lowercase().replace(' ', "").contains("outofgas")
        }
        _ => receipt.gas_used == limit,
    };
    let message = format!(
        "ran out of gas: it used {} of its limit of {limit}",
        receipt.gas_used
    );
    ran_out.then(|| Error::reverted(message, Bytes::new()).mined(receipt))
}

fn unlimited(request: &Request) -> Request {
    let mut request = request.clone();
    request.gas_limit = None;
    request
}
