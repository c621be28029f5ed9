//! The newest blocks of a range, asked for by hash.
//!
//! Behind a load balancer, the backend that is asked for logs may lag behind the one that gave the
//! head. It then answers with the logs that it has, and no error. Asked for a block by hash, it has
//! to say that it lacks it.

use abide_primitives::B256;
use alloy_primitives::{Bloom, BloomInput};
use serde::Deserialize;
use serde_json::Value;

use super::{Filter, Page};
use crate::{ChainError, Log, Provider, RpcRequest, TransportError};

/// How many blocks behind the head a backend is allowed for.
const LAG: u64 = 16;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Header {
    hash: B256,
    #[serde(default)]
    logs_bloom: Value,
    transactions: Option<Vec<serde::de::IgnoredAny>>,
}

impl Header {
    fn may_have(&self, filter: &Filter) -> bool {
        let Ok(bloom) = Bloom::deserialize(&self.logs_bloom) else {
            return true;
        };
        // Some chains leave every bloom empty.
        if bloom.is_zero() {
            return self.transactions.as_ref().is_none_or(|all| !all.is_empty());
        }
        fn has_any(bloom: &Bloom, choices: &[impl AsRef<[u8]>]) -> bool {
            let has = |one: &[u8]| bloom.contains_input(BloomInput::Raw(one));
            choices.is_empty() || choices.iter().any(|one| has(one.as_ref()))
        }
        has_any(&bloom, &filter.addresses) && filter.topics.iter().all(|t| has_any(&bloom, t))
    }
}

/// Adds to `page` what a lagging backend left out. Any log proves that it had that block and all
/// before it, so only the blocks after the last log are in doubt.
pub(super) fn complete(
    provider: &Provider,
    filter: &Filter,
    page: &mut Page,
    head: u64,
) -> Result<(), ChainError> {
    match complete_once(provider, filter, page, head) {
        // A reorganisation may have replaced a block since its header was read.
        Err(error) if lacks_block(&error) => complete_once(provider, filter, page, head),
        outcome => outcome,
    }
}

fn complete_once(
    provider: &Provider,
    filter: &Filter,
    page: &mut Page,
    head: u64,
) -> Result<(), ChainError> {
    let proven = page.logs.last().and_then(|log| log.block_number);
    let first = proven.map_or(page.first_block, |number| number.saturating_add(1));
    let numbers = first.max(head.saturating_sub(LAG - 1))..=page.last_block;
    let requests = numbers
        .clone()
        .map(|number| RpcRequest::block(number.into()));
    let mut doubtful = Vec::new();
    for (number, header) in numbers.zip(provider.ask_batch::<Option<Header>>(requests)) {
        let header = match header {
            Ok(Some(header)) => header,
            Ok(None) => provider.awaited(number)?,
            // Some chains skip numbers, and say so with an error.
            Err(error) if is_refusal(&error) => continue,
            Err(error) => return Err(error),
        };
        if header.may_have(filter) {
            doubtful.push((number, header.hash));
        }
    }
    let requests = doubtful.iter().map(|&(_, hash)| filter.request_in(hash));
    for (&(number, _), logs) in doubtful
        .iter()
        .zip(provider.ask_batch::<Vec<Log>>(requests))
    {
        match logs {
            Ok(logs) => page.logs.extend(filter.sift(logs, number, number)),
            // A node that cannot be asked by hash has only the range to offer.
            Err(error) if is_refusal(&error) && !lacks_block(&error) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn is_refusal(error: &ChainError) -> bool {
    match error {
        ChainError::Transport(TransportError::Rpc(error)) => {
            !error.is_lagging() && !error.is_rate_limit() && !error.is_internal()
        }
        _ => false,
    }
}

/// Whether a node that was asked by hash may be saying that it has no such block, in any words.
fn lacks_block(error: &ChainError) -> bool {
    let words = [
        "not found",
        "not be found",
        "not find",
        "failed to get",
        "does not exist",
    ];
    matches!(error, ChainError::Transport(TransportError::Rpc(error))
        if error.is_lagging() || error.code != -32601 && error.says(&words))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RpcError;

    #[test]
    fn a_missing_block_is_told_from_a_filter_that_is_not_understood() {
        let lacks =
            |code, words| lacks_block(&TransportError::from(RpcError::new(code, words)).into());
        assert!(
            lacks(-32000, "blockHash not found") && lacks(-32000, "failed to get block by hash")
        );
        assert!(!lacks(-32601, "method not found") && !lacks(-32602, "unknown field blockHash"));
    }
}
