//! The block that a simulation reads, and the block after it that it runs in.

use std::collections::BTreeSet;

use serde_json::json;

use super::line::{Budget, Line, Reply};
use super::node::Node;
use super::{REQUEST_LIMIT, SimulationError, Simulator};
use crate::execution::remote::{Fetched, listed_keys};
use crate::execution::{Header, Key};
use crate::{BlockId, ChainError, Provider, Request, RpcRequest, TransportError};

/// The most calls whose access lists are asked for. More of them are mostly alike, and cheaper to guess.
const MAX_ACCESS_LISTS: usize = 4;

/// The first round trip of a simulation: the block, the one after it, and access lists.
pub(super) fn requests(provider: &Provider, calls: &[Request], block: BlockId) -> Vec<RpcRequest> {
    let block = steady(block);
    let mut requests = vec![
        RpcRequest::block(block),
        RpcRequest::block(BlockId::Pending),
    ];
    if let BlockId::Number(number) = block {
        requests.push(RpcRequest::block(number.saturating_add(1).into()));
    }
    if provider.supports_batches() {
        let calls = calls.iter().take(MAX_ACCESS_LISTS);
        requests.extend(calls.filter_map(|call| access_list(call, block)));
    }
    requests
}

/// Asks which accounts and slots a call touches. A plain payment is not worth the question.
pub(super) fn access_list(call: &Request, block: BlockId) -> Option<RpcRequest> {
    let params = || json!([call.to_json(), block.to_json()]);
    (!call.data.is_empty()).then(|| RpcRequest::new("eth_createAccessList", params()))
}

/// Pending state changes from one request to the next, so it cannot be pinned.
fn steady(block: BlockId) -> BlockId {
    match block {
        BlockId::Pending => BlockId::Latest,
        other => other,
    }
}

pub(super) fn open(
    provider: &Provider,
    calls: &[Request],
    block: BlockId,
    budget: &Budget,
) -> Result<Simulator, SimulationError> {
    let (line, block) = (Line::open(provider)?, steady(block));
    let (chain_id, mut replies) = line.ask_first(requests(provider, calls, block), budget)?;
    let parent = header(replies.next(), block)?;
    let pending = Header(replies.next().and_then(Result::ok).unwrap_or_default());
    let (number, hash) = (parent.number(), parent.word("hash"));

    // The successor of an old block is known, and the present would be the wrong time.
    let successor = match block {
        BlockId::Latest => None,
        BlockId::Number(_) => replies.next(),
        _ => {
            let blocks = [number, number.saturating_add(1)].map(|n| RpcRequest::block(n.into()));
            let mut replies = line.ask(blocks.into(), budget)?;
            // State is read by block number, which every node takes, so that must name the same block.
            if header(replies.next(), number.into())?.word("hash") != hash {
                let problem = format!("another block {number} has replaced the one asked for");
                return Err(ChainError::reply(BY_NUMBER, problem).into());
            }
            replies.next()
        }
    };
    let successor = Header(successor.transpose()?.unwrap_or_default());
    let environment = match successor.small("timestamp") {
        Some(_) => successor.environment(chain_id),
        None => parent.next_environment(chain_id, &pending),
    };

    let node = Node::new(line, number, hash);
    replies.for_each(|list| node.expect_listed(list));
    Ok(Simulator::new(node, environment))
}

pub(super) fn prefetch_state(
    provider: &Provider,
    call: &Request,
    block: BlockId,
) -> Result<(), ChainError> {
    if !provider.supports_batches() {
        return Ok(());
    }
    let block = steady(block);
    let first = requests(provider, std::slice::from_ref(call), block);
    provider.prefetch(first.iter().cloned());
    let ask = |each: &RpcRequest| provider.request(&each.method, each.params.clone());
    let parent = match header(first.first().map(ask), block) {
        Err(error @ ChainError::Transport(TransportError::Fetch(_))) => return Err(error),
        Err(_) => return Ok(()),
        Ok(parent) => parent,
    };
    let accounts = call.from.into_iter().chain(call.to);
    let mut keys: BTreeSet<Key> = accounts.map(Key::Account).collect();
    if let Some(Ok(reply)) = access_list(call, block).as_ref().map(ask) {
        keys.extend(listed_keys(&reply["accessList"]));
    }
    let keys: Vec<Key> = keys.into_iter().take(REQUEST_LIMIT / 3).collect();
    provider.prefetch(Fetched::requests(&keys, parent.number()));
    Ok(())
}

const BY_NUMBER: &str = "eth_getBlockByNumber";

/// A block that must exist.
pub(super) fn header(reply: Option<Reply>, block: BlockId) -> Result<Header, ChainError> {
    let header = Header(reply.transpose()?.unwrap_or_default());
    let problem = if header.0.is_null() {
        format!("there is no block {block}")
    } else if header.small("number").is_none() {
        "it has no block number".into()
    } else if header.small("timestamp").is_none() {
        "it has no timestamp".into()
    } else {
        return Ok(header);
    };
    Err(ChainError::reply(&RpcRequest::block(block).method, problem))
}
