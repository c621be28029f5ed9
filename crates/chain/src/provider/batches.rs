//! Many requests in few round trips.

use abide_primitives::{Address, B256, Bytes, U256};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::quantity::Quantity;
use crate::{BlockId, ChainError, Provider, Request, RpcRequest};

impl Provider {
    /// Sends requests that do not depend on each other, and returns a reply for each, in order.
    ///
    /// Any number may be given: they are split to suit the node, and a read that fails for a reason
    /// that may pass is repeated. Broadcasts go after the reads, in order, and are never repeated.
    ///
    /// ```
    /// use abide_chain::{Embedded, Provider, RpcRequest};
    ///
    /// let provider = Provider::new(Embedded::in_memory()?);
    /// let replies = provider.request_batch(&[RpcRequest::chain_id(), RpcRequest::block_number()]);
    /// assert_eq!(replies.into_iter().collect::<Result<Vec<_>, _>>()?, ["0x7a69", "0x0"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn request_batch(&self, requests: &[RpcRequest]) -> Vec<Result<Value, ChainError>> {
        let replies = self.transport().request_batch(requests).into_iter();
        replies.map(|reply| Ok(reply?)).collect()
    }

    /// What each call returns, in order. A revert is [`ChainError::Reverted`].
    ///
    /// Name `block` by its number for all of them to see the same state.
    pub fn call_batch(&self, calls: &[Request], block: BlockId) -> Vec<Result<Bytes, ChainError>> {
        let requests = calls.iter().map(|call| RpcRequest::call(call, block));
        let replies = self.ask_batch(requests).into_iter();
        replies
            .map(|reply| reply.map_err(ChainError::of_execution))
            .collect()
    }

    /// Words of storage, each by its contract and slot, in order.
    ///
    /// # Errors
    ///
    /// If any of them cannot be read.
    pub fn storage_batch(
        &self,
        slots: &[(Address, U256)],
        block: BlockId,
    ) -> Result<Vec<B256>, ChainError> {
        let requests = slots
            .iter()
            .map(|&(address, slot)| RpcRequest::storage(address, slot, block));
        let words = self.ask_batch::<Quantity<U256>>(requests).into_iter();
        words.map(|word| Ok(word?.0.into())).collect()
    }

    /// Whether a batch takes fewer round trips than its requests would one by one.
    pub(crate) fn supports_batches(&self) -> bool {
        self.transport().supports_batches()
    }

    /// Sends a batch, and reads each result as a `T`.
    pub(crate) fn ask_batch<T: DeserializeOwned>(
        &self,
        requests: impl IntoIterator<Item = RpcRequest>,
    ) -> Vec<Result<T, ChainError>> {
        let requests: Vec<RpcRequest> = requests.into_iter().collect();
        let read = |(request, reply): (&RpcRequest, Result<Value, ChainError>)| {
            serde_json::from_value(reply?).map_err(|e| ChainError::reply(&request.method, e))
        };
        let replies = self.request_batch(&requests);
        requests.iter().zip(replies).map(read).collect()
    }
}
