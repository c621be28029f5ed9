//! The primitives through their public API. Expected values are the examples in the documentation
//! of ethers and Maxonrow, or what ethers 6 gives.

#![allow(clippy::unwrap_used)]

mod bytes;
mod keys;
mod numbers;
mod text;

fn hex(text: &str) -> Vec<u8> {
    abide_primitives::hex::decode(text).unwrap()
}
