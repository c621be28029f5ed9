//! The Safe layer through its public API.

#![allow(clippy::unwrap_used, clippy::panic)]

mod batches;
mod builder;
mod files;

use std::fmt::{Debug, Display};

use abide_primitives::{Address, U256};
use abide_safe::{Domain, SafeCall, SafeTx};

const SAFE: Address = Address::repeat_byte(0x55);

fn transaction() -> SafeTx {
    let call = SafeCall::new(Address::repeat_byte(0x11), U256::from(5), [1, 2, 3]);
    SafeTx::new(Domain::new(SAFE, Some(1)), call, U256::from(7))
}

#[track_caller]
fn assert_fails<T: Debug, E: Display>(result: Result<T, E>, expected: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(expected), "no {expected:?} in: {error}");
}
