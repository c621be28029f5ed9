//! cast's variables, `wallet list`, authorisations, and keys and data as other tools write them.

use serde_json::{Value, json};

use crate::accounts::KEYSTORE;
use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, KEY, Sandbox, assert_says};

/// A sandbox with these variables. dev1's keystore is `keys/a`, and with no address, Foundry's `ops`.
fn with(variables: &[(&str, &str)]) -> Sandbox {
    let set = |sandbox: Sandbox, (name, value): &(&str, &str)| sandbox.with_variable(name, value);
    let sandbox = variables.iter().fold(Sandbox::new(), set);
    let mut anonymous: Value = serde_json::from_str(KEYSTORE).unwrap();
    anonymous.as_object_mut().unwrap().remove("address");
    sandbox.write("keys/a", KEYSTORE);
    sandbox.write(".foundry/keystores/ops", anonymous.to_string());
    sandbox.write("password", "pass word \n");
    sandbox
}

#[test]
fn casts_variables_give_the_account_on_a_node() {
    let node = Node::start();
    let url = ("ETH_RPC_URL", node.url.as_str());
    let lab = with(&[url]).deploy("Lab.json --account dev0 --yes");
    let caller = format!("Lab.json caller --at {lab}");
    for keystore in [
        ("ETH_KEYSTORE", "keys/a"),
        ("ETH_KEYSTORE", "~/keys"),
        ("ETH_KEYSTORE_ACCOUNT", "ops"),
    ] {
        let sandbox = with(&[url, keystore, ("ETH_PASSWORD", "password")]);
        let run = sandbox.run("send dev2 1wei --yes --json");
        assert_eq!(run.json()["from"], DEV1);
        assert!(!run.err.contains("is ignored"), "{run:?}");
        assert_eq!(sandbox.ok(&caller), DEV1);
    }
    assert_eq!(with(&[url, ("ETH_FROM", DEV1)]).ok(&caller), DEV1);

    // A read asks for no password, and does not fail for a keystore that is gone.
    for keystore in [("ETH_KEYSTORE_ACCOUNT", "ops"), ("ETH_KEYSTORE", "gone")] {
        assert_eq!(with(&[url, keystore]).ok(&caller), with(&[url]).ok(&caller));
    }
    let gone = with(&[url, ("ETH_KEYSTORE", "gone")]);
    gone.refused(
        "send dev2 1wei --yes",
        2,
        &["ETH_KEYSTORE: there is no keystore gone"],
    );
    assert_eq!(gone.json("send dev2 1wei --network local")["from"], DEV0);
}

#[test]
fn a_password_in_place_of_its_file_is_not_repeated() {
    let sandbox = with(&[("ETH_KEYSTORE", "keys/a"), ("ETH_PASSWORD", "sesame")]);
    let words = ["ETH_PASSWORD: cannot read", "not the password"];
    let run = sandbox.refused("wallet sign --text hi --yes", 2, &words);
    assert!(!run.err.contains("sesame"), "{run:?}");
}

#[test]
fn a_variable_that_is_ignored_is_named_beside_what_wins() {
    let node = Node::start();
    let warnings = |variable: (&str, &str)| -> Vec<String> {
        let sandbox = with(&[("ETH_RPC_URL", &node.url), variable]);
        let report = sandbox.json("send dev2 1wei --account dev0 --dry-run");
        let warnings = report["warnings"].as_array().unwrap().iter();
        warnings
            .inspect(|warning| assert_eq!(warning["kind"], "setting-ignored"))
            .map(|warning| warning["message"].as_str().unwrap().to_owned())
            .collect()
    };
    let ours = format!("--account gives {DEV0}");
    for (variable, words) in [
        (("ETH_FROM", DEV1), [DEV1, &ours]),
        (("ETH_KEYSTORE", "keys/a"), [DEV1, &ours]),
        (("ETH_KEYSTORE_ACCOUNT", "ops"), ["keystores/ops", &ours]),
        (
            ("CHAIN", "sepolia"),
            ["chain 11155111", "is on chain 31337"],
        ),
        (("ETH_GAS_LIMIT", "30000"), ["--gas-limit", "or GAS_LIMIT"]),
        (("ETH_GAS_PRICE", "1gwei"), ["--gas-price", "or GAS_PRICE"]),
    ] {
        let [warning] = <[String; 1]>::try_from(warnings(variable)).unwrap();
        assert!(
            warning.starts_with(&format!("{} is ignored", variable.0)),
            "{warning}"
        );
        assert_says(&warning, &words);
    }
    for agreeing in [
        ("ETH_FROM", DEV0),
        ("CHAIN", "31337"),
        ("CHAIN", "of-custody"),
        ("ETH_GAS_PRICE", ""),
    ] {
        assert_eq!(warnings(agreeing), [""; 0]);
    }
}

