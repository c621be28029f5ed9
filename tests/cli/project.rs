//! `abide.toml`, and the verbs that serve a team: `init`, `docs` and `chain reset`.

use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV1, KEY, Sandbox, assert_says, finish};

const CONFIG: &str = r#"
[networks.staging]
rpc-url = "${STAGING_URL}"
chain-id = 31337

[contracts.token]
source = "Token.json"
address = { staging = "0x5FbDB2315678afecb367f032d93F642f64180aa3" }
hide = ["burn"]

[contracts.token.functions.transfer]
notice = "Pay `to` from the café."
params = { to = "A supplier." }

[contracts.spare]
source = "Token.json"

[contracts.treasury]
address.local = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8"
"#;

fn project(config: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("abide.toml", config);
    sandbox
}

#[test]
fn names_work_from_any_subfolder() {
    let (sandbox, node) = (project(CONFIG), Node::start());
    sandbox.write(
        ".env",
        format!("STAGING_URL={}\nCONTRACT_ADDRESS={DEV1}\n", node.url),
    );
    sandbox.write("deep/er/file", "");
    sandbox.ok("deploy Token.json --network staging --account dev0 -y");
    let below = |line: &str| {
        finish(
            sandbox.command(line).current_dir(sandbox.path("deep/er")),
            b"",
        )
    };
    assert_eq!(below("token symbol --network staging").out, "EXT\n");
    assert_eq!(
        below(&format!("token symbol --rpc-url {}", node.url)).out,
        "EXT\n"
    );
    assert_says(
        &below("token transfer treasury 2@token").err,
        &["Pay 0x7099…79C8 (treasury) from the café."],
    );
    assert_eq!(
        sandbox.ok("token balanceOf treasury"),
        "2000000000000000000"
    );
    assert!(!sandbox.path("deep/er/.abide").exists());
    assert_says(
        &below("").out,
        &["token", "Token.json, on staging", "spare"],
    );
}

#[test]
fn entries_with_one_source_are_separate_contracts_until_a_reset() {
    let sandbox = project(CONFIG);
    sandbox.ok("token transfer spare 4");
    assert_eq!(
        [
            sandbox.ok("token balanceOf spare"),
            sandbox.ok("spare balanceOf spare")
        ],
        ["4", "0"]
    );
    sandbox.refused("chain reset", 2, &["--yes"]);
    sandbox.ok("chain reset --yes");
    assert_eq!(sandbox.ok("token balanceOf spare"), "0");
}

#[test]
fn a_hidden_function_is_neither_shown_nor_run() {
    let sandbox = project(CONFIG);
    assert!(
        !sandbox.ok("token").contains("burn <") && !sandbox.ok("docs token").contains("### burn")
    );
    sandbox.refused("token burn 1", 2, &["hidden"]);
    assert!(
        !sandbox
            .refused("token burnn 1", 2, &[])
            .err
            .contains("did you mean")
    );
    assert_says(
        &sandbox.ok("token transfer --help"),
        &["A supplier.", "How much to send"],
    );
}

#[test]
fn a_slip_in_the_file_is_located_and_nothing_stands_in() {
    for (old, new, words) in [
        ("hide =", "hid =", &["abide.toml:9:1", "hid"][..]),
        ("\"burn\"", "\"bern\"", &["abide.toml:9:9", "`burn`"]),
        (
            "{ staging =",
            "{ stagign =",
            &["abide.toml:8:13", "`staging`"],
        ),
        ("{ to =", "{ too =", &["abide.toml:13:12", "too"]),
        ("contracts.spare", "contracts.dev1", &["abide.toml:15:12"]),
        (
            "\n[networks.staging]",
            "version = 2\n[networks.staging]",
            &["version 2"],
        ),
        ("", "", &["abide.toml:3:11", "STAGING_URL is not set"]),
        ("STAGING_URL", "PRIVATE_KEY", &["abide.toml:3:11", "secret"]),
        (
            "\"${STAGING_URL}\"",
            "https://x/SECRETKEY",
            &["abide.toml:3:"],
        ),
        ("rpc-url = \"${STAGING_URL}\"", "", &["no rpc-url"]),
    ] {
        let sandbox = project(&CONFIG.replacen(old, new, 1)).with_variable("PRIVATE_KEY", KEY);
        assert!(
            !sandbox
                .refused("token symbol --network staging", 2, words)
                .err
                .contains("SECRETKEY")
        );
        assert!(!sandbox.path(".abide").exists());
    }
}

