//! Finding the transaction that holds a nonce, with no index of hashes.

use abide_primitives::Address;
use serde::Deserialize;
use serde_json::{Value, json};

use super::status::unnamed_holder;
use crate::quantity::{self, Quantity};
use crate::{BlockId, ChainError, Provider, RpcRequest, TransactionInfo, TransportError};

/// How many blocks are asked about in one round trip.
const PROBES: u64 = 8;
/// Every node keeps the state of so many blocks, so an error within them is no sign of pruning.
const ALWAYS_KEPT: u64 = 16;

impl Provider {
    /// The mined transaction that used `nonce` of `from`, as its sender or by an EIP-7702
    /// authorization. `None` if that was longer ago than the node keeps state for.
    pub(super) fn mined_with_nonce(
        &self,
        from: Address,
        nonce: u64,
    ) -> Result<Option<TransactionInfo>, ChainError> {
        let Some(number) = self.first_block_past(from, nonce)? else {
            return Ok(None);
        };
        let params = json!([quantity::write(number), true]);
        let block = self.request("eth_getBlockByNumber", params)?;
        let authorizes = |info: &TransactionInfo| {
            let all = info.to_transaction().unwrap_or_default().authorizations;
            all.iter()
                .any(|one| one.nonce == nonce && one.authority() == Some(from))
        };
        let own = transactions(&block["transactions"]).find(|t| (t.from, t.nonce) == (from, nonce));
        own.or_else(|| transactions(&block["transactions"]).find(authorizes))
            .map(Some)
            .ok_or_else(|| unnamed_holder(nonce))
    }

    /// The first block after which `nonce` is used. The search starts at the head, because that is
    /// where the block usually is, and where every node has state.
    fn first_block_past(&self, from: Address, nonce: u64) -> Result<Option<u64>, ChainError> {
        let head = self.block_number()?;
        // The block is in `low..=high`.
        let (mut low, mut high, mut is_pruned_below) = (0, head, false);
        while low < high {
            let span = high - low;
            let depths = (1..=PROBES).map(|n| match low {
                0 => (head - high).max(1).saturating_mul(1 << (n - 1)).min(span),
                _ => span.div_ceil(PROBES).saturating_mul(n).min(span),
            });
            let mut blocks: Vec<u64> = depths.map(|depth| high - depth).collect();
            blocks.dedup();
            let requests = blocks.iter().map(|&n| RpcRequest::nonce(from, n.into()));
            for (&number, count) in blocks.iter().zip(self.ask_batch::<Quantity<u64>>(requests)) {
                is_pruned_below = match count {
                    Ok(count) if count.0 > nonce => {
                        high = number;
                        continue;
                    }
                    Ok(_) => false,
                    Err(error) if head - number >= ALWAYS_KEPT && lacks_state(&error) => true,
                    Err(error) => return Err(error),
                };
                low = number + 1;
                break;
            }
        }
        Ok((!is_pruned_below).then_some(high))
    }

    /// Returns the transaction that is pending with `nonce` of `from`, if the node shows it. Nodes
    /// share no method for this, so three are tried together, with the hashes in the journal.
    pub fn pending_with_nonce(&self, from: Address, nonce: u64) -> Option<TransactionInfo> {
        let by_sender = json!([from, quantity::write(nonce)]);
        let mut requests = vec![
            RpcRequest::new("txpool_contentFrom", json!([from])),
            RpcRequest::new(
                "eth_getBlockByNumber",
                json!([BlockId::Pending.to_json(), true]),
            ),
            RpcRequest::new("eth_getTransactionBySenderAndNonce", by_sender),
        ];
        let own = self.hashes_sent_with(from, nonce);
        requests.extend(own.into_iter().map(RpcRequest::transaction));
        // These are guesses, which are not worth a retry.
        let replies = self.bare_transport().request_batch(&requests);
        replies.into_iter().flatten().find_map(|reply| {
            let alone = [&reply, &reply["pending"][nonce.to_string()]].into_iter();
            let alone = alone.filter_map(|one| TransactionInfo::deserialize(one).ok());
            let mut all = alone.chain(transactions(&reply["transactions"]));
            all.find(|one| (one.from, one.nonce) == (from, nonce))
        })
    }
}

/// Other chains have transactions of their own kinds, which need not be understood.
fn transactions(list: &Value) -> impl Iterator<Item = TransactionInfo> {
    let list = list.as_array().into_iter().flatten();
    list.filter_map(|one| TransactionInfo::deserialize(one).ok())
}

fn lacks_state(error: &ChainError) -> bool {
    let words = ["missing trie node", "historical", "archive", "state"];
    error.is_pruned()
        || matches!(error, ChainError::Transport(TransportError::Rpc(error)) if error.says(&words))
}
