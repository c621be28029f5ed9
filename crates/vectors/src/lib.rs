//! Loads the test vectors of ethers.js, by Richard Moore, from the folder that `ABIDE_VECTORS`
//! names. Each file there is `NAME.json.gz`, and holds one array of cases.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    reason = "only tests use this"
)]

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use serde_json::Value;

/// Every case of one file. There is at least one.
pub fn cases(name: &str) -> Vec<Value> {
    let folder = std::env::var_os("ABIDE_VECTORS").expect("ABIDE_VECTORS is not set");
    let file = File::open(Path::new(&folder).join(format!("{name}.json.gz"))).unwrap();
    let reader = BufReader::new(flate2::read::GzDecoder::new(file));
    let cases: Vec<Value> = serde_json::from_reader(reader).unwrap();
    assert!(!cases.is_empty());
    cases
}

/// A field that is a string.
#[track_caller]
pub fn text(field: &Value) -> &str {
    field.as_str().unwrap()
}

/// A field that is hex.
#[track_caller]
pub fn bytes(field: &Value) -> Vec<u8> {
    alloy_primitives::hex::decode(text(field)).unwrap()
}

/// A field that is an array.
#[track_caller]
pub fn items(field: &Value) -> &[Value] {
    field.as_array().unwrap()
}
