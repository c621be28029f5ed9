use abide_primitives::{Address, keccak256};
use abide_project::{Import, Project};
use serde_json::{Value, json};

use crate::folder;

fn at(n: u8) -> String {
    Address::repeat_byte(n).to_string()
}

fn created(name: &str, n: u8, arguments: &[String]) -> Value {
    json!({"transactionType": "CREATE", "contractName": name, "contractAddress": at(n), "arguments": arguments})
}

fn called(to: u8, function: &str, arguments: &[String]) -> Value {
    json!({"transactionType": "CALL", "contractAddress": at(to), "function": function, "arguments": arguments})
}

fn run(chain: u64, timestamp: u64, transactions: &[Value]) -> String {
    json!({"chain": chain, "timestamp": timestamp, "transactions": transactions}).to_string()
}

/// The import, and each address in the file that it writes, as `name source network byte`.
fn import(files: &[(&str, &str)]) -> (Import, Vec<String>) {
    let folder = folder(files);
    let import = Import::scan(folder.path(), &[]).unwrap();
    import.write().unwrap();
    let project = Project::open(folder.path()).unwrap();
    let rows = project.contracts().flat_map(|(name, entry)| {
        let source = entry.source.as_ref().map_or("-", |source| source.get_ref());
        entry.address.iter().map(move |(network, address)| {
            let byte = address.get_ref().parse::<Address>().unwrap()[0];
            format!("{name} {source} {} {byte}", network.get_ref())
        })
    });
    (import, rows.collect())
}

const BOXES: (&str, &str) = ("src/B.sol", "contract Box {} contract BoxV2 {}");
const DEPLOY: &str = "broadcast/Deploy.s.sol/1/run-latest.json";
const UPGRADE: &str = "broadcast/Upgrade.s.sol/1/run-latest.json";

#[test]
fn a_name_never_chooses_between_two_addresses() {
    let twice = run(1, 2, &[created("Box", 1, &[]), created("Box", 2, &[])]);
    let earlier = run(1, 1, &[created("Box", 3, &[])]);
    let (import, rows) = import(&[
        BOXES,
        (DEPLOY, &twice),
        ("broadcast/Deploy.s.sol/1/run-2.json", &twice),
        ("broadcast/Deploy.s.sol/1/run-1.json", &earlier),
    ]);
    assert_eq!(
        rows,
        [
            "box-1 src/B.sol:Box mainnet 1",
            "box-2 src/B.sol:Box mainnet 2"
        ]
    );
    assert!(
        import
            .warnings()
            .any(|warning| warning.contains("box-1, box-2"))
    );
    assert!(import.left_out().any(|line| line.contains(&at(3))));
}

#[test]
fn an_upgraded_name_leads_to_the_proxy() {
    let beacon = [
        created("UpgradeableBeacon", 3, &[at(1)]),
        created("BeaconProxy", 2, &[at(3)]),
    ];
    for (proxy, upgrade) in [
        (
            vec![created("ERC1967Proxy", 2, &[at(1)])],
            called(2, "upgradeToAndCall(address,bytes)", &[at(5)]),
        ),
        (
            vec![created("TransparentUpgradeableProxy", 2, &[at(1)])],
            called(9, "upgradeAndCall(address,address,bytes)", &[at(2), at(5)]),
        ),
        (beacon.to_vec(), called(3, "upgradeTo(address)", &[at(5)])),
    ] {
        let first = run(1, 1, &[vec![created("Box", 1, &[])], proxy].concat());
        let second = run(1, 2, &[created("BoxV2", 5, &[]), upgrade]);
        let (import, mut rows) = import(&[BOXES, (DEPLOY, &first), (UPGRADE, &second)]);
        rows.retain(|row| !row.starts_with("upgradeable-beacon"));
        assert_eq!(rows, ["box-v2 src/B.sol:BoxV2 mainnet 2"]);
        assert_eq!(
            import
                .left_out()
                .filter(|line| line.contains("implementation"))
                .count(),
            2
        );
    }
}

