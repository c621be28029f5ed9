//! Values as people type them.

use abide_abi::{Function, NestedCall, Param, Params, ResolveError, Resolver, Value};
use abide_primitives::{Address, B256, U256};
use serde_json::{Value as Json, json};

use crate::assert_fails;

const YOU: &str = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";

/// One name, two tokens, one constant, a clock, three functions, and files that hold their own name.
struct Desk;

impl Resolver for Desk {
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        (name == "you")
            .then(|| YOU.parse().unwrap())
            .ok_or("nobody".into())
    }

    fn decimals(&self, token: Option<&str>) -> Result<u8, ResolveError> {
        Ok(if token == Some("usdc") { 6 } else { 2 })
    }

    fn file(&self, path: &str) -> Result<Vec<u8>, ResolveError> {
        Ok(path.into())
    }

    fn constant(&self, name: &str) -> Result<B256, ResolveError> {
        (name == "ROLE")
            .then(|| B256::repeat_byte(7))
            .ok_or("no such constant".into())
    }

    fn now(&self, offset: i64) -> Result<u64, ResolveError> {
        1_000_000_u64
            .checked_add_signed(offset)
            .ok_or("too early".into())
    }

    fn calldata(&self, call: &NestedCall<'_>) -> Result<Vec<u8>, ResolveError> {
        let function: Function = match (call.contract(), call.function()) {
            (None, "wrap") => "wrap(bytes data)",
            (None, "pause") => "pause()",
            (Some("src/A.sol:A"), "say" | "say(string,uint8[])") => "say(string text, uint8[] n)",
            other => return Err(format!("no {other:?}").into()),
        }
        .parse()?;
        let arguments = call.parse_arguments(function.inputs(), self)?;
        Ok(function.encode_call(&arguments)?.to_vec())
    }
}

fn read(ty: &str, text: &str) -> Result<Json, abide_abi::ValueError> {
    let param: Param = ty.parse().unwrap();
    Ok(param.to_json(&param.parse_value(text, &Desk)?))
}

