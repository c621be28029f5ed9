//! A dump of logs: every line that comes out is JSON, however the input arrives.
#![no_main]

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use abide_abi::Interface;
use abide_explain::LogStream;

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

/// The decoded lines, and how many records were skipped.
fn decode(input: impl Read + Send + 'static) -> (String, usize) {
    let (mut out, mut skipped) = (Vec::new(), 0);
    for chunk in LogStream::new(&EVENTS, input).map_while(Result::ok) {
        out.extend(chunk.lines);
        skipped += chunk.problems.iter().filter(|one| one.skipped).count();
    }
    let out = String::from_utf8(out).unwrap();
    for line in out.lines() {
        serde_json::from_str::<serde_json::Value>(line).expect(line);
    }
    (out, skipped)
}
