//! A node's state, read as revm asks for it.

use std::collections::HashMap;
use std::time::Instant;

use alloy_primitives::{Address, B256, Bytes, U64, U256, keccak256};
use revm::bytecode::Bytecode;
use revm::state::AccountInfo;
use serde_json::{Value, json};

use super::{REQUEST_LIMIT, SimulationError};
use crate::Transport;
use crate::execution::{StateError, bytecode};

/// A transport with a budget of time and requests.
pub(super) struct Node<'a> {
    transport: &'a dyn Transport,
    deadline: Instant,
    requests: usize,
}

impl<'a> Node<'a> {
    pub(super) fn new(transport: &'a dyn Transport, deadline: Instant) -> Self {
        Self {
            transport,
            deadline,
            requests: 0,
        }
    }

    pub(super) fn request(
        &mut self,
        method: &'static str,
        params: Value,
    ) -> Result<Value, SimulationError> {
        if Instant::now() >= self.deadline {
            return Err(SimulationError::TimeLimit);
        }
        if self.requests == REQUEST_LIMIT {
            return Err(SimulationError::RequestLimit);
        }
        self.requests += 1;
        Ok(self.transport.request(method, params)?)
    }

    pub(super) fn block_hash(&mut self, number: u64) -> Result<B256, SimulationError> {
        let hash = |block: &Value| quantity(block.get("hash")?).map(B256::from);
        self.read(
            "eth_getBlockByNumber",
            json!([U64::from(number), false]),
            "a block with a hash",
            hash,
        )
    }

    /// A reply that `parse` cannot read, `null` included, is an error and never empty state.
    fn read<T>(
        &mut self,
        method: &'static str,
        params: Value,
        expected: &str,
        parse: impl FnOnce(&Value) -> Option<T>,
    ) -> Result<T, SimulationError> {
        parse(&self.request(method, params)?)
            .ok_or_else(|| SimulationError::reply(method, format!("it is not {expected}")))
    }
}

/// A number as nodes write it: in hex, with or without leading zeros, or rarely as a JSON number.
pub(super) fn quantity(value: &Value) -> Option<U256> {
    if let Some(number) = value.as_u64() {
        return Some(U256::from(number));
    }
    let digits = value.as_str()?.strip_prefix("0x")?;
    U256::from_str_radix(digits, 16)
        .ok()
        .filter(|_| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

/// The state at the end of one block. revm itself remembers the accounts and slots that it has read.
pub(super) struct Remote<'a> {
    node: Node<'a>,
    block: U64,
    hashes: HashMap<u64, B256>,
    nonces: HashMap<Address, u64>,
}

impl<'a> Remote<'a> {
    pub(super) fn new(node: Node<'a>, number: u64, hash: Option<B256>) -> Self {
        let hashes = hash.map(|hash| (number, hash)).into_iter().collect();
        Self {
            node,
            block: U64::from(number),
            hashes,
            nonces: HashMap::new(),
        }
    }

    /// Takes `nonce` for the account's, whatever the node says.
    pub(super) fn assume_nonce(&mut self, address: Address, nonce: u64) {
        self.nonces.insert(address, nonce);
    }
}

impl revm::Database for Remote<'_> {
    type Error = StateError;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, StateError> {
        let params = json!([address, self.block]);
        let balance = self.node.read(
            "eth_getBalance",
            params.clone(),
            "a balance in hex",
            quantity,
        )?;
        let nonce = match self.nonces.get(&address) {
            Some(&nonce) => nonce,
            None => self.node.read(
                "eth_getTransactionCount",
                params.clone(),
                "a nonce in hex",
                |nonce| quantity(nonce)?.try_into().ok(),
            )?,
        };
        let code: Bytes = self
            .node
            .read("eth_getCode", params, "code in hex", |code| {
                code.as_str()
                    .filter(|code| code.starts_with("0x"))?
                    .parse()
                    .ok()
            })?;
        let account = AccountInfo::new(balance, nonce, keccak256(&code), bytecode(code));
        Ok(Some(account).filter(|account| !account.is_empty()))
    }

    fn code_by_hash(&mut self, hash: B256) -> Result<Bytecode, StateError> {
        // Every account comes with its code, so revm has no cause to ask.
        Err(SimulationError::Failed(format!(
            "a node cannot be asked for the code with hash {hash}"
        ))
        .into())
    }

    fn storage(&mut self, address: Address, slot: U256) -> Result<U256, StateError> {
        let params = json!([address, B256::from(slot), self.block]);
        Ok(self
            .node
            .read("eth_getStorageAt", params, "a word in hex", quantity)?)
    }

    fn block_hash(&mut self, number: u64) -> Result<B256, StateError> {
        if let Some(&hash) = self.hashes.get(&number) {
            return Ok(hash);
        }
        let hash = self.node.block_hash(number)?;
        self.hashes.insert(number, hash);
        Ok(hash)
    }
}
