//! A dump of logs: every line that comes out is JSON, however the input arrives.
#![no_main]

// These modules are private to the command line, and need nothing else of it.
#[path = "../../crates/cli/src/contract/log_line.rs"]
mod contract;
#[path = "../../crates/cli/src/verbs/decode/documents.rs"]
mod documents;
#[path = "../../crates/cli/src/verbs/decode/plain.rs"]
mod plain;
#[path = "../../crates/cli/src/verbs/decode/record.rs"]
mod record;
#[path = "../../crates/cli/src/verbs/decode/source.rs"]
mod source;

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use abide_abi::Interface;

static EVENTS: LazyLock<Interface> = LazyLock::new(|| {
    let events = "event Transfer(address indexed from, address indexed to, uint256 value)
        event Note(string text, int8[] marks) anonymous";
    events.parse().unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (head, tail) = bytes.split_at(bytes.len() * 2 / 3);
    let in_parts = Cursor::new(head.to_vec()).chain(Cursor::new(tail.to_vec()));
    assert_eq!(decode(in_parts), decode(Cursor::new(bytes.to_vec())));
});

/// The decoded lines, and the numbers of the records that were skipped.
fn decode(input: impl Read + Send + 'static) -> (String, Vec<u64>) {
    let mut decoder = record::Decoder::new(contract::LogWriter::new(&EVENTS));
    let (mut out, mut skipped) = (Vec::new(), Vec::new());
    let _ = source::cut(Box::new(input), &mut |chunk| {
        assert!(!chunk.is_cut);
        for (record, number) in source::records(&chunk.text).zip(chunk.first.1..) {
            if decoder.decode(record, &mut out).is_err() {
                skipped.push(number);
            }
        }
        true
    });
    let out = String::from_utf8(out).unwrap();
    for line in out.lines() {
        serde_json::from_str::<serde_json::Value>(line).expect(line);
    }
    (out, skipped)
}
