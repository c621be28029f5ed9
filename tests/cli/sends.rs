//! Sends: what is shown, what is refused, and what is kept.

use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

/// A sandbox whose contracts are deployed on `node`, which its environment points to.
fn on(node: &Node) -> Sandbox {
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    sandbox.ok("deploy Token.json --account dev0 --yes");
    sandbox
}

#[test]
fn the_main_job() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("Token.json transfer dev1 25");
    assert_eq!(run.status, 0, "{run:?}");
    let call = format!("transfer(to: {DEV1} (dev1), amount: 25)");
    assert_says(
        &run.err,
        &[
            "Deployed Token",
            "Send 25 ",
            " to 0x7099…79C8 (dev1).",
            &call,
        ],
    );
    let event = format!("Transfer(from: {DEV0}, to: {DEV1} (dev1), amount: 25)");
    assert_says(&run.out, &["local", &event]);
    assert_eq!(sandbox.ok("Token.json balanceOf dev1"), "25");
}

#[test]
fn a_notice_has_members_sender_and_value_filled_in() {
    let run = Sandbox::new().run("Lab.json post '(dev1, -3, \"a, b\")' --value 0.5ether --json");
    assert_says(
        &run.err,
        &[
            "0xf39F…2266 pays 0.5 ETH to post \"a, b\" to 0x7099…79C8 (dev1).",
            "0.5 ETH",
        ],
    );
    let receipt = run.json();
    assert_eq!(
        (&receipt["local"], &receipt["chainId"]),
        (&json!(true), &json!(31337))
    );
    assert_eq!(receipt["events"][0]["args"]["paid"], "500000000000000000");
}

#[test]
fn tokens_take_the_decimals_of_the_token_that_is_certain() {
    let sandbox = Sandbox::new();
    assert_says(
        &sandbox.run("Token.json transfer dev1 2.5tokens").err,
        &["2500000000000000000 (2.5 EXT)"],
    );
    sandbox.refused("Token.json burn 1tokens", 2, &["not certain"]);
    sandbox.refused(
        "Lab.json transfer dev1 1.0000001tokens",
        2,
        &["more than 6 decimals"],
    );

    let (lab, library) = (sandbox.deploy("Lab.json"), sandbox.deploy("Lab.json:Twice"));
    sandbox.deploy(&format!("Lab.json:Vault {lab} --link Twice={library}"));
    assert_eq!(
        sandbox.ok("Lab.json:Vault convertToShares 2tokens"),
        "2000000"
    );
    assert_eq!(
        sandbox.ok("Lab.json:Vault convertToAssets 2tokens"),
        "2000000000000000000"
    );
    assert_eq!(
        sandbox.ok(&format!("Lab.json:Vault doubled 2.5@{lab}")),
        "5000000"
    );
    sandbox.refused("Lab.json:Vault doubled 2.5@dev1", 2, &["no token"]);
    let nft = format!("erc721 approve dev1 1tokens --at {lab}");
    sandbox.refused(&nft, 2, &["not certain"]);
}

#[test]
fn false_from_a_token_stops_the_send_and_nothing_at_all_does_not() {
    let sandbox = Sandbox::new();
    sandbox.refused("Lab.json transfer dev1 6tokens", 3, &["would return false"]);
    assert_eq!(sandbox.ok("Lab.json posted"), "0");
    let lab = sandbox.json("Lab.json transfer dev1 6tokens --force")["to"].clone();
    sandbox.ok(&format!(
        "erc20 approve dev1 1 --at {}",
        lab.as_str().unwrap()
    ));
    assert_eq!(sandbox.ok("Lab.json posted"), "2");
}

#[test]
fn a_forced_revert_is_mined_and_has_its_hash_and_reason() {
    let run = Sandbox::new().refused(
        "Lab.json post (dev1,501,x) --force --json",
        3,
        &["Heavy", "mined"],
    );
    let error = &run.json()["error"];
    assert_eq!(error["name"], "Heavy");
    assert_eq!(error["hash"].as_str().unwrap().len(), 66);
}

#[test]
fn rehearsals_keep_nothing() {
    let sandbox = Sandbox::new();
    let line = "Token.json transfer dev1 3";
    assert_eq!(sandbox.ok(&format!("{line} --call")), "true");
    assert!(
        sandbox
            .ok(&format!("{line} --estimate"))
            .parse::<u64>()
            .unwrap()
            > 21_000
    );
    assert_eq!(sandbox.json(&format!("{line} --populate"))["from"], DEV0);
    let dry = sandbox.json(&format!("{line} --dry-run"));
    assert_eq!(dry["outputs"], json!({"success": true}));
    assert_eq!(dry["events"][0]["args"]["amount"], "3");
    assert_eq!(dry["storage"].as_array().unwrap().len(), 2);
    assert_eq!(sandbox.ok("Token.json balanceOf dev1"), "0");
    sandbox.refused(
        &format!("{line} --send --dry-run"),
        2,
        &["--send", "--dry-run"],
    );
}