#[test]
fn an_upgrade_through_another_contract_is_seen_in_its_log() {
    let first = run(
        1,
        1,
        &[created("Box", 1, &[]), created("ERC1967Proxy", 2, &[at(1)])],
    );
    let topics = [
        keccak256("Upgraded(address)"),
        Address::repeat_byte(5).into_word(),
    ];
    let receipt = json!({"status": "0x1", "logs": [{"address": at(2), "topics": topics}]});
    let second = json!({"chain": 1, "timestamp": 2, "transactions": [created("BoxV2", 5, &[])], "receipts": [receipt]});
    let (_, rows) = import(&[BOXES, (DEPLOY, &first), (UPGRADE, &second.to_string())]);
    assert_eq!(rows, ["box-v2 src/B.sol:BoxV2 mainnet 2"]);
}

#[test]
fn a_proxy_that_is_only_upgraded_in_the_records_has_the_name() {
    let upgrade = |function| {
        let calls = [created("BoxV2", 5, &[]), called(2, function, &[at(5)])];
        import(&[BOXES, (UPGRADE, &run(1, 2, &calls))]).1
    };
    assert_eq!(
        upgrade("upgradeToAndCall(address,bytes)"),
        ["box-v2 src/B.sol:BoxV2 mainnet 2"]
    );
    // This may be a beacon.
    assert_eq!(upgrade("upgradeTo(address)"), [""; 0]);
}

#[test]
fn a_contract_with_an_initialize_function_may_be_an_implementation() {
    let source = (
        "src/Box.sol",
        "contract Box { function initialize() external {} }",
    );
    let (import, _) = import(&[source, (DEPLOY, &run(1, 1, &[created("Box", 1, &[])]))]);
    assert!(
        import
            .warnings()
            .any(|line| line.contains("has an initializer"))
    );
}

#[test]
fn a_uups_implementation_with_no_recorded_proxy_is_left_out() {
    let source = (
        "src/Box.sol",
        "contract Box { function proxiableUUID() external {} }",
    );
    let (import, rows) = import(&[source, (DEPLOY, &run(1, 1, &[created("Box", 1, &[])]))]);
    assert!(rows.is_empty() && import.left_out().any(|line| line.contains("UUPS")));
}

#[test]
fn ignition_keeps_ids_and_follows_proxies() {
    let addresses = json!({"M#usdc": at(7), "M#Box": at(1), "M#ERC1967Proxy": at(2)}).to_string();
    let journal = [
        json!({"type": "DEPLOYMENT_INITIALIZE", "chainId": 10}),
        json!({"type": "DEPLOYMENT_EXECUTION_STATE_INITIALIZE", "futureId": "M#usdc", "contractName": "BoxV2"}),
        json!({"type": "DEPLOYMENT_EXECUTION_STATE_INITIALIZE", "futureId": "M#ERC1967Proxy", "constructorArgs": [at(1), "0x"]}),
    ];
    let journal = journal.map(|line| format!("\n{line}")).concat();
    let (_, rows) = import(&[
        BOXES,
        (
            "ignition/deployments/live/deployed_addresses.json",
            &addresses,
        ),
        ("ignition/deployments/live/journal.jsonl", &journal),
    ]);
    assert_eq!(
        rows,
        [
            "box src/B.sol:Box optimism 2",
            "usdc src/B.sol:BoxV2 optimism 7"
        ]
    );

    for addresses in [
        json!({"P#Box": at(1), "P#TransparentUpgradeableProxy": at(2), "M#Box": at(2)}),
        json!({"P#Box": at(1), "P#TransparentUpgradeableProxy": at(2)}),
    ] {
        let (_, rows) = import(&[
            BOXES,
            (
                "ignition/deployments/chain-1/deployed_addresses.json",
                &addresses.to_string(),
            ),
        ]);
        assert_eq!(rows, ["box src/B.sol:Box mainnet 2"]);
    }
}

