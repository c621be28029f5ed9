//! A transaction's file and its signatures.

use std::fs;

use abide_primitives::{Address, U256, hex};
use abide_safe::{Domain, SafeCall, SafeFile, SafeSignature, SafeTx, SignatureKind, contract};
use abide_wallet::{PrivateKey, Signer};
use serde_json::{Value, json};

use crate::{SAFE, assert_fails, transaction};

fn owner(index: usize) -> PrivateKey {
    PrivateKey::dev(index).unwrap()
}

fn file_json() -> Value {
    serde_json::from_str(&SafeFile::new(transaction()).to_string()).unwrap()
}

fn read(json: &Value) -> Result<SafeFile, abide_safe::FormatError> {
    json.to_string().parse()
}

#[test]
fn a_malformed_file_is_refused_with_the_place() {
    for (pointer, value, expected) in [
        (
            "/message/value",
            json!("1ether"),
            "message.value: expected a uint256",
        ),
        ("/message/value", json!(1.5), "message.value"),
        ("/message/nonce", json!(-1), "message.nonce"),
        (
            "/message/nonce",
            json!(null),
            "message.nonce: it is missing",
        ),
        ("/message/nonce", json!("9".repeat(78)), "message.nonce"),
        (
            "/message/operation",
            json!(2),
            "message.operation: expected 0",
        ),
        (
            "/message/operation",
            json!(256),
            "message.operation: expected 0",
        ),
        ("/message/data", json!("0x123"), "message.data"),
        ("/message/data", json!(null), "message.data"),
        ("/message/to", json!("dev1"), "message.to"),
        (
            "/types/SafeTx/3/type",
            json!("uint256"),
            "types: they are not",
        ),
        (
            "/types/EIP712Domain",
            json!([{"name": "verifyingContract", "type": "address"}]),
            "types",
        ),
        (
            "/signatures",
            json!(["0x1234"]),
            "signatures[0]: a signature takes 65",
        ),
        (
            "/signatures",
            json!(["0x"]),
            "signatures[0]: a signature takes 65",
        ),
        (
            "/signatures",
            json!([format!("0x{}02", "11".repeat(64))]),
            "its v is 2",
        ),
        (
            "/signatures",
            json!([format!("0x{}", "00".repeat(65))]),
            "lacks its data",
        ),
    ] {
        let mut json = file_json();
        *json.pointer_mut(pointer).unwrap() = value;
        assert_fails(read(&json), expected);
    }
    for part in ["message", "domain"] {
        let mut json = file_json();
        json[part]["note"] = json!("only a test");
        assert_fails(read(&json), "signs no field called `note`");
    }
    let twice = file_json()
        .to_string()
        .replace(r#""value":"5""#, r#""value":"5","value":"6""#);
    assert_fails(twice.parse::<SafeFile>(), "given twice");
}

#[test]
fn an_ecdsa_signature_is_read_in_every_form_that_wallets_give() {
    let hash = transaction().hash();
    let (typed, personal) = (
        owner(1).sign_hash(&hash),
        owner(1).sign_message(&hash.0).unwrap(),
    );
    let with_v = |mut bytes: [u8; 65], v: i8| {
        bytes[64] = bytes[64].wrapping_add_signed(v);
        bytes.to_vec()
    };
    for (bytes, kind) in [
        (with_v(typed.as_bytes(), 0), SignatureKind::Ecdsa),
        (with_v(typed.as_bytes(), -27), SignatureKind::Ecdsa),
        (typed.as_erc2098().to_vec(), SignatureKind::Ecdsa),
        (with_v(personal.as_bytes(), 4), SignatureKind::EthSign),
    ] {
        let read = SafeSignature::decode_all(&bytes, hash).unwrap();
        assert_eq!(
            (read[0].signer(), read[0].kind()),
            (owner(1).address(), kind)
        );
    }
    let unmarked = SafeSignature::decode_all(&personal.as_bytes(), hash).unwrap();
    let marked = unmarked[0].to_eth_sign(hash).unwrap();
    assert_eq!(marked.signer(), owner(1).address());
    assert_eq!(marked.encode(), with_v(personal.as_bytes(), 4));
}

#[test]
fn an_execution_holds_one_signature_for_each_signer_in_ascending_order() {
    let sorted = [
        SafeSignature::contract(Address::with_last_byte(2), [7; 40]),
        SafeSignature::approved(Address::with_last_byte(3)),
        transaction().sign(&owner(1)).unwrap(),
        SafeSignature::contract(Address::repeat_byte(0xff), []),
    ];
    let given = [3, 2, 0, 1, 2].map(|index| sorted[index].clone());
    let mut calldata = transaction().encode_execution(&given).to_vec();
    calldata.extend(b"a wallet's mark");
    let SafeTx { domain, nonce, .. } = transaction();
    let (decoded, packed) = SafeTx::decode_execution(&calldata, domain, nonce).unwrap();
    assert_eq!(decoded, transaction());
    assert_eq!(
        SafeSignature::decode_all(&packed, decoded.hash()).unwrap(),
        sorted
    );
}

#[test]
fn an_enclosed_transaction_must_be_the_one_that_is_approved() {
    let data = contract::encode_approval(transaction().hash());
    let call = SafeCall::new(SAFE, U256::ZERO, data);
    let owner = Domain::new(Address::repeat_byte(0x66), Some(1));
    let file = SafeFile::new(SafeTx::new(owner, call, U256::ZERO));
    let text = file.with_approved(transaction()).unwrap().to_string();
    assert_eq!(
        text.parse::<SafeFile>().unwrap().approved(),
        Some(&transaction())
    );
    let swapped = text.replace(r#""value": "5""#, r#""value": "6""#);
    assert_fails(
        swapped.parse::<SafeFile>(),
        "approves: the message does not",
    );
}

#[test]
fn saving_keeps_what_others_added_and_never_signs_another_transaction() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tx.json");
    let text = file_json().to_string();
    let text = text.replacen('{', r#"{"total":123456789012345678901234567890,"#, 1);
    fs::write(&path, format!("\u{feff}{text}")).unwrap();
    let signed = |index| {
        let mut file = SafeFile::new(transaction());
        file.add_signature(transaction().sign(&owner(index)).unwrap());
        file
    };
    std::thread::scope(|scope| {
        for index in [1, 2, 3, 4, 1] {
            let path = &path;
            scope.spawn(move || signed(index).save_signatures(path).unwrap());
        }
    });
    let saved = fs::read_to_string(&path).unwrap();
    assert!(saved.contains("123456789012345678901234567890"));
    assert!(saved.contains(&hex::encode(signed(3).signatures()[0].encode())));
    assert_eq!(saved.parse::<SafeFile>().unwrap().signatures().len(), 4);

    let other = text.replace(r#""value":"5""#, r#""value":"6""#);
    fs::write(&path, &other).unwrap();
    assert_fails(signed(1).save_signatures(&path), "another transaction");
    assert_eq!(fs::read_to_string(&path).unwrap(), other);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
