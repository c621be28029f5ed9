//! Requests that change nothing.

use abide_primitives::{Address, B256, Bytes, U256};

use crate::{Block, BlockId, ChainError, Provider, Request, RpcRequest, TransactionInfo};

impl Provider {
    fn ask_number<T: TryFrom<U256>>(&self, request: RpcRequest) -> Result<T, ChainError> {
        self.number(&request.method, request.params)
    }

    /// The number of the newest block.
    pub fn block_number(&self) -> Result<u64, ChainError> {
        self.ask_number(RpcRequest::block_number())
    }

    /// A block's header, if the node has it.
    pub fn block(&self, block: BlockId) -> Result<Option<Block>, ChainError> {
        let RpcRequest { method, params } = RpcRequest::block(block);
        let mut header = self.request(&method, params)?;
        // Hardhat gives its pending block no number.
        if block == BlockId::Pending && header.is_object() && header["number"].is_null() {
            header["number"] = self.block_number()?.saturating_add(1).into();
        }
        serde_json::from_value(header).map_err(|error| ChainError::reply(&method, error))
    }

    /// An account's wei.
    pub fn balance(&self, address: Address, block: BlockId) -> Result<U256, ChainError> {
        self.ask_number(RpcRequest::balance(address, block))
    }

    /// How many transactions an account has sent, which is its next nonce.
    pub fn nonce(&self, address: Address, block: BlockId) -> Result<u64, ChainError> {
        self.ask_number(RpcRequest::nonce(address, block))
    }

    /// An account's code; empty if it is no contract.
    pub fn code(&self, address: Address, block: BlockId) -> Result<Bytes, ChainError> {
        self.ask(RpcRequest::code(address, block))
    }

    /// One word of a contract's storage.
    pub fn storage(
        &self,
        address: Address,
        slot: U256,
        block: BlockId,
    ) -> Result<B256, ChainError> {
        // Some nodes drop a word's leading zeros.
        self.ask_number::<U256>(RpcRequest::storage(address, slot, block))
            .map(B256::from)
    }

    /// What a call returns.
    ///
    /// # Errors
    ///
    /// [`ChainError::Reverted`] has a revert's data. Any other error is the node's failure.
    pub fn call(&self, request: &Request, block: BlockId) -> Result<Bytes, ChainError> {
        self.ask(RpcRequest::call(request, block))
            .map_err(ChainError::of_execution)
    }

    /// Runs a call as [`call`](Self::call) does, with some words of storage overridden, each given by
    /// its contract and slot. A node may refuse the overrides, or ignore them.
    ///
    /// # Errors
    ///
    /// If the node fails or refuses, or the call reverts.
    pub fn call_with_storage(
        &self,
        request: &Request,
        block: BlockId,
        storage: &[(Address, U256, B256)],
    ) -> Result<Bytes, ChainError> {
        let mut overrides = serde_json::json!({});
        for &(address, slot, word) in storage {
            let (address, slot) = (format!("{address:#x}"), B256::from(slot).to_string());
            overrides[address]["stateDiff"][slot] = serde_json::json!(word);
        }
        let mut call = RpcRequest::call(request, block);
        if let Some(params) = call.params.as_array_mut().filter(|_| !storage.is_empty()) {
            params.push(overrides);
        }
        self.ask(call).map_err(ChainError::of_execution)
    }

    /// The node's estimate of the gas that a request needs.
    ///
    /// # Errors
    ///
    /// Fails as [`call`](Self::call) does.
    pub fn estimate_gas(&self, request: &Request) -> Result<u64, ChainError> {
        self.ask_number(RpcRequest::estimate_gas(request))
            .map_err(ChainError::of_execution)
    }

    /// A transaction, mined or waiting, if the node knows it.
    pub fn transaction(&self, hash: B256) -> Result<Option<TransactionInfo>, ChainError> {
        self.ask(RpcRequest::transaction(hash))
    }
}
