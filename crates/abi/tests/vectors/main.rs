//! The ABI layer against the vectors of ethers.js.

#![allow(clippy::unwrap_used)]

mod codec;
mod hashing;