#[test]
fn a_hardhat_deploy_record_keeps_its_own_name() {
    let metadata = json!({"settings": {"compilationTarget": {"src/B.sol": "BoxV2"}}}).to_string();
    let (_, rows) = import(&[
        BOXES,
        ("deployments/main/.chainId", "1"),
        (
            "deployments/main/WETH.json",
            &json!({"address": at(9), "abi": []}).to_string(),
        ),
        (
            "deployments/main/Vault.json",
            &json!({"address": at(2), "implementation": at(1)}).to_string(),
        ),
        (
            "deployments/main/Vault_Proxy.json",
            &json!({"address": at(2)}).to_string(),
        ),
        (
            "deployments/main/Vault_Implementation.json",
            &json!({"address": at(1), "metadata": metadata}).to_string(),
        ),
    ]);
    assert_eq!(
        rows,
        [
            "vault src/B.sol:BoxV2 main 2",
            "weth deployments/main/WETH.json main 9"
        ]
    );
}

#[test]
fn the_last_run_of_each_function_of_a_script_is_current() {
    let other = run(1, 5, &[created("Box", 2, &[])]);
    let (_, rows) = import(&[
        BOXES,
        (DEPLOY, &run(1, 1, &[created("Box", 1, &[])])),
        ("broadcast/Deploy.s.sol/1/deployProd-latest.json", &other),
        ("broadcast/Deploy.s.sol/1/run-5.json", &other),
    ]);
    assert_eq!(
        rows,
        [
            "box-1 src/B.sol:Box mainnet 1",
            "box-2 src/B.sol:Box mainnet 2"
        ]
    );
}

#[test]
fn an_endpoint_and_its_records_are_one_network() {
    let (import, rows) = import(&[
        BOXES,
        (
            "foundry.toml",
            "[rpc_endpoints]\nunichain_sepolia = '${UNI}'",
        ),
        (
            "broadcast/D.s.sol/1301/run-latest.json",
            &run(1301, 1, &[created("Box", 1, &[])]),
        ),
    ]);
    assert!(import.networks().eq(["unichain-sepolia"]));
    assert_eq!(rows, ["box src/B.sol:Box unichain-sepolia 1"]);
}

#[test]
fn a_chain_is_known_by_its_other_names() {
    let (_, rows) = import(&[
        BOXES,
        ("foundry.toml", "[rpc_endpoints]\narbitrum_one = '${ARB}'"),
        (
            "broadcast/D.s.sol/42161/run-latest.json",
            &run(42161, 1, &[created("Box", 1, &[])]),
        ),
    ]);
    assert_eq!(rows, ["box src/B.sol:Box arbitrum-one 1"]);
}

#[test]
fn no_invented_variable_is_one_that_another_network_reads() {
    for fork in [
        "process.env.MAINNET_RPC_URL",
        "`${process.env.MAINNET_RPC_URL}/fork`",
    ] {
        let config = format!(
            "module.exports = {{ networks: {{ mainnet: {{ url: key() }}, eth: {{ url: key() }}, fork: {{ url: {fork} }} }} }}"
        );
        let text = import(&[BOXES, ("hardhat.config.js", &config)])
            .0
            .to_string();
        assert!(
            text.contains("[networks.mainnet]\nrpc-url = \"${ABIDE_MAINNET_RPC_URL}\""),
            "{text}"
        );
        assert!(text.contains("${ABIDE_ETH_RPC_URL}"), "{text}");
    }
}

#[test]
fn a_chain_id_finds_its_network_unless_two_state_it() {
    let config = "networks = { a.chain-id = 1, b = {}, c.chain-id = 2, fork.chain-id = 2 }";
    let project = Project::open(folder(&[("abide.toml", config)]).path()).unwrap();
    assert_eq!(
        [1, 2, 3].map(|id| project.network_with_id(id)),
        [Some("a"), None, None]
    );
}
