//! What a send costs on a short embedded chain and on a long one.
//!
//! Each sample opens the file, estimates, signs and mines an ERC-20 transfer to a new holder,
//! reads the receipt and closes the file, as one run of the command line does.

#![allow(clippy::print_stdout)]

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use abide_chain::{Embedded, Transport};
use alloy_primitives::{Address, keccak256};
use serde_json::{Value, json};

const SENDER: Address = abide_wallet::DEV_ADDRESSES[0];
const HEIGHTS: [u64; 3] = [10, 10_000, 100_000];
const SAMPLES: u64 = 101;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let artifact = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/Token.json");
    let artifact: Value = serde_json::from_slice(&std::fs::read(artifact)?)?;

    let path = |height: u64| folder.path().join(format!("{height}.db"));
    for height in HEIGHTS {
        let chain = Embedded::open(path(height))?;
        send(&chain, json!({ "data": artifact["bytecode"] }))?;
        for block in 1..height {
            send(&chain, transfer(block))?;
        }
    }

    // The chains take turns, so that the disk's moods fall on all alike.
    let mut times = HEIGHTS.map(|_| Vec::<Duration>::new());
    for sample in 0..SAMPLES {
        for (height, times) in HEIGHTS.into_iter().zip(&mut times) {
            let start = Instant::now();
            send(&Embedded::open(path(height))?, transfer(height + sample))?;
            times.push(start.elapsed());
        }
    }
    let medians = times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    });
    for (height, median) in HEIGHTS.into_iter().zip(medians).skip(1) {
        let (short, size) = (medians[0], path(height).metadata()?.len() >> 20);
        let ratio = median.div_duration_f64(short);
        println!(
            "a send at block {height} / at block 10: {median:.2?} against {short:.2?}, \
             {ratio:.2} times as long (goal 1.2 at most); a file of {size} MiB"
        );
    }
    Ok(())
}

fn transfer(block: u64) -> Value {
    let holder = Address::from_word(keccak256(block.to_be_bytes())).into_word();
    json!({ "to": SENDER.create(0), "data": format!("0xa9059cbb{holder:x}{:064x}", 1) })
}

fn send(chain: &Embedded, mut transaction: Value) -> Outcome<()> {
    transaction["from"] = json!(SENDER);
    let hash = chain.request("eth_sendTransaction", json!([transaction]))?;
    let receipt = chain.request("eth_getTransactionReceipt", json!([hash]))?;
    assert_eq!(receipt["status"], "0x1");
    Ok(())
}
