//! Reading a receipt only once its block exists.

use abide_primitives::B256;

use crate::{ChainError, Provider, Receipt, RpcRequest};

const METHOD: &str = "eth_getTransactionReceipt";

impl Provider {
    /// Returns a transaction's receipt, if it is mined.
    ///
    /// Some nodes give a receipt before its block is sealed: with no block, with a block hash of
    /// zero, or ahead of their own head. Such a transaction is not mined yet.
    pub fn receipt(&self, hash: B256) -> Result<Option<Receipt>, ChainError> {
        let node = self.read_ahead();
        node.prefetch_receipts([hash]);
        let reply: serde_json::Value = node.ask(RpcRequest::receipt(hash))?;
        if reply["blockNumber"].is_null() {
            return Ok(None);
        }
        let mut receipt: Receipt =
            serde_json::from_value(reply).map_err(|e| ChainError::reply(METHOD, e))?;
        if !receipt.hash.is_zero() && receipt.hash != hash {
            return Err(ChainError::reply(METHOD, "it is another transaction's"));
        }
        let is_behind = |provider: &Provider| match provider.block_number() {
            Err(ChainError::Reply { .. }) => Ok(false),
            head => head.map(|head| head < receipt.block_number),
        };
        // The first head may have been read a moment before the receipt.
        if receipt.block_hash == Some(B256::ZERO) || is_behind(&node)? && is_behind(&self.fresh())?
        {
            return Ok(None);
        }
        receipt.hash = hash;
        receipt.contract_address = receipt
            .contract_address
            .filter(|address| receipt.success && !address.is_zero());
        Ok(Some(receipt))
    }

    /// Queues the reads of [`receipt`](Self::receipt).
    pub(crate) fn prefetch_receipts(&self, hashes: impl IntoIterator<Item = B256>) {
        self.prefetch(hashes.into_iter().map(RpcRequest::receipt));
        self.prefetch([RpcRequest::block_number()]);
    }
}
