//! Bytes, text, numbers, units, hashes and addresses for Ethereum.
//!
//! Each module is a noun. The basic types are those of `alloy-primitives`, so values pass to and
//! from the rest of the ecosystem unchanged.

pub mod address;
pub mod bytes;
pub mod ens;
mod excerpt;
pub mod fixed;
pub mod hash;
pub mod hex;
pub mod integer;
pub mod maxonrow;
pub mod random;
pub mod rlp;
pub mod signature;
pub mod text;
pub mod time;
pub mod units;

pub use alloy_primitives::{
    Address, B256, Bytes, FixedBytes, I256, Selector, Sign, Signature, U256, address, b256,
    keccak256,
};
pub use excerpt::excerpt;
