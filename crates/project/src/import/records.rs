//! The networks and deployments that Foundry and Hardhat keep a record of.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use abide_primitives::{Address, address};
use serde_json::Value;

use super::word;

pub(super) struct Network {
    pub(super) url: String,
    pub(super) chain_id: Option<u64>,
}

impl Network {
    /// A network as another tool's settings give it. A URL that may hold a key becomes a variable.
    pub(super) fn named(name: &str, url: Option<&str>, chain_id: Option<u64>) -> (String, Self) {
        let name = network_name(name);
        let is_harmless = |url: &&str| {
            url.contains("${")
                || url.trim_end_matches('/').matches('/').count() == 2 && !url.contains(['@', '?'])
        };
        let url = url
            .filter(is_harmless)
            .map_or_else(|| variable(&name), str::to_owned);
        (name, Self { url, chain_id })
    }
}

pub(super) struct Record {
    pub(super) network: String,
    pub(super) contract: String,
    pub(super) address: Address,
    /// Whether the address is that of a proxy in front of the contract.
    pub(super) is_proxy: bool,
}

pub(super) type Networks = BTreeMap<String, Network>;

/// foundry.toml's `rpc_endpoints`.
pub(super) fn endpoints(foundry: &toml::Value) -> Networks {
    let listed = foundry
        .get("rpc_endpoints")
        .and_then(toml::Value::as_table)
        .into_iter()
        .flatten();
    let networks = listed.map(|(name, endpoint)| {
        let url = endpoint
            .as_str()
            .or_else(|| endpoint.get("endpoint").or(endpoint.get("url"))?.as_str());
        Network::named(name, url, None)
    });
    networks.collect()
}

/// Every recorded deployment, oldest first. The networks that they are on are added to `networks`.
pub(super) fn deployments(root: &Path, networks: &mut Networks) -> Vec<Record> {
    let mut records = Vec::new();
    let mut add =
        |name: Option<String>, chain_id: Option<u64>, contract: &str, text: &Value, is_proxy| {
            // A development chain is long gone.
            let chain_id = chain_id.filter(|id| ![31337, 1337].contains(id))?;
            let address = address::parse(text.as_str()?).ok()?;
            let known = networks
                .iter()
                .find(|(_, known)| known.chain_id == Some(chain_id));
            let network = name
                .or(known.map(|(name, _)| name.clone()))
                .unwrap_or_else(|| short_name(chain_id));
            let entry = networks.entry(network.clone()).or_insert_with(|| Network {
                url: variable(&network),
                chain_id: None,
            });
            (*entry.chain_id.get_or_insert(chain_id) == chain_id).then(|| {
                records.push(Record {
                    network,
                    contract: contract.to_owned(),
                    address,
                    is_proxy,
                })
            })
        };

    let chains = children(&root.join("broadcast"))
        .into_iter()
        .flat_map(|script| children(&script));
    let mut runs: Vec<Value> = chains
        .map(|chain| json(&chain.join("run-latest.json")))
        .collect();
    runs.sort_by_key(|run| run["timestamp"].as_u64());
    for run in &runs {
        let made: Vec<&Value> = creations(run).collect();
        for creation in &made {
            let behind = implementation(creation, &made);
            add(
                None,
                run["chain"].as_u64(),
                behind.unwrap_or(creation)["contractName"]
                    .as_str()
                    .unwrap_or_default(),
                &creation["contractAddress"],
                behind.is_some(),
            );
        }
    }
    for chain in children(&root.join("ignition/deployments")) {
        let chain_id = name(&chain)
            .strip_prefix("chain-")
            .and_then(|id| id.parse().ok());
        for (future, address) in json(&chain.join("deployed_addresses.json"))
            .as_object()
            .into_iter()
            .flatten()
        {
            add(
                None,
                chain_id,
                future.rsplit('#').next().unwrap_or_default(),
                address,
                false,
            );
        }
    }
    for network in children(&root.join("deployments")) {
        let chain_id = json(&network.join(".chainId")).as_u64();
        for file in children(&network) {
            let called = Some(network_name(&name(&network)));
            add(
                called,
                chain_id,
                name(&file).trim_end_matches(".json"),
                &json(&file)["address"],
                false,
            );
        }
    }
    records
}

/// The transactions of a Foundry run that made a contract. A run that was cut short lists some
/// that have no receipt.
fn creations(run: &Value) -> impl Iterator<Item = &Value> {
    let was_mined = |transaction: &Value| {
        run["receipts"].as_array().is_none_or(|receipts| {
            receipts.iter().any(|receipt| {
                receipt["transactionHash"] == transaction["hash"] && receipt["status"] != "0x0"
            })
        })
    };
    let transactions = run["transactions"].as_array().into_iter().flatten();
    transactions.filter(move |transaction| {
        let kind = transaction["transactionType"].as_str();
        kind.is_some_and(|kind| kind.starts_with("CREATE")) && was_mined(transaction)
    })
}

/// Where `creation` is of one of OpenZeppelin's proxies, the one in `made` that it delegates to.
fn implementation<'a>(creation: &Value, made: &[&'a Value]) -> Option<&'a Value> {
    let name = creation["contractName"].as_str()?;
    let logic = creation["arguments"][0].as_str()?;
    let is_proxy = ["ERC1967Proxy", "TransparentUpgradeableProxy"].contains(&name);
    made.iter().copied().find(|other| {
        let address = other["contractAddress"].as_str();
        is_proxy && address.is_some_and(|address| address.eq_ignore_ascii_case(logic))
    })
}

/// A chain's name as a network's in `abide.toml`: `mainnet`, `base-sepolia`, `chain-7`.
fn short_name(id: u64) -> String {
    let named = alloy_chains::NamedChain::try_from(id);
    named.map_or_else(|_| format!("chain-{id}"), |chain| word(chain.as_str()))
}

/// `local` is taken by the embedded chain.
fn network_name(name: &str) -> String {
    Some(word(name))
        .filter(|name| name != "local")
        .unwrap_or("localhost".to_owned())
}

fn variable(network: &str) -> String {
    format!("${{{}_RPC_URL}}", network.to_uppercase().replace('-', "_"))
}

fn children(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

fn name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// A file's JSON, or null: these folders hold other things too.
fn json(path: &Path) -> Value {
    let text = abide_artifact::read_text(path, 512 << 20).unwrap_or_default();
    serde_json::from_str(&text).unwrap_or_default()
}
