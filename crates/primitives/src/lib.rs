//! Bytes, text, numbers, units, hashes and addresses for Ethereum.

pub use alloy_primitives::{
    Address, B256, Bytes, I256, Selector, Sign, Signature, U256, address, b256, keccak256,
};
