//! The offline verbs. The expected values are those of ethers.

use serde_json::json;

use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

const HELLO: &str = "0x592fa743889fc7f92ac2a37bb1f5ba1daf2a5c84741ca0e0061d243a2e6707ba";

#[test]
fn each_verb_prints_its_bare_result() {
    let sandbox = Sandbox::new();
    sandbox.write("hello", "Hello World");
    sandbox.write("hello.hex", "\u{feff}48656c6c6f\r\n20576f726c64\r\n");
    let message = "0xa1de988600a42c4b4ab089b619297c17d53cffae5d5120d82d8a92d0bb3b78f2";
    let zero = format!("0x{:064}", 0);
    for (line, expected) in [
        (
            "abi selector 'function transfer(address to, uint)'",
            "0xa9059cbb",
        ),
        (
            "abi selector 'error AccountLocked(address, uint)'",
            "0xf7c3865a",
        ),
        (
            "abi encode --packed (int16,uint48) -1 12",
            "0xffff00000000000c",
        ),
        ("abi encode uint8 7", &format!("0x{:064}", 7)),
        (&format!("abi decode (int8) 0x{}", "f".repeat(64)), "-1"),
        ("hash keccak256 --text 'Hello World'", HELLO),
        ("hash keccak256 --file hello", HELLO),
        ("hash keccak256 @hello.hex", HELLO),
        ("hash message --file hello", message),
        ("hash message 0x48656c6c6f20576f726c64", message),
        (
            "hash name eth",
            "0x93cdeb708b7545dc668eb9280176169d1c33cfd8ed6f04690a0bcc88a93fc4ae",
        ),
        (
            &format!("address create {DEV0} 0"),
            "0x5FbDB2315678afecb367f032d93F642f64180aa3",
        ),
        (
            &format!(
                "address create2 {} {zero} 0xbc36789e7a1e281436464229828f817d6612f7b477d66591ff96a9e064bcc98a",
                &zero[..42]
            ),
            "0x4D1A2e2bB4F88F0250f26Ffff098B0b30B26BF38",
        ),
        ("units parse -1.5 gwei --commify", "-1,500,000,000"),
        ("units format 1500 3 --pad", "1.500"),
        ("text decode 0x41ff0a --invalid replace", "A\u{fffd}\\n"),
        (&format!("text decode32 {:0<66}", "0x454e53"), "ENS"),
    ] {
        assert_eq!(sandbox.ok(line), expected, "{line}");
    }
    assert!(!sandbox.path(".abide").exists());
}

#[test]
fn icap_works_wherever_an_address_does() {
    let sandbox = Sandbox::new();
    let icap = sandbox.json(&format!("address show {DEV1}"))["icap"].clone();
    sandbox.ok(&format!("Token.json transfer {} 3", icap.as_str().unwrap()));
    assert_eq!(sandbox.ok("Token.json balanceOf dev1"), "3");
}

#[test]
fn calldata_and_reverts_are_decoded_with_their_notices() {
    let sandbox = Sandbox::new();
    let data = sandbox.ok("Token.json transfer dev1 25 --calldata");
    let expected = json!({"kind": "function", "name": "transfer", "signature": "transfer(address,uint256)", "args": {"to": DEV1, "amount": "25"}, "calls": []});
    assert_eq!(
        sandbox.json(&format!("decode erc721 Token.json --data {data}")),
        expected
    );
    assert_says(
        &sandbox.ok(&format!("decode Token.json --data {data}")),
        &["Send 25 to 0x7099", DEV1],
    );
    assert_says(
        &sandbox.ok(&format!("decode erc20 --data 0x4e487b71{:064}", 11)),
        &["overflow"],
    );
    sandbox.refused(
        &format!("decode Token.json --data {}", &data[..40]),
        2,
        &["to: expected 32 bytes"],
    );
    sandbox.refused("decode Token.json --data 0x12345678", 2, &["0x12345678"]);
}

#[test]
fn slips_are_refused() {
    let sandbox = Sandbox::new();
    for (line, word) in [
        ("hash keccak256 cafe", "--text"),
        ("hash keccak256 0x00 --text a", "--text"),
        ("hash keccak256", "--file"),
        ("hash keccak", "keccak256"),
        ("units parse 1e999999999 ether", "limit"),
        ("units format 1.5 ether", "is not a whole number"),
        ("abi encode (uint7) 1", "uint7"),
        ("abi format Token.json --as yaml", "minimal"),
        ("address create2 dev0 0x00 0x00", "SALT"),
    ] {
        sandbox.refused(line, 2, &[word]);
    }
}

#[test]
fn a_thousands_comma_never_splits_an_item() {
    let sandbox = Sandbox::new();
    for line in [
        "(uint[]) [1,000]",
        "(int[]) '[5, -2,500,000]'",
        "(uint[]) '[1,050 ether]'",
        "((uint,uint)) (1,000)",
    ] {
        sandbox.refused(&format!("abi encode {line}"), 2, &["thousands"]);
    }
    assert_eq!(
        sandbox.ok("abi encode --packed (uint8[],string[]) [1,0,100,0x01] [1,000]"),
        format!("0x{:064x}{:064x}{:064x}{:064x}31303030", 1, 0, 100, 1)
    );
}

#[test]
fn returned_data_given_as_calldata_points_to_the_option() {
    let (sandbox, word) = (Sandbox::new(), format!("0x{:064x}", 5));
    let line = format!("abi decode balanceOf(address)(uint256) {word}");
    sandbox.refused(&line, 2, &["--returns"]);
    assert_eq!(sandbox.ok(&format!("{line} --returns")), "5");
    let line = format!("abi decode balanceOf(address) {word} --returns");
    sandbox.refused(&line, 2, &["declares no return types"]);
}

#[test]
fn a_refused_name_is_explained_in_plain_text() {
    let run = Sandbox::new().refused("hash name a_b.eth", 2, &["underscore"]);
    assert!(!run.err.contains("\\u{"), "{run:?}");
}

#[test]
fn an_early_abi_may_name_a_function_by_its_signature() {
    let sandbox = Sandbox::new();
    let abi = |name| format!(r#"[{{"name": "{name}", "inputs": [{{"type": "uint256"}}]}}]"#);
    sandbox.write("A.json", abi("burn(uint256)"));
    assert_eq!(
        sandbox.ok("A.json burn 1 --calldata"),
        format!("0x42966c68{:064x}", 1)
    );
    sandbox.write("A.json", abi("burn(int256)"));
    sandbox.refused("A.json", 2, &["burn(int256)"]);
}