#[test]
fn accepted_forms() {
    let role = "0x9f2df0fed2c77648de5860a4cc508cd0818c85b8b8a1ab4ceeef8d981c8956a6";
    for (ty, text, expected) in [
        ("int8", "-60", json!("-60")),
        ("int8", "min", json!("-128")),
        ("uint8", "max", json!("255")),
        ("uint", "2.5e6", json!("2500000")),
        ("uint", "3e-4 ether", json!("300000000000000")),
        ("uint", "2.5tokens", json!("250")),
        (
            "uint[]",
            "[0x0a, 1_000, 2.5@usdc, \"20 gwei\"]",
            json!(["10", "1000", "2500000", "20000000000"]),
        ),
        ("uint[]", "[9007199254740993]", json!(["9007199254740993"])),
        (
            "uint32[]",
            "[30seconds, 1minute, 1.5 hours, 2days, 1weeks]",
            json!(["30", "60", "5400", "172800", "604800"]),
        ),
        (
            "int64[]",
            "[now, now+10minutes, now - 1day, now+5]",
            json!(["1000000", "1000600", "913600", "1000005"]),
        ),
        ("uint48", "2027-01-31T12:00:00Z", json!("1801396800")),
        (
            "(uint at)",
            "{at: 2027-01-31T07:00:00.000-05:00}",
            json!({"at": "1801396800"}),
        ),
        ("address", "zero", json!(Address::ZERO)),
        ("bytes2[]", "[zero]", json!(["0x0000"])),
        ("bytes32", "ROLE", json!(B256::repeat_byte(7))),
        ("bytes", "call:pause( )", json!("0x8456cb59")),
        ("string[]", "[zero, now]", json!(["zero", "now"])),
        ("fixed16x2", "-1.5", json!("-1.5")),
        ("bool", "TRUE", json!(true)),
        ("address", "you", json!(YOU)),
        ("bytes", "0x", json!("0x")),
        ("bytes4", "text:hi", json!("0x68690000")),
        ("bytes32", "keccak:MINTER_ROLE", json!(role)),
        ("bytes", "@0xC0DE\r\n", json!("0xc0de")),
        ("bytes", "@raw", json!("0x726177")),
        ("string", " red, blue (x)", json!(" red, blue (x)")),
        ("string", "@home", json!("@home")),
        ("string[]", r#"["a,b","c]"]"#, json!(["a,b", "c]"])),
        ("string[]", "[]", json!([])),
        ("string[]", r#"[""]"#, json!([""])),
        (
            "string[]",
            "[two words, @home]",
            json!(["two words", "@home"]),
        ),
        ("uint8[]", "@\u{feff}[1,\r\n2]", json!(["1", "2"])),
        (
            "(uint8 a, string b)",
            r#"(1, "a, b")"#,
            json!({"a": "1", "b": "a, b"}),
        ),
        (
            "(uint8 a, string b)",
            r#"{"b": "x", a: 1}"#,
            json!({"a": "1", "b": "x"}),
        ),
        ("(uint8 a, bool a)", "[1, false]", json!(["1", false])),
    ] {
        assert_eq!(read(ty, text).unwrap(), expected, "{ty} {text}");
    }
}

#[test]
fn refusals_say_where_and_why() {
    let order = "(uint8 a, string b)[] list";
    for (ty, text, expected) in [
        ("uint n", "1.25e1", "n: `1.25e1` is not a whole number"),
        ("uint", "1.000", "needs a unit"),
        ("uint", "7.0000019@usdc", "more than 6 decimals"),
        ("uint", "1,000", "comma"),
        ("uint8", "-1", "-1 does not fit uint8 (0 to 255)"),
        ("int8", "0x80", "does not fit int8"),
        ("uint", "1e999999999", "too large"),
        ("ufixed8x1", "25.6", "(0.0 to 25.5)"),
        ("uint16", "1day", "1day does not fit uint16"),
        ("uint", "0.5seconds", "whole number of seconds"),
        ("int", "-1day", "whole number of seconds"),
        ("uint", "1year", "days and weeks"),
        ("uint", "now*2", "expected now, now+DURATION"),
        ("uint", "now+1ether", "not a duration"),
        ("uint", "now-2weeks", "too early"),
        ("uint", "2027-01-31", "write 2027-01-31T00:00:00Z"),
        ("uint", "2027-01-31T12:00", "no time zone"),
        ("uint", "2027-02-30T12:00:00Z", "that exist"),
        ("uint", "2027-01-31T12:00:00.5Z", "whole seconds"),
        ("uint", "1969-12-31T23:59:59Z", "1970"),
        ("bytes", "zero", "empty bytes are 0x"),
        ("bytes32", "OTHER", "no such constant"),
        ("bytes32", &"ab".repeat(32), "starts with 0x"),
        ("bytes4", "call:pause()", "this is bytes4"),
        ("bytes", "call:pause", "expected call:FUNCTION("),
        ("bytes[]", "[call:wrap(0x]", "never closed"),
        ("bytes", "call:pause() x", "expected the end"),
        ("bytes", "call:wrap()", "missing bytes data"),
        ("bytes", "call:pause(1)", "expected 0 arguments, found 1"),
        ("bytes[]", r#"["call:wrap(@secret)"]"#, "expected hex"),
        ("bytes[]", "@[call:wrap(@secret)]", "expected hex"),
        ("bool", "1", "true or false"),
        ("address", &YOU.replace("C5", "c5"), "checksum"),
        ("bytes", "0xabc", "odd"),
        ("bytes2", "0xab", "takes 2 bytes"),
        ("bytes2", "text:abc", "takes 2 bytes"),
        ("bytes", "@c0de", "could be hex or text"),
        ("bytes[]", "@[@secret]", "expected hex"),
        ("uint[2]", "[1]", "expected 2 items"),
        ("uint[]", "[1,]", "expected a value"),
        ("uint[]", "[1] 2", "expected the end"),
        ("uint[]", "[1 2]", "not a number"),
        ("string[]", "['a']", "double quotes"),
        ("string[]", "[null]", "double quotes"),
        (order, "[(1, x), (2)]", "list[1].b: this string is missing"),
        (order, "[(1, x, 3)]", "more values than fields"),
        (order, "[(1, b: x)]", "could be a field's name"),
        (order, "[{a: 1, c: x}]", "no field `c`"),
        (order, "[{a: 1, a: 2, b: x}]", "given twice"),
    ] {
        assert_fails(read(ty, text), expected);
    }
}

#[test]
fn an_enum_goes_by_name_or_number() {
    let members = ["Open", "Closed"].map(str::to_owned);
    let param = "uint8[]"
        .parse::<Param>()
        .unwrap()
        .with_enum_members(members);
    let value = param.parse_value("[Closed, 0]", &()).unwrap();
    assert_eq!(value, Value::from_iter([U256::ONE, U256::ZERO]));
    assert_eq!(
        (param.to_text(&value), param.to_json(&value)),
        ("[Closed, Open]".to_owned(), json!(["1", "0"]))
    );
    assert_fails(param.parse_value("[2]", &()), "Open, Closed");
    assert_fails(param.parse_value("[closed]", &()), "did you mean `Closed`");
}

#[test]
fn a_wrong_count_is_never_padded_or_dropped() {
    let params: Params = "(address to, uint)".parse().unwrap();
    assert_fails(params.parse_values(&[YOU], &()), "missing uint256");
    assert_fails(
        params.parse_values(&[YOU, "1", "2"], &()),
        "expected 2 arguments, found 3",
    );
    assert_fails(params.parse_values(&[YOU, "x"], &()), "argument 2: ");
}

#[test]
fn a_key_given_for_an_address_is_not_repeated() {
    for key in ["46".repeat(32), format!("0x{}", "46".repeat(32))] {
        assert!(
            !read("address", &key)
                .unwrap_err()
                .to_string()
                .contains("4646")
        );
    }
}

#[test]
fn a_nested_call_is_what_its_hex_would_be() {
    let calldata = |signature: &str, arguments: &[&str]| {
        let function: Function = signature.parse().unwrap();
        let arguments = function.inputs().parse_values(arguments, &()).unwrap();
        abide_primitives::hex::encode(function.encode_call(&arguments).unwrap())
    };
    let say = calldata("say(string,uint8[])", &[r#"a), "b"#, "[1, 2]"]);
    let wrap = calldata("wrap(bytes)", &[&say]);
    let arguments = r#"("a), \"b", [1, 2])"#;
    for function in ["say", "say(string,uint8[])"] {
        let call = format!("call:src/A.sol:A.{function}{arguments}");
        let list = format!("[{call}, call:wrap({call}), {}]", json!(call));
        assert_eq!(read("bytes[]", &list).unwrap(), json!([say, wrap, say]));
    }
}

#[test]
fn calls_nest_up_to_the_limit() {
    let nested = |depth| format!("{}0x{}", "call:wrap(".repeat(depth), ")".repeat(depth));
    assert!(read("bytes", &nested(64)).is_ok());
    assert_fails(read("bytes", &nested(65)), "limit of 64");
    assert_fails(read("bytes", &nested(10_000)), "limit of 64");
}

#[test]
fn a_name_of_the_resolvers_own_beats_zero() {
    struct Everyone;
    impl Resolver for Everyone {
        fn address(&self, _: &str) -> Result<Address, ResolveError> {
            Ok(YOU.parse()?)
        }
    }
    let value = "address"
        .parse::<Param>()
        .unwrap()
        .parse_value("zero", &Everyone);
    assert_eq!(value.unwrap().as_address(), YOU.parse().ok());
}
