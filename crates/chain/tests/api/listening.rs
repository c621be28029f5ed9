//! Following logs through a dropped connection and a reorganisation.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use abide_chain::{Filter, Listener};
use abide_primitives::{Address, B256};
use serde_json::{Value, json};

use crate::meddler::{dropped, meddled};

/// A chain is a letter a block. Each capital has one log, whose data is the letter.
#[derive(Default)]
struct Script {
    chain: &'static str,
    /// The method whose next request is dropped.
    drops: Option<&'static str>,
}

fn listener() -> (Listener, Arc<Mutex<Script>>) {
    let script = Arc::new(Mutex::new(Script::default()));
    let shared = Arc::clone(&script);
    let provider = meddled(move |method, params, _| {
        let mut script = shared.lock().unwrap();
        if script.drops.take_if(|doomed| *doomed == method).is_some() {
            return dropped();
        }
        let chain = script.chain.as_bytes();
        let number = |tag: &Value| {
            usize::from_str_radix(&tag.as_str().unwrap()[2..], 16).unwrap_or(chain.len() - 1)
        };
        let hash = |at: usize| B256::right_padding_from(&chain[..=at]);
        if method == "eth_getBlockByNumber" {
            let at = number(&params[0]);
            return Ok(if at < chain.len() {
                json!({"number": at, "hash": hash(at)})
            } else {
                Value::Null
            });
        }
        let blocks = (number(&params[0]["fromBlock"])..=number(&params[0]["toBlock"]))
            .filter(|&at| chain[at].is_ascii_uppercase());
        let log = |at: usize| json!({"address": Address::ZERO, "topics": [], "data": format!("{:#x}", chain[at]), "blockNumber": at, "blockHash": hash(at)});
        Ok(blocks.map(log).collect())
    });
    (
        provider
            .listen(&Filter::default(), 0)
            .with_interval(Duration::from_millis(1)),
        script,
    )
}

/// The next items: a log as its letter, `-` before a removed one, and `!` for an error.
fn take(listener: &mut Listener, count: usize) -> String {
    let items = listener.take(count).map(|item| match item {
        Ok(log) => format!(
            "{}{}",
            if log.removed { "-" } else { "" },
            char::from(log.data[0])
        ),
        Err(_) => "!".to_owned(),
    });
    items.collect()
}

#[test]
fn a_dropped_connection_leaves_no_gap_or_repeat() {
    let (mut listener, script) = listener();
    script.lock().unwrap().chain = "aBc";
    assert_eq!(take(&mut listener, 1), "B");
    *script.lock().unwrap() = Script {
        chain: "aBcDE",
        drops: Some("eth_getLogs"),
    };
    assert_eq!(take(&mut listener, 3), "!DE");
    *script.lock().unwrap() = Script {
        chain: "aBcDEfG",
        drops: Some("eth_getBlockByNumber"),
    };
    assert_eq!(take(&mut listener, 2), "!G");
}

#[test]
fn a_reorganisation_takes_back_exactly_what_it_undid() {
    let (mut listener, script) = listener();
    let mut on = |chain, count| {
        script.lock().unwrap().chain = chain;
        take(&mut listener, count)
    };
    assert_eq!(on("aBcDEf", 3), "BDE");
    assert_eq!(on("aBXyzwV", 4), "-E-DXV");
    // Blocks that had no logs may have some now, and the new chain may be the shorter.
    assert_eq!(on("aBXyZwv", 2), "-VZ");
    assert_eq!(on("aBq", 2), "-Z-X");
    assert_eq!(on("aBqR", 1), "R");
}
