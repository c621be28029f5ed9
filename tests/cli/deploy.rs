//! `deploy`, first use, and remembered addresses.

use crate::node::Node;
use crate::sandbox::{Sandbox, assert_says};

/// CREATE from anvil's first account at nonce 0.
const FIRST: &str = "0x5FbDB2315678afecb367f032d93F642f64180aa3";

#[test]
fn an_address_is_remembered_for_that_very_chain() {
    let (sandbox, one, other) = (Sandbox::new(), Node::start(), Node::start());
    let deploy = |file, node: &Node| {
        sandbox.json(&format!(
            "deploy {file} --account dev0 -y --rpc-url {}",
            node.url
        ))
    };
    assert_eq!(deploy("Token.json", &one)["contractAddress"], FIRST);
    assert_eq!(deploy("Lab.json", &other)["contractAddress"], FIRST);
    assert_eq!(
        sandbox.ok(&format!("./Token.json decimals --rpc-url {}", one.url)),
        "18"
    );
    sandbox.refused(
        &format!("Token.json decimals --rpc-url {}", other.url),
        2,
        &["no address", "--at"],
    );
}

#[test]
fn first_use_deploys_once_and_again_when_the_bytecode_changes() {
    let sandbox = Sandbox::new();
    sandbox.ok("Token.json transfer dev1 5");
    assert_eq!(sandbox.run("Token.json balanceOf dev1").err, "");
    let mut rebuilt: serde_json::Value =
        serde_json::from_str(include_str!("../../examples/Token.json")).unwrap();
    rebuilt["bytecode"] = format!("{}00", rebuilt["bytecode"].as_str().unwrap()).into();
    sandbox.write("Token.json", rebuilt.to_string());
    let run = sandbox.run("Token.json balanceOf dev1");
    assert_says(&run.err, &["again"]);
    assert_eq!(run.out, "0\n");
}

#[test]
fn constructor_arguments_and_libraries_are_checked_first() {
    let sandbox = Sandbox::new();
    sandbox.refused("Lab.json:Vault asset", 2, &["abide deploy"]);
    sandbox.refused("deploy Lab.json:Vault", 2, &["missing address token"]);
    sandbox.refused("deploy Lab.json:Vault dev1", 2, &["Twice", "--link"]);
    sandbox.refused(
        "deploy Lab.json:Vault dev1 --link Twice=dev2",
        2,
        &["no code"],
    );
    sandbox.refused("deploy Token.json --value 1", 2, &["payable"]);
    sandbox.refused("deploy Token.json --at dev1", 2, &["--at cannot choose"]);
    sandbox.refused("deploy erc20", 2, &["no bytecode"]);
    assert_eq!(
        sandbox.json("deploy Lab.json:Twice")["contractAddress"],
        FIRST
    );
    sandbox.ok(&format!("--link Twice={FIRST} deploy Lab.json:Vault dev1"));
    assert_eq!(sandbox.ok("Lab.json:Vault doubled 21"), "42");
}

#[test]
fn a_newer_store_is_refused_before_anything_is_sent() {
    let (sandbox, node) = (Sandbox::new(), Node::start());
    sandbox.write(".abide/deployments.json", r#"{"version": 2}"#);
    let line = format!("deploy Token.json --account dev0 -y --rpc-url {}", node.url);
    sandbox.refused(&line, 2, &["format 2"]);
    assert_eq!(node.broadcasts(), 0);
}
