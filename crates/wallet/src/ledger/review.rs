//! What the device shows while it waits for its owner.

use abide_primitives::{B256, keccak256};

use crate::Transaction;

/// ERC-20's `transfer` and `approve`, which the app takes for a token's even if it knows no token.
const TOKEN_SELECTORS: [[u8; 4]; 2] = [[0xa9, 0x05, 0x9c, 0xbb], [0x09, 0x5e, 0xa7, 0xb3]];

/// What a Ledger is about to show, so that a program can tell its user what to compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LedgerReview {
    /// All that is signed: a plain payment, a message or an authorisation.
    Details,
    /// A transaction with data, of which the device shows only this Keccak-256 of its unsigned bytes.
    TransactionHash(B256),
    /// An ERC-20 `transfer` or `approve`. The device shows no token, recipient, amount or hash, so
    /// nothing about the call can be checked there.
    TokenCall,
    /// Typed data, whose fields the device was sent. Its settings decide whether it shows them.
    TypedDataFields,
    /// Typed data, of which the device was sent only the hashes of the domain and the message.
    TypedDataHashes(B256, B256),
}

impl LedgerReview {
    pub(super) fn of(transaction: &Transaction, unsigned: &[u8]) -> Self {
        match transaction.data.first_chunk() {
            _ if transaction.data.is_empty() => Self::Details,
            Some(selector) if transaction.to.is_some() && TOKEN_SELECTORS.contains(selector) => {
                Self::TokenCall
            }
            _ => Self::TransactionHash(keccak256(unsigned)),
        }
    }
}
