//! Every form of `--account`, and `wallet`.

use serde_json::{Value, json};

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, KEY, Sandbox, assert_says};

pub(crate) const PHRASE: &str = "test test test test test test test test test test test junk";
/// Made by ethers for dev1's key, with the password `pass word ` and a low cost.
pub(crate) const KEYSTORE: &str = include_str!("../fixtures/keystore.json");
pub(crate) const TYPED: &str = r#"{"domain": {"chainId": 1}, "types": {"Mail": [{"name": "text", "type": "string"}]}, "message": {"text": "hi"}}"#;

#[test]
fn a_keystore_opens_by_path_or_by_its_foundry_name() {
    let sandbox = Sandbox::new();
    sandbox.write("key.json", format!("\u{feff}{KEYSTORE}"));
    sandbox.write(".foundry/keystores/ops", KEYSTORE);
    sandbox.write("right", "pass word \r\n");
    sandbox.write("wrong", "pass word\n");
    assert_eq!(sandbox.ok("Lab.json caller --account ops"), DEV1);
    assert_eq!(
        sandbox.json("send dev2 1.0 --account key.json --password-file right")["from"],
        DEV1
    );
    let run = sandbox.refused(
        "wallet address --account key.json --password-file wrong",
        2,
        &[],
    );
    assert_eq!(run.err, "error: key.json: wrong password\n");
    sandbox.refused("send dev2 1.0 --account ops", 2, &["--password-file"]);
    sandbox.refused(
        "wallet address --account ops --hd-path m/0",
        2,
        &["--hd-path"],
    );
    sandbox.refused("wallet address --account opps", 2, &["no keystore opps"]);
}

#[test]
fn a_new_keystore_is_private_and_never_replaces_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("pw", "sesame\n");
    assert_eq!(
        sandbox.json("wallet encrypt --account dev1 --password-file pw --out key.json")["address"],
        DEV1
    );
    assert_eq!(
        sandbox.ok("wallet address --account key.json --password-file pw"),
        DEV1
    );
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&sandbox.path("key.json").metadata().unwrap()) & 0o777,
        0o600
    );
    sandbox.refused(
        "wallet new --password-file pw --out key.json",
        2,
        &["never overwritten"],
    );
}

#[test]
fn a_new_secret_opens_its_own_address_when_typed_in() {
    let sandbox = Sandbox::new();
    for (options, field) in [
        ("--words 24 --language ja", "mnemonic"),
        ("--key", "privateKey"),
    ] {
        let new = sandbox.json(&format!("wallet new {options}"));
        let run =
            sandbox.run_with_input("wallet address --account -", new[field].as_str().unwrap());
        assert_eq!(run.out.trim(), new["address"]);
    }
}

