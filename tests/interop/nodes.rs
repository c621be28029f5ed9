//! The command line against anvil and Hardhat, over every transport.

use std::io::{BufRead, BufReader};

use abide::chain::Provider;
use serde_json::{Value, json};

use crate::peers::{Anvil, DevNode, on_each_node};
use crate::sandbox::{DEV0, Sandbox};

#[test]
#[ignore = "run by cargo xtask interop"]
fn http_websocket_and_ipc_do_the_same() {
    let sandbox = Sandbox::new();
    let socket = sandbox.path("anvil.ipc").display().to_string();
    let anvil = Anvil::start(&["--ipc", &socket]);
    sandbox.deploy(&format!(
        "Token.json --account dev0 --yes --rpc-url {}",
        anvil.url()
    ));
    for (url, total) in [anvil.url(), &anvil.url().replace("http", "ws"), &socket]
        .into_iter()
        .zip(1..)
    {
        sandbox.ok(&format!(
            "Token.json transfer dev1 1 --account-rpc {DEV0} --yes --rpc-url {url}"
        ));
        assert_eq!(
            sandbox.ok(&format!("Token.json balanceOf dev1 --rpc-url {url}")),
            format!("{total}")
        );
        sandbox.refused(
            &format!("Token.json transfer dev1 max --call --account dev0 --rpc-url {url}"),
            3,
            &["InsufficientBalance"],
        );
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_nodes_account_signs_as_its_key_would() {
    let anvil = Anvil::start(&[]);
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", anvil.url());
    sandbox.write("typed.json", r#"{"domain": {"chainId": 1}, "types": {"M": [{"name": "n", "type": "uint8"}]}, "message": {"n": 1}}"#);
    sandbox.write(
        "tx.json",
        sandbox.ok("send dev1 1.0 --populate --account dev0"),
    );
    for line in [
        "wallet sign --text hi",
        "wallet sign --typed-data typed.json",
        "tx sign tx.json",
    ] {
        assert_eq!(
            sandbox.ok(&format!("{line} --account-rpc dev0 -y")),
            sandbox.ok(&format!("{line} --account dev0 -y"))
        );
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn sends_previews_and_logs_are_the_same_on_each_node() {
    on_each_node(|node| {
        let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", node.url());
        let socket = format!("--rpc-url {}", node.url().replace("http", "ws"));
        sandbox.deploy("Token.json --account dev0 --yes");
        for way in [
            "--account dev0",
            "--account-rpc dev0",
            &format!("--account dev0 {socket}"),
        ] {
            let preview = sandbox.json(&format!("Token.json transfer dev1 7 {way} --dry-run"));
            let receipt = sandbox.json(&format!("Token.json transfer dev1 7 {way} --yes"));
            assert_eq!(preview["storage"].as_array().unwrap().len(), 2);
            assert_eq!(preview["events"][0]["args"], receipt["events"][0]["args"]);
            assert_eq!(preview["gasUsed"], receipt["gasUsed"]);
            let too_much = format!("Token.json transfer dev1 max {way} --yes");
            sandbox.refused(&too_much, 3, &["InsufficientBalance"]);
        }
        let before = sandbox.json("balance dev2")["wei"]
            .as_str()
            .unwrap()
            .parse::<u128>();
        sandbox.ok("send dev2 5wei --account dev0 --yes");
        assert_eq!(
            sandbox.json("balance dev2")["wei"],
            (before.unwrap() + 5).to_string()
        );
        let forced = "Token.json transfer dev1 max --account dev0 --yes --force";
        sandbox.refused(forced, 3, &["InsufficientBalance"]);

        for range in ["", "--to-block pending", "--since 1days", &socket] {
            let logs = sandbox.ok(&format!("logs Token.json Transfer --where to=dev1 {range}"));
            assert_eq!(logs.lines().count(), 3, "{range}");
        }
    });
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn follow_reports_what_a_reorganisation_removes() {
    on_each_node(follow_through_a_reorganisation);
}

fn follow_through_a_reorganisation(node: &DevNode) {
    let (sandbox, provider) = (
        Sandbox::new().with_variable("ETH_RPC_URL", node.url()),
        Provider::connect(node.url()).unwrap(),
    );
    let send = |amount: u8| {
        sandbox.ok(&format!(
            "Token.json transfer dev1 {amount} --account dev0 --yes"
        ))
    };
    sandbox.deploy("Token.json --account dev0 --yes");
    let snapshot = provider.request("evm_snapshot", json!([])).unwrap();
    send(1);
    let mut child = sandbox
        .command("logs Token.json --where to=dev1 --follow --json")
        .spawn()
        .unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map_while(Result::ok);
    let mut logs = lines.map(|line| serde_json::from_str::<Value>(&line).unwrap());
    let mut seen = vec![logs.next().unwrap()];
    provider.request("evm_revert", json!([snapshot])).unwrap();
    send(2);
    seen.extend(logs.take(2));
    child.kill().unwrap();
    child.wait().unwrap();
    let seen: Vec<Value> = seen
        .iter()
        .map(|log| json!([log["args"]["amount"], log["removed"]]))
        .collect();
    assert_eq!(json!(seen), json!([["1", null], ["1", true], ["2", null]]));
}
