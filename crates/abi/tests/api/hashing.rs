//! Packed encoding and EIP-712. The expected values are those of ethers 6.

use abide_abi::{Params, TypedData};
use abide_primitives::hex;

use crate::assert_fails;

const ORDER: &str = r#"{
    "domain": {"name": "Shop", "salt": "0x1111111111111111111111111111111111111111111111111111111111111111"},
    "types": {
        "Shop:Order": [{"name": "items", "type": "Item[]"}],
        "Item": [{"name": "price", "type": "uint"}, {"name": "note", "type": "string"}]
    },
    "message": {"items": [{"price": 1267650600228229401496703205376, "note": "é", "extra": 1}]}
}"#;

#[test]
fn packed() {
    let params: Params = "(int8, bytes1, string)".parse().unwrap();
    let values = params.parse_values(&["-1", "0x42", "hello"], &()).unwrap();
    let (keccak, sha) = (
        params.keccak256_packed(&values).unwrap(),
        params.sha256_packed(&values).unwrap(),
    );
    assert_eq!(
        keccak.to_string(),
        "0x52d7e6a62ca667228365be2143375d0a2a92a3bd4325dd571609dfdc7026686e"
    );
    assert_eq!(
        sha.to_string(),
        "0x1eaebba7999af2691d823bf0c817e635bbe7e89ec7ed32a11e00ca94e86cbf37"
    );

    let pack = |types: &str, text: &str| {
        let params: Params = types.parse().unwrap();
        params
            .encode_packed(&params.parse_values(&[text], &()).unwrap())
            .map(hex::encode)
    };
    assert_eq!(
        pack("(bytes2[])", "[0x1234]").unwrap(),
        format!("{:0<66}", "0x1234")
    );
    assert_eq!(pack("(string[])", "[a, b]").unwrap(), "0x6162");
    assert_fails(pack("((uint8)[] list)", "[(1)]"), "list[0]: a struct");
}

#[test]
fn typed_data_with_a_colon_a_salt_and_a_large_number() {
    let data: TypedData = ORDER.parse().unwrap();
    assert_eq!(
        data.digest().to_string(),
        "0x834218adcbb43db86e65257508d04f9971e8d126ddab66696bd4cdaf01de248d"
    );
    assert_eq!(data.unsigned_fields(), ["Item.extra"]);
}

#[test]
fn typed_data_that_wallets_could_read_differently_is_refused() {
    for (old, new, expected) in [
        (
            "\"note\": \"é\"",
            "\"note\": 5",
            "message.items[0].note: expected string",
        ),
        (
            "\"note\": \"é\"",
            "\"note\": \"a\", \"note\": \"b\"",
            "given twice",
        ),
        ("\"note\": \"é\",", "", "note: it is missing"),
        (
            "1267650600228229401496703205376",
            "\"1ether\"",
            "price: expected uint256",
        ),
        ("1267650600228229401496703205376", "-1", "does not fit"),
        ("Item[]", "Item[2]", "expected 2 items"),
        ("Item[]", "Thing[]", "is not a type"),
        ("\"salt\"", "\"pepper\"", "not a field of EIP712Domain"),
    ] {
        assert_fails(ORDER.replace(old, new).parse::<TypedData>(), expected);
    }
}

#[test]
fn a_field_may_have_any_name_that_cannot_pass_for_two() {
    let typed = |name: &str, ty: &str| {
        let types = serde_json::json!({"Bid": [{"name": name, "type": ty}]});
        let data = serde_json::json!({"domain": {}, "types": types, "message": {name: 5}});
        data.to_string().parse::<TypedData>()
    };
    let data = typed("Amount (USD, net) [1]", "uint256").unwrap();
    assert_eq!(data.encoded_type(), "Bid(uint256 Amount (USD, net) [1])");
    assert!(data.abbreviated_fields().is_empty());
    assert_eq!(typed("n", "uint").unwrap().abbreviated_fields(), ["Bid.n"]);
    for name in ["a,uint256 b", "a)Other(uint256 b", "a (", ""] {
        assert_fails(typed(name, "uint256"), "is invalid");
    }
}