#[test]
fn derive_counts_along_a_path_from_a_mnemonic_or_an_xpub() {
    let sandbox = Sandbox::new().with_variable("KEY_MNEMONIC", PHRASE);
    let rows = |sandbox: &Sandbox, options: &str| -> Vec<Value> {
        let text = sandbox.ok(&format!("wallet derive --count 2 {options} --json"));
        text.lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    let accounts = rows(&sandbox, "");
    assert_eq!(
        [
            &accounts[0]["address"],
            &accounts[1]["address"],
            &accounts[1]["path"]
        ],
        [DEV0, DEV1, "m/44'/60'/0'/0/1"]
    );
    let live = rows(&sandbox, "--ledger-live");
    assert_eq!(
        live[1]["address"],
        sandbox.ok("wallet address --hd-path ledger-live:1")
    );

    assert_eq!(rows(&sandbox, "--hd-path ledger-live:0"), live);

    let parent = rows(&sandbox, "--hd-path m/44h/60h/0h/0")[0]["xpub"].clone();
    let watching = Sandbox::new().with_variable("X", parent.as_str().unwrap());
    assert_eq!(rows(&watching, "--account env:X")[1]["address"], DEV1);
    watching.refused(
        "wallet address --account env:X --hd-path m/0",
        2,
        &["starts at the root"],
    );
    sandbox.refused("wallet address --hd-path 1", 2, &["whole path"]);
}

#[test]
fn hex_is_bytes_and_text_is_text_in_signing_and_recovering_alike() {
    let sandbox = Sandbox::new();
    sandbox.write("typed.json", TYPED);
    let forms = ["0xc0de", "--text 0xc0de", "--typed-data typed.json"];
    for signed in forms {
        let signature = sandbox.ok(&format!("wallet sign {signed} --account dev1 --yes"));
        for asked in forms {
            assert_eq!(
                sandbox.ok(&format!("wallet recover {signature} {asked}")) == DEV1,
                signed == asked
            );
        }
    }
    sandbox.refused("wallet sign --text hi --account dev1", 2, &["hi", "--yes"]);
}

#[test]
fn populate_sign_offline_broadcast_and_show() {
    let (node, offline) = (Node::start(), Sandbox::new());
    let online = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    online.deploy("Token.json --account dev0 -y");
    offline.write(
        "tx.json",
        online.ok(&format!(
            "Token.json transfer dev1 7 --populate --account-void {DEV0}"
        )),
    );
    let signed = offline.run("tx sign tx.json --contract Token.json --account dev0 -y");
    assert_says(&signed.err, &["Send 7 to 0x7099…79C8.", DEV1, "at most"]);
    let raw = signed.out.trim();
    assert_eq!(
        offline.json(&format!("tx decode {raw} --contract Token.json"))["call"]["args"]["amount"],
        "7"
    );

    let hash = online.json(&format!("tx broadcast {raw} -y"))["hash"].clone();
    assert_eq!(online.json(&format!("tx broadcast {raw} -y"))["hash"], hash);
    assert_eq!(node.broadcasts(), 2);
    assert_says(
        &online.ok(&format!(
            "tx show {} --contract Token.json",
            hash.as_str().unwrap()
        )),
        &["Send 7", "Transfer(from"],
    );
}

#[test]
fn show_gives_the_reason_for_a_revert() {
    let sandbox = Sandbox::new();
    let hash = sandbox
        .run("Lab.json post (dev1,501,x) --force --json")
        .json()["error"]["hash"]
        .clone();
    let line = format!("tx show {} --contract Lab.json", hash.as_str().unwrap());
    assert_says(&sandbox.ok(&line), &["Reverted", "Only 500 grams fit."]);
    assert_eq!(sandbox.json(&line)["error"]["name"], "Heavy");
    sandbox.refused(&format!("{line} --wait"), 3, &["Heavy"]);
    sandbox.refused(
        &format!("tx show 0x{:064} --wait", 1),
        4,
        &["knows no transaction"],
    );
}

#[test]
fn sign_refuses_what_it_would_have_to_guess() {
    let sandbox = Sandbox::new().with_variable("PRIVATE_KEY", KEY);
    for (fields, status, word) in [
        (
            json!({"chainId": 1, "gas": 21000, "gasLimit": 1}),
            2,
            "gas: it is another name for gasLimit",
        ),
        (json!({"chainId": 1, "from": DEV0}), 2, "from is 0xf39F"),
        (json!({"gasPrice": 1}), 2, "chainId is missing"),
        (
            json!({"chainId": 1, "type": 2, "gasPrice": 1}),
            2,
            "gasPrice",
        ),
        (json!({"chainId": 1, "value": 1.5}), 2, "value: `1.5`"),
        (
            json!({"chainId": 0, "gasPrice": 1}),
            0,
            "warning: chainId is 0",
        ),
    ] {
        sandbox.write("tx.json", fields.to_string());
        sandbox.refused("tx sign tx.json -y", status, &[word]);
    }
    sandbox.write("tx.json", r#"{"chainId": 1}"#);
    sandbox.refused("tx sign tx.json -y --account dev0", 2, &["the key of dev0"]);
    let raw = sandbox.ok("tx sign tx.json -y");
    sandbox.refused(
        &format!("tx broadcast {raw} --network local"),
        2,
        &["chain 1"],
    );
}

#[test]
fn an_amount_of_ether_is_never_ambiguous() {
    let sandbox = Sandbox::new();
    for amount in ["1", "2.5e6", "max", "0x10"] {
        sandbox.refused(&format!("send dev1 {amount}"), 2, &["ambiguous"]);
    }
    sandbox.refused(&format!("send 0x{:040} 1.0", 0), 2, &["zero address"]);
    sandbox.ok("send dev1 1.5");
    sandbox.ok("send dev1 20gwei");
    assert_eq!(sandbox.ok("balance dev1"), "10001.50000002 ETH");
    assert_eq!(
        sandbox.json("balance dev1 --block 1"),
        json!({"wei": "10001500000000000000000"})
    );
}

#[test]
fn typed_data_for_another_chain_is_not_signed() {
    let sandbox = Sandbox::new().with_variable("PRIVATE_KEY", KEY);
    sandbox.write("typed.json", TYPED);
    let line = "wallet sign --typed-data typed.json --yes";
    sandbox.refused(&format!("{line} --chain-id 10"), 2, &["is for chain 1"]);
    sandbox.refused(&format!("{line} --network local"), 2, &["is for chain 1"]);
    assert_eq!(
        sandbox.ok(&format!("{line} --chain-id 1")),
        sandbox.ok(line)
    );
}

#[test]
fn a_transaction_that_lost_its_list_is_signed_with_a_warning() {
    let sandbox = Sandbox::new().with_variable("PRIVATE_KEY", KEY);
    for (kind, field) in [(3, "blobVersionedHashes"), (4, "authorizationList")] {
        let fields = json!({"type": kind, "chainId": 1, "to": DEV1, "gasLimit": 21000});
        let run = sandbox.run_with_input("tx sign - --yes", fields.to_string());
        assert_says(&run.err, &[field, "no chain will take this"]);
    }
}

#[test]
fn a_transaction_may_have_the_numbers_of_ethers_5() {
    let encode = |value: Value| {
        let fields = json!({"chainId": 1, "value": value});
        Sandbox::new().run_with_input("tx encode -", fields.to_string())
    };
    let wrapped = encode(json!({"type": "BigNumber", "hex": "0x0100"}));
    assert_eq!((wrapped.status, wrapped.out), (0, encode(json!(256)).out));
    assert_eq!(encode(json!({"type": "Other", "hex": "0x01"})).status, 2);
}

#[test]
fn a_password_that_other_tools_would_read_otherwise_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("password", "cafe\u{301}");
    let run = sandbox.run("wallet new --out new.json --password-file password");
    assert_eq!(run.status, 0, "{run:?}");
    assert_says(&run.err, &["NFKC"]);
}
