//! Flags, the environment and `.env`.

use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, KEY, Sandbox};

const PHRASE: &str = "test test test test test test test test test test test junk";
/// The address of [`KEY`], from EIP-155's example.
const OWNER: &str = "0x9d8A62f656a8d1615C1294fd71e9CFb3E4855A4F";

#[test]
fn the_embedded_chain_never_stands_in_by_accident() {
    let send = &format!("Token.json approve {DEV1} 1");
    Sandbox::new()
        .with_variable("ETH_RPC_URL", "")
        .refused(send, 2, &["ETH_RPC_URL", "empty"]);
    Sandbox::new().refused(
        &format!("{send} --rpc-url ''"),
        2,
        &["the RPC URL is empty"],
    );
    Sandbox::new()
        .with_variable("NETWORK_ID", "1")
        .refused(send, 2, &["NETWORK_ID", "31337"]);
    Sandbox::new().refused(&format!("{send} --network mainnet"), 2, &["mainnet"]);

    let sandbox = Sandbox::new().with_variable("PRIVATE_KEY", KEY);
    sandbox.refused(send, 2, &["--network local"]);
    sandbox.refused(&format!("{send} --populate"), 2, &["--network local"]);
    sandbox.refused(
        &format!("{send} --network local"),
        1,
        &["insufficient funds"],
    );

    let sandbox = Sandbox::new();
    sandbox.write(".env", "ETH_RPC_URL: http://127.0.0.1:1\n");
    sandbox.refused(send, 2, &[".env:1"]);
    sandbox.ok(&format!("Token.json approve {DEV1} 1 --calldata"));
}

#[test]
fn a_flag_beats_the_environment_which_beats_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write(".env", format!("PRIVATE_KEY=\nKEY_MNEMONIC={PHRASE}\n"));
    assert_eq!(sandbox.ok("Lab.json caller"), DEV0);
    assert_eq!(
        sandbox.ok("Lab.json caller --hd-path m/44h/60h/0h/0/1"),
        DEV1
    );
    let sandbox = sandbox.with_variable("PRIVATE_KEY", KEY);
    assert_eq!(sandbox.ok("Lab.json caller"), OWNER);
    assert_eq!(
        sandbox.ok("Lab.json caller --account env:KEY_MNEMONIC"),
        DEV0
    );
    let sandbox = sandbox.with_variable("KEY_MNEMONIC", PHRASE);
    sandbox.refused("Lab.json caller", 2, &["PRIVATE_KEY", "KEY_MNEMONIC"]);
}

#[test]
fn an_env_file_reads_the_same_however_it_was_saved() {
    let node = Node::start();
    let text = format!(
        "WEB3_PROVIDER_URL={}\r\nKEY_MNEMONIC=\"{PHRASE}\"\r\nGAS_PRICE=3000000010\r\nGAS_LIMIT=4700000 # café\r\n",
        node.url
    );
    let marked = format!("\u{feff}{text}");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for bytes in [marked.into_bytes(), utf16, windows] {
        let sandbox = Sandbox::new();
        sandbox.write(".env", bytes);
        let hash = sandbox.json("deploy Token.json --yes")["hash"].clone();
        let sent = node.request("eth_getTransactionByHash", json!([hash]));
        assert_eq!(
            [&sent["type"], &sent["gas"], &sent["gasPrice"]],
            ["0x0", "0x47b760", "0xb2d05e0a"]
        );
    }
}

#[test]
fn a_node_on_another_chain_is_refused() {
    let node = Node::start();
    let line = format!(
        "Token.json symbol --at {DEV1} --chain-id 1 --rpc-url {}",
        node.url
    );
    Sandbox::new().refused(&line, 2, &["chain 1", "31337"]);
}

#[test]
fn no_error_shows_a_secret_or_a_urls_key() {
    let node =
        Node::meddling(|_, _| Some(json!({"error": {"code": -32000, "message": "no\u{1b}[2J"}})));
    let run = Sandbox::new().refused(
        &format!("Token.json symbol --at {DEV1} --rpc-url {}", node.url),
        1,
        &[],
    );
    assert!(!run.err.contains("SECRETKEY") && !run.err.contains('\x1b'));
    for secret in [&KEY[..60], &PHRASE.replace("junk", "sausage")] {
        let run = Sandbox::new().with_variable("PRIVATE_KEY", secret).refused(
            "Lab.json caller",
            2,
            &["PRIVATE_KEY"],
        );
        assert!(!run.err.contains("4646") && !run.err.contains("sausage"));
    }
}

#[test]
fn a_url_in_the_wrong_place_keeps_its_key() {
    let url = "https://me:hunter2@node.invalid/v2/SECRETKEY";
    for line in [
        "",
        "Lab.json ",
        "balance ",
        "Lab.json caller --network ",
        "Lab.json caller --at ",
        "Lab.json caller --chain-id ",
        "Lab.json caller --account ",
        "Lab.json caller --json=",
    ] {
        let run = Sandbox::new().refused(&format!("{line}{url}"), 2, &["https://…"]);
        assert!(
            !run.err.contains("SECRET") && !run.err.contains("hunter"),
            "{}",
            run.err
        );
    }
}

#[test]
fn no_option_is_passed_over_for_a_whole_transaction() {
    let sandbox = Sandbox::new();
    sandbox.write("tx.json", sandbox.ok("send dev1 1.0 --populate"));
    let sign = "tx sign tx.json --account dev0 --yes";
    let raw = sandbox.ok(&format!("{sign} --chain-id 31337"));
    for option in [
        "--value",
        "--nonce",
        "--gas-limit",
        "--gas-price",
        "--max-fee",
        "--priority-fee",
    ] {
        for line in [sign, "tx encode tx.json", &format!("tx broadcast {raw}")] {
            sandbox.refused(&format!("{line} {option} 5"), 2, &[option]);
        }
    }
    sandbox.write(
        "abide.toml",
        "[networks.main]\nrpc-url = '${UNSET}'\nchain-id = 1",
    );
    for option in ["--chain-id 1", "--network main"] {
        sandbox.refused(&format!("{sign} {option}"), 2, &["chain 1,", "31337"]);
    }
}

#[test]
fn a_key_in_the_wrong_place_is_not_repeated() {
    for line in [
        "",
        "Lab.json ",
        "deploy ",
        "tx sign ",
        "Lab.json caller --network ",
    ] {
        for (secret, part) in [
            (KEY, "46464646"),
            (&KEY[2..], "46464646"),
            (PHRASE, "test test"),
        ] {
            let run = Sandbox::new().refused(&format!("{line}'{secret}' --json"), 2, &[]);
            assert!(
                !run.err.contains(part) && !run.out.contains(part),
                "{run:?}"
            );
        }
    }
}

#[test]
fn a_blank_key_lets_a_read_pass_and_stops_a_send() {
    let sandbox = Sandbox::new().with_variable("PRIVATE_KEY", "");
    assert_eq!(sandbox.ok("Token.json balanceOf dev1"), "0");
    for line in ["Token.json transfer dev1 1", "wallet address"] {
        sandbox.refused(line, 2, &["PRIVATE_KEY", "empty"]);
    }
}
