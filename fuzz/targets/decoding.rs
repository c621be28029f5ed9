//! ABI data under any types: both sinks agree, and what is strictly right is leniently right too.
//!
//! The input is a line of parameters, a byte of options, and the data.
#![no_main]

use abide_abi::{DecodeError, Event, Interface, Params, Reading, Values, Warning};
use abide_primitives::B256;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let (Some(types), Some([options, data @ ..])) = (parts.next(), parts.next()) else {
        return;
    };
    let Ok(params) = String::from_utf8_lossy(types).parse::<Params>() else {
        return;
    };
    // Offsets and lengths are small words, which chance seldom makes: here each byte is one.
    let widen = |&byte| B256::with_last_byte(byte);
    let data = match options & 1 {
        0 => data.to_vec(),
        _ => data.iter().flat_map(widen).collect(),
    };
    check_data(&params, &data);
    check_log(&Event::new("E", params, options & 2 != 0), &data);
    Interface::default().parse_revert(&data).to_string();
});

fn check_data(params: &Params, data: &[u8]) {
    let [strict, lenient] = [Reading::Strict, Reading::Lenient].map(|reading| {
        let mut json = Vec::new();
        let warnings = params.decode_json(data, reading, &mut json);
        agreed(params.decode(data, reading), warnings, &json)
    });
    if let Some(values) = &strict {
        assert_eq!(strict, lenient);
        assert!(values.warnings().is_empty());
        let encoded = params.encode(values).unwrap();
        assert_eq!(params.decode(&encoded, Reading::Strict).ok(), strict);
    }
}

fn check_log(event: &Event, bytes: &[u8]) {
    let Some((topics, data)) = bytes.split_at_checked(32 * event.topic_count()) else {
        return;
    };
    let mut topics: Vec<B256> = topics.chunks(32).map(B256::from_slice).collect();
    if !event.is_anonymous() {
        topics[0] = event.topic();
    }
    let [strict, lenient] = [Reading::Strict, Reading::Lenient].map(|reading| {
        let mut json = Vec::new();
        let warnings = event.decode_log_json(&topics, data, reading, &mut json);
        agreed(event.decode_log(&topics, data, reading), warnings, &json)
    });
    assert!(strict.is_none() || strict == lenient);
}

/// The values, once the two sinks are seen to say the same.
fn agreed(
    values: Result<Values, DecodeError>,
    warnings: Result<Vec<Warning>, DecodeError>,
    json: &[u8],
) -> Option<Values> {
    assert_eq!(values.as_ref().map(Values::warnings), warnings.as_deref());
    let expected = values.as_ref().map(|values| values.to_json().to_string());
    assert_eq!(expected.unwrap_or_default(), String::from_utf8_lossy(json));
    values.ok()
}
