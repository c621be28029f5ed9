//! A Safe's transaction with no node. The interop tests have it on Safe's own contracts.

use std::fs;

use abide::primitives::{Address, U256, address};
use abide::safe::{Domain, SafeCall, SafeFile, SafeTx, multi_send};
use serde_json::json;

use crate::sandbox::{DEV1, Sandbox, assert_says};

const SAFE: Address = Address::repeat_byte(0x55);
const OTHER: Address = Address::repeat_byte(0x11);
const MULTI_SEND: Address = address!("0x38869bf66a61cF6bDB996A6aE40D5853Fd43B526");

fn with_call(call: SafeCall) -> Sandbox {
    let transaction = SafeTx::new(Domain::new(SAFE, Some(1)), call, U256::from(7));
    let sandbox = Sandbox::new();
    sandbox.write("tx.json", SafeFile::new(transaction).to_string());
    sandbox
}

fn batch(calls: &[SafeCall]) -> SafeCall {
    SafeCall::delegate(MULTI_SEND, multi_send::encode_call(calls))
}

fn payment() -> SafeCall {
    SafeCall::new(OTHER, U256::from(5), [])
}

#[test]
fn warnings_need_only_the_calldata() {
    let change_threshold = [&[0x69, 0x4e, 0x80, 0xc3][..], &[0; 31], &[1]].concat();
    let at = |to| SafeCall::new(to, U256::ZERO, change_threshold.clone());
    let delegated = SafeCall::delegate(OTHER, multi_send::encode_call(&[payment()]));
    for (call, expected) in [
        (payment(), json!([])),
        (batch(&[payment(), at(OTHER)]), json!([])),
        (batch(&[batch(&[at(SAFE)])]), json!(["safe-control"])),
        (delegated.clone(), json!(["delegatecall"])),
        (
            batch(&[payment(), batch(&[delegated])]),
            json!(["delegatecall"]),
        ),
    ] {
        let sandbox = with_call(call);
        let shown = sandbox.json("safe-tx show tx.json");
        let warnings = shown["warnings"].as_array().unwrap().iter();
        assert_eq!(
            json!(Vec::from_iter(warnings.map(|one| &one["kind"]))),
            expected
        );
        assert_eq!(shown["simulated"], false);
        assert!(!sandbox.path(".abide").exists());
    }
}

#[test]
fn a_signature_made_offline_is_that_of_the_typed_data() {
    let sandbox = with_call(payment());
    let run = sandbox.run("safe-tx sign tx.json --account dev1 --yes");
    assert_says(&run.err, &["nothing was simulated", "domain hash"]);
    sandbox.ok("safe-tx sign tx.json --account dev1 --yes");
    let saved: serde_json::Value = fs::read_to_string(sandbox.path("tx.json"))
        .unwrap()
        .parse()
        .unwrap();
    let signature = sandbox.ok("wallet sign --typed-data tx.json --account dev1 --yes");
    assert_eq!(saved["signatures"], json!([signature]));
    assert_eq!(
        sandbox.json("safe-tx show tx.json")["signers"],
        json!([DEV1])
    );
}

#[test]
fn a_signer_sees_every_call_of_a_long_batch() {
    let mut calls = vec![payment(); 60];
    calls[50].to = Address::repeat_byte(0x22);
    let screen = with_call(batch(&calls)).ok("safe-tx show tx.json");
    assert_says(&screen, &[&Address::repeat_byte(0x22).to_string()]);
}

#[test]
fn nothing_is_signed_of_a_malformed_batch_or_without_consent() {
    let mut call = batch(&[payment(), payment()]);
    let mut data = call.data.to_vec();
    data[68 + 85] = 2;
    call.data = data.into();
    for (call, options, status, words) in [
        (
            call,
            "--yes",
            2,
            "tx.json: message.data: call 2 of the batch, at byte 85",
        ),
        (
            SafeCall::delegate(OTHER, []),
            "--yes --deny-warnings",
            1,
            "delegatecall",
        ),
        (payment(), "", 2, "no terminal"),
        (payment(), "--yes --nonce 8", 2, "--nonce"),
        (payment(), "--yes --publish", 2, "need a node"),
        (payment(), "--yes --chain-id 10", 2, "is for chain 1"),
        (
            payment(),
            "--yes --safe dev5",
            2,
            "the transaction's domain is for the Safe",
        ),
    ] {
        let sandbox = with_call(call);
        let before = fs::read(sandbox.path("tx.json")).unwrap();
        sandbox.refused(
            &format!("safe-tx sign tx.json --account dev1 {options}"),
            status,
            &[words],
        );
        assert_eq!(fs::read(sandbox.path("tx.json")).unwrap(), before);
    }
}

#[test]
fn with_safe_nothing_is_ever_sent_from_the_account() {
    let sandbox = Sandbox::new();
    let line = format!("send {OTHER} 1wei --safe {SAFE} --account dev1");
    sandbox.refused(&line, 2, &["is not a Safe", "no node is set"]);
    assert_eq!(sandbox.json(&format!("send {OTHER} 0"))["blockNumber"], 1);
}

#[test]
fn a_contract_keeps_its_name_from_the_newer_verb() {
    let sandbox = Sandbox::new();
    sandbox.write("abide.toml", "[contracts.safe-tx]\nsource = 'Token.json'\n");
    assert_eq!(sandbox.ok("safe-tx totalSupply --calldata"), "0x18160ddd");
}

#[test]
fn a_call_is_made_as_the_safe() {
    let sandbox = Sandbox::new();
    let call = format!("Token.json transfer dev1 5 --call --safe {SAFE}");
    sandbox.refused(&call, 3, &["InsufficientBalance"]);
    sandbox.ok(&format!("Token.json transfer {SAFE} 5"));
    assert_eq!(sandbox.ok(&call), "true");
}

#[test]
fn typed_data_is_judged_with_the_transaction_that_it_approves() {
    let transaction = |safe, call| SafeTx::new(Domain::new(safe, Some(31337)), call, U256::ZERO);
    let approved = transaction(OTHER, SafeCall::delegate(SAFE, []));
    let approval = abide::safe::contract::encode_approval(approved.hash());
    let file = SafeFile::new(transaction(
        SAFE,
        SafeCall::new(OTHER, U256::ZERO, approval),
    ));
    let sandbox = Sandbox::new();
    sandbox.write("tx.json", file.with_approved(approved).unwrap().to_string());
    let sign = "wallet sign --typed-data tx.json --account dev1 --yes --deny-warnings";
    sandbox.refused(sign, 1, &["in what it approves", "delegatecall"]);
}
