//! `--fork`, and `chain warp` and `chain fund`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use abide::wallet::{DEV_ADDRESSES, Keystore, PrivateKey};
use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV0, Sandbox, assert_says};

/// A project whose token is deployed on `node`, and the token's address.
fn project(node: &Node) -> (Sandbox, String) {
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let token = sandbox.deploy("Token.json --account dev0 --yes");
    (sandbox, token)
}

#[test]
fn a_rehearsal_never_reaches_the_chain_or_counts_for_it() {
    let node = Node::start();
    let (sandbox, token) = project(&node);
    let receipt = sandbox.json(&format!(
        "Token.json transfer {token} 9 --fork --account-void {DEV0}"
    ));
    assert_eq!(receipt["local"], true);
    // The token has no key and no coin.
    let run = sandbox.run(&format!(
        "Token.json transfer dev1 9 --fork --account-rpc {token}"
    ));
    assert_says(&run.out, &["Success", "of the local fork"]);
    assert_says(&run.err, &["local fork of", "at block 1"]);
    assert_eq!(sandbox.ok("Token.json balanceOf dev1 --fork"), "9");
    assert_eq!(sandbox.ok("Token.json balanceOf dev1"), "0");
    let count = |flag: &str| {
        sandbox
            .ok(&format!("logs Token.json Transfer --json {flag}"))
            .lines()
            .count()
    };
    assert_eq!(count("--fork"), count("") + 2);
    sandbox.ok(&format!(
        "tx show {} --fork",
        receipt["hash"].as_str().unwrap()
    ));

    let rehearsed = sandbox.deploy("Token.json --fork --account dev1");
    for (flag, address) in [("--fork", rehearsed), ("", token)] {
        let call = sandbox.json(&format!(
            "Token.json transfer dev1 0 --populate --account dev0 {flag}"
        ));
        assert_eq!(call["to"], address);
    }
    assert_eq!(node.broadcasts(), 1);
}

#[test]
fn a_sheet_that_was_rehearsed_is_still_to_be_paid() {
    let node = Node::start();
    let (sandbox, _) = project(&node);
    sandbox.write("pay.csv", format!("to,amount\n{},7\n", DEV_ADDRESSES[1]));
    for flag in ["--fork", "--fork", "--yes"] {
        assert!(!sandbox.path("pay.csv.sent").exists());
        sandbox.ok(&format!(
            "Token.json transfer {{to}} {{amount}} --each pay.csv --account dev0 {flag}"
        ));
        assert_eq!(
            sandbox.ok(&format!("Token.json balanceOf dev1 {flag}")),
            "7"
        );
    }
}

#[test]
fn no_key_signs_for_a_fork() {
    let node = Node::start();
    let (sandbox, _) = project(&node);
    sandbox.write(
        "tx.json",
        sandbox.ok("send dev1 1wei --populate --account dev0"),
    );
    for line in ["tx sign tx.json", "wallet sign --text hi"] {
        let run = sandbox.run(&format!("{line} --account dev0 --fork --yes"));
        assert_says(&run.err, &["nothing is signed for a fork"]);
        assert_eq!(run.out, "");
    }
    // Nor does the keystore that cast's variable names.
    let key = PrivateKey::dev(0).unwrap();
    sandbox.write(
        "key.json",
        Keystore::encrypt(&key, "never asked for")
            .unwrap()
            .to_json()
            .to_string(),
    );
    let sandbox = sandbox.with_variable("ETH_KEYSTORE", "key.json");
    assert_says(
        &sandbox.run("wallet sign --text hi --fork --yes").err,
        &["nothing is signed for a fork"],
    );
    assert_eq!(sandbox.json("send dev1 1wei --fork")["from"], DEV0);
    sandbox.ok("chain reset --fork --yes");

    // One that was signed for the chain itself can be tried out first.
    let signed = sandbox.ok("tx sign tx.json --account dev0 --yes");
    assert_eq!(
        sandbox.json(&format!("tx broadcast {signed} --fork"))["local"],
        true
    );
    assert_eq!(node.broadcasts(), 1);
    assert!(!node.methods().iter().any(|method| method.contains("sign")));
}

#[test]
fn it_is_pinned_until_it_is_reset() {
    let node = Node::start();
    let (sandbox, _) = project(&node);
    sandbox.ok("Token.json transfer dev1 5 --account dev0 --yes");
    assert_eq!(
        sandbox.ok("Token.json balanceOf dev1 --fork --block 1"),
        "0"
    );
    sandbox.ok("Token.json transfer dev1 1 --account dev0 --fork --block 1");
    for block in ["", "--block 1", "--block 3"] {
        assert_eq!(
            sandbox.ok(&format!("Token.json balanceOf dev1 --fork {block}")),
            "1"
        );
    }
    sandbox.refused(
        "Token.json balanceOf dev1 --fork --block 9",
        2,
        &["pinned at block 1", "chain reset --fork"],
    );
    sandbox.refused("chain reset --fork", 2, &["--yes"]);
    sandbox.ok("chain reset --fork --yes");
    assert_eq!(sandbox.ok("Token.json balanceOf dev1 --fork"), "5");
}

#[test]
fn a_pruned_node_is_needed_only_for_what_is_new() {
    let is_pruned = Arc::new(AtomicBool::new(false));
    let pruned = is_pruned.clone();
    let node = Node::meddling(move |method, _| {
        (pruned.load(Ordering::SeqCst) && method == "eth_getStorageAt")
            .then(|| json!({ "error": { "code": -32000, "message": "missing trie node" } }))
    });
    let (sandbox, _) = project(&node);
    let balance = sandbox.ok("Token.json balanceOf dev0 --fork");
    is_pruned.store(true, Ordering::SeqCst);
    let asked = node.methods().len();
    assert_eq!(sandbox.ok("Token.json balanceOf dev0 --fork"), balance);
    assert_eq!(node.methods()[asked..], [""; 0]);
    sandbox.refused(
        "Token.json balanceOf dev1 --fork",
        1,
        &["pruned block 1", "chain reset --fork"],
    );
}

#[test]
fn only_a_local_chain_is_warped_and_funded() {
    let node = Node::start();
    let (sandbox, _) = project(&node);
    for place in ["--fork", "--network local"] {
        let warp = |by| {
            sandbox.json(&format!("chain warp {by} {place}"))["timestamp"]
                .as_u64()
                .unwrap()
        };
        let (start, later) = (warp("0"), warp("2days"));
        assert!((172_800..173_400).contains(&(later - start)));
        sandbox.ok(&format!("chain fund dev1 3ether {place}"));
        assert_eq!(
            sandbox.json(&format!("balance dev1 {place}"))["wei"],
            "3000000000000000000"
        );
    }
    for line in ["chain warp 2days", "chain fund dev1 3ether"] {
        sandbox.refused(line, 2, &["real chain", "--fork"]);
    }
    let balance = node.request("eth_getBalance", json!([DEV_ADDRESSES[1], "latest"]));
    assert_eq!(balance, "0x21e19e0c9bab2400000");
    sandbox.refused("chain warp soon --fork", 2, &["soon"]);
    sandbox.refused("chain warp 999999weeks --fork", 2, &["9999"]);
    sandbox.refused(
        "balance dev0 --fork --network local",
        2,
        &["--fork copies a network"],
    );
}
