//! The Transaction Builder's file.

use abide_abi::Function;
use abide_primitives::{Address, hex, keccak256};
use abide_safe::{BuilderBatch, FormatError, SafeCall};
use serde_json::{Value, json};

use crate::{SAFE, assert_fails, transaction};

const TO: &str = "0x1111111111111111111111111111111111111111";

fn call(ty: &str, value: Value) -> Value {
    let function: Function = format!("function f({ty} x)").parse().unwrap();
    let method = json!({"name": "f", "payable": false, "inputs": &function.inputs()[..]});
    json!({"to": TO, "value": "0", "data": null, "contractMethod": method, "contractInputsValues": {"x": value}})
}

fn read(call: &Value) -> Result<SafeCall, FormatError> {
    let file =
        json!({"chainId": "1", "meta": {"createdFromSafeAddress": ""}, "transactions": [call]});
    let batch: BuilderBatch = file.to_string().parse()?;
    Ok(batch.calls()[0].clone())
}

#[test]
fn values_are_read_as_the_builder_reads_them() {
    let large = "123456789012345678901234567890";
    for (ty, written, meant) in [
        ("bool", json!(" True"), "true"),
        ("bool", json!("0"), "false"),
        ("int16", json!("-5"), "-5"),
        ("uint8", json!("0x10"), "16"),
        ("uint8", json!(7), "7"),
        ("string", json!(" @a, [b] "), " @a, [b] "),
        ("bool[]", json!("[1, false]"), "[true, false]"),
        (
            "uint256[]",
            json!(format!("[{large}, \"2\"]")),
            &format!("[{large}, 2]"),
        ),
        ("uint256[]", json!("[]"), "[]"),
        (
            "address[2]",
            json!(format!("[{TO}, '{TO}']")),
            &format!("[{TO}, {TO}]"),
        ),
        (
            "bytes[][]",
            json!("[[0x01, 0x], [], [0x02]]"),
            "[[0x01, 0x], [], [0x02]]",
        ),
        (
            "string[]",
            json!(r#"["a, b", "\"c\""]"#),
            r#"["a, b", "\"c\""]"#,
        ),
        (
            "(uint8 a, string b)[]",
            json!(r#"[[1, "x"], {"b": "y", "a": "2"}]"#),
            "[(1, x), (2, y)]",
        ),
    ] {
        let function: Function = format!("function f({ty} x)").parse().unwrap();
        let meant = function.inputs().parse_values(&[meant], &()).unwrap();
        let data = read(&call(ty, written)).unwrap().data;
        assert_eq!(data, function.encode_call(&meant).unwrap(), "{ty}");
    }
}

#[test]
fn values_that_only_abide_would_read_are_refused() {
    for (ty, written) in [
        ("uint256", "1ether"),
        ("uint256", "max"),
        ("uint256", "1e18"),
        ("uint256", ""),
        ("uint8", "256"),
        ("bytes", "text:a"),
        ("bytes", "@secret"),
        ("bytes32", "0x01"),
        ("address", "dev1"),
        ("uint8[]", "[1,,2]"),
        ("string[]", "[a]"),
        ("string[]", "[null]"),
        ("(uint8 a, uint8 b)", "[1]"),
        ("(uint8 a, uint8 b)", "[1, 2, 3]"),
    ] {
        let result = read(&call(ty, json!(written)));
        assert_fails(result, "transactions[0].contractInputsValues.x");
    }
}

#[test]
fn data_must_agree_with_the_method_beside_it() {
    let mut call = call("uint8", json!("5"));
    let data = hex::encode(read(&call).unwrap().data);
    call["data"] = json!(data);
    assert!(read(&call).is_ok());
    for other in [
        format!("{}06", &data[..72]),
        format!("{data}00"),
        "0x".into(),
    ] {
        call["data"] = json!(other);
        assert_fails(read(&call), "transactions[0].data: it contradicts");
    }
    call["contractInputsValues"] = json!(null);
    call["data"] = json!("0xa9059cbb");
    assert_fails(read(&call), "contradicts");

    let payment =
        json!({"to": TO, "value": "1", "contractMethod": {"name": "fallback", "inputs": []}});
    assert!(read(&payment).unwrap().data.is_empty());
    assert_fails(
        read(&json!({"to": TO, "operation": 1})),
        "no delegate calls",
    );
}

#[test]
fn a_written_file_has_the_builder_s_checksum() {
    let batch = BuilderBatch::new(1, SAFE, vec![transaction().call], 9).unwrap();
    let text = batch.to_string();
    let hashed = format!(
        r#"{{["chainId","createdAt","meta","transactions","version"]"1",9,{{["createdFromSafeAddress","name"]"{SAFE}",null,}},[{{["contractInputsValues","contractMethod","data","to","value"]null,null,"0x010203","{TO}","5",}}],"1.0",}}"#
    );
    assert!(text.contains(&keccak256(hashed).to_string()));
    assert_eq!(text.parse::<BuilderBatch>().unwrap(), batch);

    let edited = |from, to| text.replace(from, to).parse::<BuilderBatch>().unwrap();
    assert!(edited("0x010203", "0x010204").has_wrong_checksum());
    assert!(!edited("Transactions Batch", "Payroll").has_wrong_checksum());
    let delegated = vec![SafeCall::delegate(Address::ZERO, [])];
    assert_fails(BuilderBatch::new(1, SAFE, delegated, 9), "call 1");
}
