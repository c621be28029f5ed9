//! Data as chains really hold it.

use abide_abi::{Function, Interface, Params, Reading, Revert, Value};
use abide_primitives::I256;
use serde_json::json;

use crate::{assert_fails, words};

fn params(text: &str) -> Params {
    text.parse().unwrap()
}

#[test]
fn a_flaw_is_a_warning_or_in_strict_reading_an_error() {
    let unpadded = [words(&["20", "2"]), b"hi".to_vec()].concat();
    let invalid = words(&["40", "7", "1", &format!("{:0<64}", "ff")]);
    let address = format!("0x{:040}", 1);
    for (types, data, expected, path) in [
        (
            "(address who)",
            words(&[&format!("ff{}", &address[2..])]),
            json!({"who": address}),
            "who",
        ),
        (
            "((int8 a)[] list)",
            words(&["20", "1", "fd"]),
            json!({"list": [{"a": "-3"}]}),
            "list[0].a",
        ),
        ("(bool b)", words(&["100"]), json!({"b": true}), "b"),
        ("(bytes1 b)", words(&["1"]), json!({"b": "0x00"}), "b"),
        ("(string s)", unpadded, json!({"s": "hi"}), "s"),
        (
            "(string s, uint8 n)",
            invalid,
            json!({"s": "0xff", "n": "7"}),
            "s",
        ),
        ("(uint8 n)", words(&["1", "2"]), json!({"n": "1"}), ""),
    ] {
        let values = params(types).decode(&data, Reading::Lenient).unwrap();
        assert_eq!(values.to_json(), expected);
        assert_eq!(
            values
                .warnings()
                .iter()
                .map(|w| w.path())
                .collect::<Vec<_>>(),
            [path]
        );
        assert_eq!(
            params(types)
                .decode(&data, Reading::Strict)
                .unwrap_err()
                .path(),
            path
        );
    }
}

#[test]
fn small_data_cannot_become_large() {
    let decode = |types, data: &[u8]| params(types).decode(data, Reading::Lenient);
    assert_fails(
        decode("(uint[])", &words(&["20", "100000000"])),
        "reaches past",
    );
    assert_fails(
        decode("(uint[])", &words(&["20", "ffffffff"])),
        "cannot fit",
    );
    assert_fails(
        decode("(()[])", &words(&["20", "ffffffff"])),
        "limit of 64 times",
    );
    assert_fails(decode("(uint[0][999999999999])", &[]), "limit of 64 times");
    assert_fails(
        decode("(uint[18446744073709551615][2])", &[0; 64]),
        "cannot fit",
    );
    let aliased = [&["20", "200"][..], &["4000"; 512], &["200"], &["1"; 512]].concat();
    assert_fails(decode("(uint[][])", &words(&aliased)), "limit of 64 times");
    assert_fails(
        params("(uint[999999999999])").encode(&[Value::Array(Vec::new())]),
        "found 0",
    );
}

#[test]
fn nesting_has_a_limit() {
    assert!(
        format!("(uint{})", "[]".repeat(64))
            .parse::<Params>()
            .is_ok()
    );
    assert_fails(
        format!("(uint{})", "[]".repeat(65)).parse::<Params>(),
        "limit of 64",
    );
    assert_fails("(".repeat(100_000).parse::<Params>(), "limit of 64");
    assert_fails("struct A { A a; }".parse::<Interface>(), "limit of 64");
}

#[test]
fn encoding_checks_every_value() {
    let list = |tip: i32| [Value::Array(vec![Value::Tuple(vec![tip.into()])])];
    let orders = params("((int16 tip)[] orders)");
    assert_eq!(
        orders.encode(&list(-1)).unwrap(),
        words(&["20", "1", &"f".repeat(64)])
    );
    assert_fails(
        orders.encode(&list(40000)),
        "orders[0].tip: 40000 does not fit int16 (-32768 to 32767)",
    );
    assert_fails(params("(uint8)").encode(&[(-1).into()]), "does not fit");
    assert_fails(params("(int8)").encode(&[128u8.into()]), "does not fit");
    assert_fails(
        params("(address a)").encode(&["0x".into()]),
        "a: expected address, found a string",
    );
    assert_fails(
        params("(fixed)").encode(&[Value::Fixed(I256::ONE, 17)]),
        "expected fixed128x18",
    );
}

#[test]
fn a_symbol_may_be_one_word() {
    let symbol: Function = "symbol()(string)".parse().unwrap();
    let data = words(&[&format!("{:0<64}", "4d4b52")]);
    let values = symbol.decode_result(&data, Reading::Lenient).unwrap();
    assert_eq!(
        (values[0].as_str(), values.warnings().len()),
        (Some("MKR"), 1)
    );
    assert!(symbol.decode_result(&data, Reading::Strict).is_err());
    assert!(
        symbol
            .decode_result(&words(&["20"]), Reading::Lenient)
            .is_err()
    );
}

#[test]
fn reverts_are_put_in_words() {
    let interface: Interface = "error AccountLocked(address owner, uint256 balance)"
        .parse()
        .unwrap();
    let revert = |selector: u32, rest: &[&str]| {
        interface.parse_revert(&[&selector.to_be_bytes()[..], &words(rest)].concat())
    };
    assert_eq!(
        revert(0x08c379a0, &["20", "2", &format!("{:0<64}", "6e6f")]).to_string(),
        "no"
    );
    assert_eq!(
        revert(0x4e487b71, &["12"]).to_string(),
        "Panic(0x12): division or modulo by zero"
    );
    let locked = revert(0xf7c3865a, &["0", "5"]);
    assert_eq!(locked.name(), Some("AccountLocked"));
    assert_eq!(locked.args().unwrap().named("balance"), Some(&5u8.into()));
    assert!(matches!(revert(0xf7c3865a, &["0"]), Revert::Unknown(_)));
    assert_eq!(interface.parse_revert(&[]), Revert::Empty);
}

#[test]
fn a_shared_selector_is_never_guessed() {
    let both: Interface = "burn(uint256)\ncollate_propagate_storage(bytes16)"
        .parse()
        .unwrap();
    let data = both
        .function("burn")
        .unwrap()
        .encode_call(&[0u8.into()])
        .unwrap();
    assert_fails(
        both.parse_call(&data, Reading::Strict),
        "share the selector 0x42966c68",
    );
    assert_eq!(both.parse_call(&[1, 2], Reading::Strict), Ok(None));
}
