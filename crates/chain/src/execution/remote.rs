//! Asking a node for state, and reading its answers.

use alloy_primitives::{Address, Bytes, U256};
use revm::state::AccountInfo;
use serde_json::Value;

use super::{Key, account, quantity};
use crate::{BlockId, ChainError, RpcRequest, TransportError};

/// Values that a node gave.
#[derive(Debug, Default)]
pub(crate) struct Fetched {
    pub(crate) accounts: Vec<(Address, AccountInfo)>,
    /// Slots and block hashes.
    pub(crate) words: Vec<(Key, U256)>,
}

impl Fetched {
    /// The requests for `keys` at the end of `block`.
    pub(crate) fn requests(keys: &[Key], block: u64) -> Vec<RpcRequest> {
        let (block, mut requests) = (BlockId::Number(block), Vec::new());
        for &key in keys {
            match key {
                Key::Account(address) => requests.extend([
                    RpcRequest::balance(address, block),
                    RpcRequest::nonce(address, block),
                    RpcRequest::code(address, block),
                ]),
                Key::Slot(address, slot) => {
                    requests.push(RpcRequest::storage(address, slot, block));
                }
                Key::BlockHash(number) => requests.push(RpcRequest::block(number.into())),
            }
        }
        requests
    }

    /// Reads the replies to those requests. One that makes no sense, `null` included, is an error
    /// and never empty state.
    pub(crate) fn read(
        keys: &[Key],
        replies: &mut impl Iterator<Item = Result<Value, ChainError>>,
    ) -> Result<Self, ChainError> {
        let mut fetched = Self::default();
        for &key in keys {
            match key {
                Key::Account(address) => {
                    let balance = next(replies, "eth_getBalance", "a balance in hex", quantity)?;
                    let nonce = next(replies, "eth_getTransactionCount", "a nonce in hex", |n| {
                        quantity(n)?.try_into().ok()
                    })?;
                    let code = next(replies, "eth_getCode", "code in hex", bytes)?;
                    fetched
                        .accounts
                        .push((address, account(balance, nonce, code)));
                }
                Key::Slot(..) => {
                    let word = next(replies, "eth_getStorageAt", "a word in hex", quantity)?;
                    fetched.words.push((key, word));
                }
                Key::BlockHash(_) => {
                    let hash = next(
                        replies,
                        "eth_getBlockByNumber",
                        "a block with a hash",
                        |b| quantity(&b["hash"]),
                    )?;
                    fetched.words.push((key, hash));
                }
            }
        }
        Ok(fetched)
    }
}

fn next<T>(
    replies: &mut impl Iterator<Item = Result<Value, ChainError>>,
    method: &str,
    expected: &str,
    parse: impl FnOnce(&Value) -> Option<T>,
) -> Result<T, ChainError> {
    let reply = replies.next().transpose()?.unwrap_or_default();
    parse(&reply).ok_or_else(|| ChainError::reply(method, format!("it is not {expected}")))
}

pub(crate) fn bytes(value: &Value) -> Option<Bytes> {
    let text = value.as_str().filter(|text| text.starts_with("0x"))?;
    text.parse().ok()
}

pub(crate) fn address(value: &Value) -> Option<Address> {
    value.as_str()?.parse().ok()
}

/// The accounts and slots of an access list in JSON. Entries that make no sense are passed over.
pub(crate) fn listed_keys(list: &Value) -> Vec<Key> {
    let mut keys = Vec::new();
    for entry in list.as_array().into_iter().flatten() {
        let Some(address) = address(&entry["address"]) else {
            continue;
        };
        let slots = entry["storageKeys"].as_array().into_iter().flatten();
        keys.push(Key::Account(address));
        keys.extend(
            slots
                .filter_map(quantity)
                .map(|slot| Key::Slot(address, slot)),
        );
    }
    keys
}

/// Whether a node says that it has dropped the state that was asked for.
pub(crate) fn is_pruned(error: &ChainError) -> bool {
    let words = [
        "missing trie node",
        "historical state",
        "state is not available",
        "state not available",
        "state unavailable",
        "no state available",
        "state already discarded",
        "archive",
        "blockoutofrange",
    ];
    error.is_pruned()
        || matches!(error, ChainError::Transport(TransportError::Rpc(error)) if error.says(&words))
}
