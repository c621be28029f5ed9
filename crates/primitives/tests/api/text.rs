use abide_primitives::text::{self, Form, Invalid, TextError, Utf8Reason};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::hex;

#[test]
fn utf8_and_its_forms() {
    assert_eq!(
        text::decode(&hex("0x48656c6c6f20576f726c64"), Invalid::Error).unwrap(),
        "Hello World"
    );
    assert_eq!(text::normalize("e\u{301}", Form::Nfc), "\u{e9}");
    assert_eq!(text::normalize("\u{2160}\u{e9}", Form::Nfkc), "I\u{e9}");
    assert_eq!(text::normalize("\u{2160}\u{e9}", Form::Nfkd), "Ie\u{301}");
    assert_eq!(
        text::escape("a\n\"é🚀\x7f\x01"),
        r#""a\n\"\u00e9\ud83d\ude80\u007f\u0001""#
    );
    assert_eq!(text::nameprep("EXAMPLE.COM").unwrap(), "example.com");
    assert_eq!(text::nameprep("Bücher.example").unwrap(), "bücher.example");
    // RFC 3491 has no rule on hyphens, and has one on mixed directions, which ethers lacks.
    assert_eq!(text::nameprep("-in--valid").unwrap(), "-in--valid");
    assert!(text::nameprep("\u{5d0}a").is_err());
}

#[test]
fn the_seven_faults_under_each_strategy() {
    for (data, reason, ignored, replaced) in [
        ("0x41ff808042", Utf8Reason::BadPrefix, "AB", "A\u{fffd}B"),
        (
            "0x41808042",
            Utf8Reason::UnexpectedContinue,
            "AB",
            "A\u{fffd}B",
        ),
        ("0x41e242", Utf8Reason::Overrun, "A", "A\u{fffd}"),
        (
            "0x41e28242",
            Utf8Reason::MissingContinue,
            "AB",
            "A\u{fffd}B",
        ),
        (
            "0x41f490808042",
            Utf8Reason::OutOfRange(0x11_0000),
            "AB",
            "A\u{fffd}B",
        ),
        (
            "0x41eda08042",
            Utf8Reason::Utf16Surrogate(0xd800),
            "AB",
            "A\u{fffd}B",
        ),
        ("0x41c1a1", Utf8Reason::Overlong(0x61), "A", "Aa"),
    ] {
        let error = text::decode(&hex(data), Invalid::Error).unwrap_err();
        assert_eq!((error.reason, error.offset), (reason, 1));
        assert_eq!(text::decode(&hex(data), Invalid::Ignore).unwrap(), ignored);
        assert_eq!(
            text::decode(&hex(data), Invalid::Replace).unwrap(),
            replaced
        );
    }
}

#[test]
fn a_handler_of_ones_own() {
    let shown = text::decode_with(b"a\xff\xfeb", |error, text| {
        text.push_str(&format!("<{}>", error.offset));
        Ok::<_, ()>(0)
    });
    assert_eq!(shown.unwrap(), "a<1><2>b");
}

#[test]
fn bytes32_strings() {
    for (words, start) in [
        ("ENS", "0x454e53"),
        ("MyToken", "0x4d79546f6b656e"),
        ("Hello World!", "0x48656c6c6f20576f726c6421"),
        ("Hello Blockchain!", "0x48656c6c6f20426c6f636b636861696e21"),
    ] {
        let word = text::encode_bytes32(words).unwrap();
        assert_eq!(word.to_string(), format!("{start:0<66}"));
        assert_eq!(text::decode_bytes32(&word).unwrap(), words);
    }
    assert_eq!(
        text::encode_bytes32(&"é".repeat(16)),
        Err(TextError::TooLong(32))
    );
    assert_eq!(
        text::decode_bytes32(&[b'x'; 32].into()),
        Err(TextError::Unterminated)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn strict_decoding_agrees_with_the_standard_library(bytes in prop::collection::vec(0x70..=0xffu8, 0..6)) {
        let expected = str::from_utf8(&bytes).map(str::to_owned).map_err(|error| error.valid_up_to());
        prop_assert_eq!(text::decode(&bytes, Invalid::Error).map_err(|error| error.offset), expected);
        prop_assert!(text::decode(&bytes, Invalid::Replace).is_ok());
    }
}
