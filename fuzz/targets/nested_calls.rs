//! Calldata that holds calls: reading it stays within its limits, and drops no byte.
//!
//! The input is a byte of options, a selector as hex, and the arguments.
#![no_main]

use abide_explain::{Call, Registry};
use abide_primitives::{Address, B256, hex};

thread_local!(static REGISTRY: Registry<'static> = Registry::new());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(([options, selector @ ..], rest)) = bytes.split_first_chunk::<11>() else {
        return;
    };
    let Ok(mut data) = hex::decode(&String::from_utf8_lossy(selector)) else {
        return;
    };
    // Offsets and lengths are small words, which chance seldom makes: here each byte is one, and
    // the highest stands for the selector, so that calls nest.
    let selector = B256::right_padding_from(&data);
    match options & 1 {
        0 => data.extend(rest),
        _ => rest.iter().for_each(|&byte| match byte {
            0xff => data.extend(&selector[..4]),
            _ => data.extend(B256::with_last_byte(byte)),
        }),
    }
    let call = Call::new(Address::repeat_byte(1), data.clone());
    let explanation = REGISTRY.with(|registry| registry.explain(call));
    assert_eq!(explanation.call.data, data);
    assert!(explanation.call.walk().count() <= 10_001);
    serde_json::to_string(&explanation).unwrap();
});