#[test]
fn the_file_reads_the_same_however_it_was_saved() {
    let marked = format!("\u{feff}{}", CONFIG.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = CONFIG
        .replace('\n', "\r")
        .chars()
        .map(|c| c as u8)
        .collect();
    for bytes in [marked.into_bytes(), utf16, windows] {
        let sandbox = Sandbox::new();
        sandbox.write("abide.toml", bytes);
        assert_says(&sandbox.ok("token"), &["from the café"]);
    }
}

#[test]
fn init_reads_a_foundry_project() {
    let sandbox = Sandbox::new();
    sandbox.write("foundry.toml", "[profile.default]\nsrc = 'code'\n[rpc_endpoints]\nsepolia = 'https://x/SECRETKEY'\nbase = '${BASE}'\n");
    sandbox.write(
        "code/Pair.sol",
        "interface I {} contract MyVault { function f() external {} } contract Logs {}",
    );
    sandbox.write("code/Pair.t.sol", "contract Test {}");
    let made = json!({"transactionType": "CREATE", "contractName": "MyVault", "contractAddress": DEV1.to_lowercase()});
    sandbox.write(
        "broadcast/Go.s.sol/11155111/run-latest.json",
        json!({"chain": 11155111, "transactions": [made]}).to_string(),
    );
    sandbox.ok("init");
    let written = std::fs::read_to_string(sandbox.path("abide.toml")).unwrap();
    assert_says(
        &written,
        &[
            "${SEPOLIA_RPC_URL}",
            "${BASE}",
            "chain-id = 11155111",
            &format!("address.sepolia = \"{DEV1}\""),
        ],
    );
    assert!(
        !written.contains("SECRETKEY")
            && !written.contains("Test")
            && !written.contains("contracts.i]")
    );
    assert_eq!(sandbox.ok("my-vault f --calldata"), "0x26121ff0");
    assert_says(&sandbox.ok("logs-contract"), &["Logs"]);
    sandbox.refused("init", 2, &["never overwritten"]);
}

#[test]
fn init_reads_a_hardhat_project() {
    let sandbox = Sandbox::new();
    sandbox.refused("init", 2, &["contracts folder"]);
    sandbox.write("contracts/Lock.sol", "contract Lock {}");
    sandbox.write("deployments/main/.chainId", "1");
    sandbox.write(
        "deployments/main/Lock.json",
        json!({"address": DEV1}).to_string(),
    );
    sandbox.write(
        "ignition/deployments/chain-8453/deployed_addresses.json",
        json!({"LockModule#Lock": DEV1}).to_string(),
    );
    sandbox.ok("init");
    assert_says(&sandbox.ok(""), &["contracts/Lock.sol, on base, main"]);
}

#[test]
fn docs_keep_natspec_as_text() {
    let sandbox = Sandbox::new();
    sandbox.write("A.sol", "contract A { /// @notice <script> | `n`\n/// @param n a | b\nfunction f(uint n) external {} }");
    assert_says(
        &sandbox.ok("docs A.sol"),
        &[
            "## Writes",
            "&lt;script&gt; \\| `n`",
            "abide A.sol f <n>",
            "| n | uint256 | a \\| b |",
        ],
    );
}

#[test]
fn a_network_called_local_is_never_taken_for_the_embedded_chain() {
    let sandbox = Sandbox::new();
    sandbox.write("abide.toml", "[networks.local]\nrpc-url = 'node.ipc'");
    sandbox.refused("send dev1 1.0 --network local", 2, &["another name"]);
}

#[test]
fn a_miswritten_address_is_shown_its_form() {
    let sandbox = Sandbox::new();
    for value in [format!("'{DEV1}'"), format!("{{ local = {DEV1} }}")] {
        sandbox.write("abide.toml", format!("[contracts.a]\naddress = {value}"));
        sandbox.refused("", 2, &["abide.toml:2:", "address = { mainnet"]);
    }
}

#[test]
fn a_contract_that_a_verb_hides_is_marked() {
    let sandbox = Sandbox::new();
    sandbox.write("abide.toml", "[contracts.wallet]\nsource = 'Token.json'");
    assert_says(&sandbox.ok(""), &["Token.json; rename it"]);
}

#[test]
fn init_takes_the_proxy_and_only_what_was_mined() {
    let sandbox = Sandbox::new();
    sandbox.write("foundry.toml", "");
    sandbox.write("contracts/Other.sol", "contract Other {}");
    sandbox.write(
        "src/A.sol",
        "contract Vault {} contract Failed {} contract Unsent {}",
    );
    let at = |n: u8| format!("0x{n:040}");
    let made = |name: &str, n: u8, arguments: &[String]| json!({"transactionType": "CREATE", "contractName": name, "contractAddress": at(n), "hash": n.to_string(), "arguments": arguments});
    let receipt = |n: u8, status: &str| json!({"transactionHash": n.to_string(), "status": status});
    let first = json!({
        "chain": 1, "timestamp": 1,
        "transactions": [made("Vault", 1, &[]), made("ERC1967Proxy", 2, &[at(1)]), made("Failed", 3, &[]), made("Unsent", 4, &[])],
        "receipts": [receipt(1, "0x1"), receipt(2, "0x1"), receipt(3, "0x0")],
    });
    let upgrade = json!({"chain": 1, "timestamp": 2, "transactions": [made("Vault", 5, &[])], "receipts": [receipt(5, "0x1")]});
    sandbox.write(
        "broadcast/Deploy.s.sol/1/run-latest.json",
        first.to_string(),
    );
    sandbox.write(
        "broadcast/Upgrade.s.sol/1/run-latest.json",
        upgrade.to_string(),
    );
    sandbox.ok("init");
    let written = std::fs::read_to_string(sandbox.path("abide.toml")).unwrap();
    assert_says(
        &written,
        &[&format!("Vault\"\naddress.mainnet = \"{}\"", at(2))],
    );
    assert_eq!(written.matches("address.").count(), 1, "{written}");
}

#[test]
fn init_takes_the_networks_of_a_hardhat_config() {
    let sandbox = Sandbox::new();
    sandbox.write("contracts/Lock.sol", "contract Lock {}");
    sandbox.write(
        "hardhat.config.ts",
        "export default { networks: { baseMain: { url: process.env.URL, chainId: 8453 }, test: { url: 'https://x/SECRETKEY' } } };",
    );
    sandbox.write(
        "ignition/deployments/chain-8453/deployed_addresses.json",
        json!({"LockModule#Lock": DEV1}).to_string(),
    );
    sandbox.ok("init");
    let written = std::fs::read_to_string(sandbox.path("abide.toml")).unwrap();
    assert_says(
        &written,
        &[
            "[networks.base-main]\nrpc-url = \"${URL}\"\nchain-id = 8453",
            "[networks.test]\nrpc-url = \"${TEST_RPC_URL}\"",
            "address.base-main",
        ],
    );
}