#[test]
fn a_real_chain_is_shown_the_preview_and_needs_consent() {
    let node = Node::start();
    let sandbox = on(&node);
    let line = "Token.json transfer dev1 1 --account dev0";
    sandbox.refused(line, 2, &["Send 1 ", "at most", "--yes"]);
    assert_eq!(sandbox.run_with_input(line, "y\n").status, 2);
    sandbox.refused("Token.json transfer dev1 1 --yes", 2, &["--account"]);
    sandbox.refused(
        &format!("Token.json transfer dev1 1 --account-void {DEV0} --yes"),
        2,
        &["simulate"],
    );
    assert_eq!(node.broadcasts(), 1);
    assert_eq!(sandbox.json(&format!("{line} --yes"))["local"], false);
}

#[test]
fn bad_input_sends_nothing() {
    let node = Node::start();
    let sandbox = on(&node);
    for (args, word) in [
        ("transfer dev1", "missing uint256 amount"),
        ("transfer dev1 1 2", "expected 2 arguments, found 3"),
        ("transfer dev1 1,000", "amount: `1,000` is not a number"),
        ("transfer 0x1234 1", "to: an address has 40 hex digits"),
        ("transfer dev1 1 --value 1", "payable"),
        ("transfer dev1 1 --nonce -1", "--nonce"),
        ("transfer dev1 1 --max-fee 1.5", "1.5gwei"),
        (
            "transfer dev1 1 --gas-price 1.5",
            "--gas-price: `1.5` has a decimal point",
        ),
        ("transfer dev1 1 --gas-price 1 --max-fee 2", "--max-fee"),
        ("transfer dev1 1 --dryrun", "--dry-run"),
        ("transfer dev1 1 --account dev1", "2 accounts are given"),
        ("transfer dev1 1 --at dev2", "has no code"),
        ("tranfer dev1 1", "did you mean `transfer`"),
    ] {
        sandbox.refused(
            &format!("Token.json {args} --account dev0 --yes"),
            2,
            &[word],
        );
    }
    assert_eq!(node.broadcasts(), 1);
}

#[test]
fn dev_accounts_stay_off_real_chains() {
    let node = Node::meddling(|method, _| match method {
        "eth_chainId" => Some(json!({"result": "0x1"})),
        "eth_getCode" => Some(json!({"result": "0x00"})),
        _ => None,
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let rest = format!("--at {DEV1} --yes");
    sandbox.refused(
        &format!("Token.json balanceOf dev1 {rest}"),
        2,
        &["dev1", "chain 1"],
    );
    sandbox.refused(
        &format!("Token.json transfer {DEV1} 1 --account dev0 {rest}"),
        2,
        &["the key of dev0"],
    );
    assert_eq!(node.broadcasts(), 0);
}

#[test]
fn equal_sends_at_once_are_separate_payments_to_one_deployment() {
    let sandbox = Sandbox::new();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| sandbox.ok("Token.json transfer dev1 1"));
        }
    });
    assert_eq!(sandbox.ok("Token.json balanceOf dev1"), "8");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failure_after_the_send_never_invites_a_retry() {
    let sandbox = Sandbox::new();
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = sandbox
        .command("Token.json transfer dev1 1")
        .stdout(full)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(4));
}

#[test]
fn a_bare_fraction_of_a_token_is_pointed_to_its_own_decimals() {
    let sandbox = Sandbox::new();
    sandbox.refused("erc20 transfer dev1 1.5 --calldata", 2, &["1.5tokens"]);
    let run = sandbox.refused("erc721 approve dev1 1.5 --calldata", 2, &[]);
    assert!(!run.err.contains("tokens"));
    sandbox.refused(
        "logs erc20 Transfer --where value=1tokens",
        2,
        &["name the token"],
    );
}

#[test]
fn the_value_is_a_number_like_any_other() {
    let sandbox = Sandbox::new();
    sandbox.ok("Lab.json caller");
    for (text, wei) in [
        ("0x0a", "10"),
        ("2.5e6", "2500000"),
        ("'3e-4 ether'", "300000000000000"),
    ] {
        let line = format!("Lab.json post (dev1,1,x) --value {text} --populate");
        assert_eq!(sandbox.json(&line)["value"], wei);
    }
}
