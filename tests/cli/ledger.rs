//! Signing on a simulated Ledger.

use abide::primitives::{hex, keccak256};
use serde_json::{Value, json};

use crate::accounts::{PHRASE, TYPED};
use crate::device::{self, Habit, typed_data_of_every_kind};
use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

fn ledger(habit: Habit) -> String {
    format!(
        "--account ledger --ledger-tcp {} --yes",
        device::start(habit)
    )
}

#[test]
fn a_ledger_signs_as_its_key_would_on_any_chain() {
    let sandbox = Sandbox::new().with_variable("WORDS", PHRASE);
    let (path, ledger) = (
        "--hd-path ledger-legacy:3",
        format!(
            "--account ledger --ledger-tcp {}",
            device::start(Habit::Signs)
        ),
    );
    let same = |line: &str| {
        assert_eq!(
            sandbox.ok(&format!("{line} {path} {ledger} -y")),
            sandbox.ok(&format!("{line} {path} --account env:WORDS -y"))
        );
    };
    for (kind, chain_id) in [(0, 110u64), (0, 8453), (0, 1 << 40), (1, 1), (2, 1), (4, 1)] {
        let data = format!("0x{}", "ab".repeat(600));
        sandbox.write(
            "tx.json",
            json!({"type": kind, "chainId": chain_id, "to": DEV1, "data": data}).to_string(),
        );
        same("tx sign tx.json");
    }
    sandbox.write("typed.json", TYPED);
    same("wallet sign --typed-data typed.json");
    same(&format!(
        "wallet sign --authorization {DEV1} --chain-id 1 --nonce 300"
    ));
    same("wallet sign 0x");
    same(&format!("wallet sign --text {}", "x".repeat(400)));
}

#[test]
fn a_ledger_that_does_not_sign_rightly_sends_nothing() {
    let node = Node::start();
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    for (habit, words) in [
        (Habit::SignsWithAnotherKey, "was not used"),
        (Habit::Answers(0x5515), "locked"),
        (Habit::Answers(0x6511), "app is not open"),
        (Habit::Answers(0x6a80), "blind signing"),
        (Habit::FindsDataInvalid, "refuses this data as invalid"),
        (Habit::Answers(0x6985), "rejected"),
        (
            Habit::Answers(0x6982),
            "cancelled on the Ledger, or the Ledger is locked",
        ),
        (Habit::Answers(0x6a12), "forbids this derivation path"),
        (Habit::Answers(0x6a15), "forbids this derivation path"),
        (Habit::Answers(0x6a84), "too large"),
        (Habit::Answers(0x6807), "cannot display"),
        (Habit::Answers(0x6501), "does not know this type"),
    ] {
        sandbox.refused(
            &format!(
                "send dev1 1.0 -y --account ledger --ledger-tcp {}",
                device::start(habit)
            ),
            1,
            &[words],
        );
    }
    assert_eq!(node.broadcasts(), 0);
}

#[test]
fn typed_data_goes_by_fields_and_by_hashes_only_where_it_must() {
    let sandbox = Sandbox::new();
    let mut long = typed_data_of_every_kind(0);
    long["message"]["grid"] = json!(vec![[1, 2]; 256]);
    let lengths = [0, 253, 254, 509, 600].map(typed_data_of_every_kind);
    let by_fields = lengths.map(|data| (data, Habit::Signs, "Check the fields"));
    let by_hashes = [
        (typed_data_of_every_kind(1), Habit::IsOld),
        (long, Habit::Signs),
    ];
    let by_hashes = by_hashes.map(|(data, habit)| (data, habit, "cannot take this data's fields"));
    for (data, habit, words) in by_fields.into_iter().chain(by_hashes) {
        sandbox.write("typed.json", data.to_string());
        let line = "wallet sign --typed-data typed.json";
        let run = sandbox.run(&format!("{line} {}", ledger(habit)));
        assert_says(&run.err, &[words]);
        assert_eq!(
            run.out.trim(),
            sandbox.ok(&format!("{line} --account dev0 --yes"))
        );
    }
}

#[test]
fn what_the_screen_will_show_is_said_first() {
    let (sandbox, ledger) = (Sandbox::new(), ledger(Habit::Signs));
    let sign = |fields: Value| {
        sandbox.write("tx.json", fields.to_string());
        sandbox.run(&format!("tx sign tx.json {ledger}"))
    };
    let call = |data: &str| json!({"chainId": 1, "nonce": 0, "to": DEV1, "data": data});

    let blind = sign(call("0x12345678")).err;
    let hash = keccak256(hex::decode(&sandbox.ok("tx encode tx.json")).unwrap());
    assert_says(&blind, &[&format!("only if it shows this hash:\n  {hash}")]);
    for function in ["transfer", "approve"] {
        let data = sandbox.ok(&format!("erc20 {function} dev1 1 --calldata"));
        assert_says(&sign(call(&data)).err, &["cannot be checked on the Ledger"]);
    }
    assert_says(&sign(call("0x")).err, &["Check it on the Ledger"]);

    let unbound = sign(json!({"chainId": 0, "nonce": 0, "gasPrice": 1}));
    assert_says(
        &unbound.err,
        &["does not support a legacy transaction with no chain id"],
    );
    assert!(
        unbound.status == 1 && !unbound.err.contains("approve it"),
        "{unbound:?}"
    );
}

#[test]
fn a_path_needs_no_m_but_must_be_whole() {
    let (sandbox, ledger) = (Sandbox::new(), ledger(Habit::Signs));
    let line = format!("wallet address {ledger} --hd-path");
    assert_eq!(sandbox.ok(&format!("{line} 44h/60h/0h/0/1")), DEV1);
    sandbox.refused(&format!("{line} 1"), 2, &["expected a whole path"]);
}

#[test]
fn an_authorisation_that_the_app_will_not_sign_says_why() {
    for (habit, words) in [
        (Habit::IsOld, "does not support EIP-7702 authorisations"),
        (
            Habit::Answers(0x6985),
            "only for a contract that Ledger lists",
        ),
    ] {
        let line = format!("wallet sign --authorization {DEV0} --chain-id 1 --nonce 0");
        Sandbox::new().refused(&format!("{line} {}", ledger(habit)), 1, &[words]);
    }
}
