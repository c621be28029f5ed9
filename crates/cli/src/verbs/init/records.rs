//! The networks and deployments that Foundry and Hardhat keep a record of.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use abide_primitives::{Address, address};
use serde_json::Value;

use super::word;
use crate::send::short_name;

pub(super) struct Network {
    pub(super) url: String,
    pub(super) chain_id: Option<u64>,
}

pub(super) struct Record {
    pub(super) network: String,
    pub(super) contract: String,
    pub(super) address: Address,
}

type Networks = BTreeMap<String, Network>;

/// foundry.toml's `rpc_endpoints`. A URL that may hold a key becomes a variable.
pub(super) fn endpoints(foundry: &toml::Value) -> Networks {
    let listed = foundry
        .get("rpc_endpoints")
        .and_then(toml::Value::as_table)
        .into_iter()
        .flatten();
    let networks = listed.map(|(name, endpoint)| {
        let name = Some(word(name))
            .filter(|name| name != "local")
            .unwrap_or("localhost".to_owned());
        let url = endpoint
            .as_str()
            .or_else(|| endpoint.get("endpoint").or(endpoint.get("url"))?.as_str());
        let is_harmless = |url: &&str| {
            url.contains("${")
                || url.trim_end_matches('/').matches('/').count() == 2 && !url.contains(['@', '?'])
        };
        let url = url
            .filter(is_harmless)
            .map_or_else(|| variable(&name), str::to_owned);
        (
            name,
            Network {
                url,
                chain_id: None,
            },
        )
    });
    networks.collect()
}

/// Every recorded deployment, oldest first. The networks that they are on are added to `networks`.
pub(super) fn deployments(networks: &mut Networks) -> Vec<Record> {
    let mut records = Vec::new();
    let mut add = |name: Option<String>, chain_id: Option<u64>, contract: &str, text: &Value| {
        // A development chain is long gone.
        let chain_id = chain_id.filter(|id| ![31337, 1337].contains(id))?;
        let address = address::parse(text.as_str()?).ok()?;
        let network = name.unwrap_or_else(|| short_name(chain_id));
        let entry = networks.entry(network.clone()).or_insert_with(|| Network {
            url: variable(&network),
            chain_id: None,
        });
        (*entry.chain_id.get_or_insert(chain_id) == chain_id).then(|| {
            records.push(Record {
                network,
                contract: contract.to_owned(),
                address,
            })
        })
    };

    let chains = children(Path::new("broadcast"))
        .into_iter()
        .flat_map(|script| children(&script));
    let mut runs: Vec<Value> = chains
        .map(|chain| json(&chain.join("run-latest.json")))
        .collect();
    runs.sort_by_key(|run| run["timestamp"].as_u64());
    for run in &runs {
        let transactions = run["transactions"].as_array().into_iter().flatten();
        for made in transactions.filter(|tx| {
            tx["transactionType"]
                .as_str()
                .is_some_and(|kind| kind.starts_with("CREATE"))
        }) {
            add(
                None,
                run["chain"].as_u64(),
                made["contractName"].as_str().unwrap_or_default(),
                &made["contractAddress"],
            );
        }
    }
    for chain in children(Path::new("ignition/deployments")) {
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
            );
        }
    }
    for network in children(Path::new("deployments")) {
        let chain_id = json(&network.join(".chainId")).as_u64();
        for file in children(&network) {
            let called = Some(word(&name(&network))).filter(|name| name != "local");
            add(
                called,
                chain_id,
                name(&file).trim_end_matches(".json"),
                &json(&file)["address"],
            );
        }
    }
    records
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
