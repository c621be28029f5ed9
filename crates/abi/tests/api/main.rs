//! The ABI layer through its public API.

#![allow(clippy::unwrap_used, clippy::panic)]

mod arguments;
mod conversion;
mod decoding;
mod fragments;
mod hashing;
mod logs;
mod properties;

use std::fmt::Display;

/// Hex words, each padded on the left.
fn words(words: &[&str]) -> Vec<u8> {
    let digits: String = words.iter().map(|word| format!("{word:0>64}")).collect();
    alloy_primitives::hex::decode(digits).unwrap()
}

#[track_caller]
fn assert_fails<T, E: Display>(result: Result<T, E>, expected: &str) {
    let Err(error) = result else {
        panic!("no error, where {expected:?} was expected");
    };
    assert!(
        error.to_string().contains(expected),
        "no {expected:?} in: {error}"
    );
}
