//! The record of a sheet's sends: it is read or refused, and inspecting it changes nothing.
#![no_main]

use std::fs;

use abide_chain::{Batch, BatchCall, BatchMode, Provider, Request, Transport, TransportError};
use abide_primitives::{Address, U256};
use serde_json::{Value, json};

/// A node of chain 1 that knows no transaction.
#[derive(Debug)]
struct Empty;

impl Transport for Empty {
    fn request(&self, method: &str, _: Value) -> Result<Value, TransportError> {
        Ok(match method {
            "eth_chainId" | "eth_blockNumber" => json!("0x1"),
            "eth_getTransactionCount" => json!("0x0"),
            _ => Value::Null,
        })
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let payment = |line| BatchCall::new(line, Request::payment(Address::ZERO, U256::ONE));
    let (provider, calls) = (Provider::new(Empty), vec![payment(2), payment(3)]);
    match Batch::open(
        &provider,
        Address::ZERO,
        calls,
        file.path(),
        BatchMode::Inspect,
    ) {
        Ok(batch) => assert_eq!(batch.states().count(), 2),
        Err(error) => drop(error.to_string()),
    }
    assert_eq!(fs::read(&file).unwrap(), bytes);
});