#[test]
fn list_gives_what_account_takes_and_decrypts_nothing() {
    let sandbox = with(&[("PRIVATE_KEY", KEY), ("ETH_KEYSTORE", "keys/a")]);
    sandbox.write(".foundry/keystores/notes.txt", "no keystore");
    let run = sandbox.run("wallet list --json");
    let rows = run
        .out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap());
    let expected = [
        json!({"account": "env:PRIVATE_KEY", "kind": "variable", "address": "0x9d8A62f656a8d1615C1294fd71e9CFb3E4855A4F"}),
        json!({"account": "keys/a", "kind": "keystore", "address": DEV1}),
        json!({"account": "ops", "kind": "keystore", "address": null}),
    ];
    assert_eq!(rows.collect::<Vec<Value>>(), expected);
    assert_says(&run.err, &["notes.txt: not a usable keystore"]);
    assert_eq!(sandbox.ok("wallet list keys"), format!("keys/a  {DEV1}"));
}

#[test]
fn a_signed_authorisation_delegates_the_account() {
    let node = Node::start();
    let sandbox = with(&[("ETH_RPC_URL", &node.url)]);
    let lab = sandbox.deploy("Lab.json --account dev1 --yes");
    let line = format!("wallet sign --authorization {lab} --self-broadcast --account dev1");
    sandbox.refused(&line, 2, &["gives away the account on this chain", "--yes"]);
    let authorization = sandbox.json(&format!("{line} --yes"));
    let fields = json!({
        "chainId": 31337, "nonce": 1, "to": DEV0, "gas": 90_000,
        "maxFeePerGas": 5_000_000_000_u64, "authorizationList": [authorization],
    });
    sandbox.write("tx.json", fields.to_string());
    let raw = sandbox.ok("tx sign tx.json --account dev1 --yes");
    sandbox.ok(&format!("tx broadcast {raw} --yes"));
    let designator = format!("0xef0100{}", lab[2..].to_lowercase());
    assert_eq!(
        node.request("eth_getCode", json!([DEV1, "latest"])),
        designator
    );
}

#[test]
fn an_authorisation_never_guesses_its_chain_or_nonce() {
    let sandbox = with(&[("PRIVATE_KEY", KEY)]);
    let line = format!("wallet sign --yes --authorization {DEV1}");
    for (options, words) in [
        ("", "no RPC URL is set"),
        ("--nonce 1", "no RPC URL is set"),
        ("--chain-id 0", "needs --nonce"),
        (
            "--chain-id 1 --nonce 1 --self-broadcast",
            "exactly as given",
        ),
    ] {
        sandbox.refused(&format!("{line} {options}"), 2, &[words]);
    }
    let everywhere = sandbox.run(&format!("{line} --chain-id 0 --nonce 1"));
    assert_says(&everywhere.err, &["gives away the account on every chain"]);
    let revoking = sandbox.run("wallet sign --yes --authorization zero --chain-id 1 --nonce 1");
    assert!(
        revoking.status == 0 && !revoking.err.contains("warning"),
        "{revoking:?}"
    );
}

#[test]
fn typed_data_that_seems_meant_otherwise_gets_a_warning() {
    let sandbox = Sandbox::new();
    let notes = |chain_id: u64, owner: &str, ty: &str| {
        let fields = json!([{"name": "owner", "type": "address"}, {"name": "n", "type": ty}]);
        let message = json!({"owner": owner, "n": 1});
        let data = json!({"domain": {"chainId": chain_id}, "types": {"Permit": fields}, "message": message});
        let line = "wallet sign --typed-data - --account dev0 --yes";
        let run = sandbox.run_with_input(line, data.to_string());
        assert_eq!(run.status, 0, "{run:?}");
        let strict = sandbox.run_with_input(&format!("{line} --deny-warnings"), data.to_string());
        assert_eq!(strict.status, i32::from(run.err.contains("warning")));
        run.err
    };
    assert!(!notes(31337, DEV0, "uint256").contains("warning"));
    assert_says(
        &notes(1, DEV0, "uint256"),
        &["everyone knows the key of", "for chain 1"],
    );
    assert_says(
        &notes(31337, DEV1, "uint256"),
        &["the permit's owner is 0x7099"],
    );
    assert_says(&notes(31337, DEV0, "uint"), &["Permit.n is a bare uint"]);
}

#[test]
fn a_transaction_is_signed_as_json_rpc_writes_it_or_from_its_hex() {
    let sandbox = with(&[("PRIVATE_KEY", KEY)]);
    let fields =
        json!({"chainId": 1, "nonce": 0, "to": DEV1, "gasLimit": 30_000, "data": "0xc0de"});
    sandbox.write("ethers.json", fields.to_string());
    let fields = json!({"type": "eip1559", "chainId": "0x1", "nonce": "0x0", "to": DEV1, "gas": "0x7530", "input": "0xc0de"});
    sandbox.write("rpc.json", fields.to_string());
    let unsigned = sandbox.ok("tx encode ethers.json");
    sandbox.write("tx.hex", format!("\u{feff}{unsigned}\r\n"));
    let signed = sandbox.ok("tx sign ethers.json --yes");
    for other in ["rpc.json", "tx.hex", "@tx.hex", &unsigned] {
        assert_eq!(sandbox.ok(&format!("tx sign {other} --yes")), signed);
    }
    sandbox.refused(&format!("tx sign {signed} --yes"), 2, &["signed already"]);
}
