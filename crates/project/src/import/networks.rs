//! The networks of a first `abide.toml`.

use abide_artifact::{Endpoint, Project};
use alloy_chains::NamedChain;

use super::naming::{first_free, kebab_case};

/// abide takes these for the node of any command, so they cannot stand for one network.
const GENERAL_VARIABLES: [&str; 2] = ["ETH_RPC_URL", "ENS_RPC_URL"];

#[derive(Debug)]
pub(super) struct Network {
    pub(super) name: String,
    /// A URL that may hold a key is replaced by a variable.
    pub(super) url: String,
    pub(super) chain_id: Option<u64>,
}

#[derive(Debug)]
pub(super) struct Networks {
    /// In order of name.
    networks: Vec<Network>,
    endpoints: Vec<Endpoint>,
}

impl Networks {
    /// The networks that `foundry.toml` and the Hardhat config name.
    pub(super) fn of(project: &Project) -> Self {
        let mut all = Self {
            networks: Vec::new(),
            endpoints: project.endpoints(),
        };
        let mut seen = Vec::new();
        for endpoint in all.endpoints.clone() {
            // A project with both tools names each network twice.
            if !seen.contains(&endpoint.name) {
                all.add(
                    &network_name(&endpoint.name),
                    Some(&endpoint),
                    endpoint.chain_id,
                );
                seen.push(endpoint.name);
            }
        }
        all
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Network> {
        self.networks.iter()
    }

    /// The networks that a record of this chain belongs to. `folder` is the name that
    /// hardhat-deploy kept it under. A network is added if there is none.
    pub(super) fn for_record(&mut self, chain_id: u64, folder: Option<&str>) -> Vec<String> {
        let wanted = folder.map(network_name);
        let mut names = Vec::new();
        for network in &mut self.networks {
            let is_meant = match &wanted {
                Some(name) => network.name == *name,
                None => network.chain_id.is_some() || chain_called(&network.name) == Some(chain_id),
            };
            if is_meant && *network.chain_id.get_or_insert(chain_id) == chain_id {
                names.push(network.name.clone());
            }
        }
        if names.is_empty() {
            let usual = NamedChain::try_from(chain_id)
                .ok()
                .map(|chain| kebab_case(chain.as_str()));
            let name = match wanted {
                // The config gives this name to another chain than the records do.
                Some(name) if self.iter().any(|network| network.name == name) => {
                    return self.for_record(chain_id, Some(&format!("{name}-{chain_id}")));
                }
                name => name
                    .or(usual)
                    .unwrap_or_else(|| format!("chain-{chain_id}")),
            };
            names.push(self.add(&name, None, Some(chain_id)));
        }
        names
    }

    fn add(&mut self, name: &str, endpoint: Option<&Endpoint>, chain_id: Option<u64>) -> String {
        let name = first_free(name, '-', |name| {
            self.iter().all(|other| other.name != name)
        });
        let is_harmless = |url: &&str| {
            url.contains("${")
                || url.trim_end_matches('/').matches('/').count() == 2 && !url.contains(['@', '?'])
        };
        let url = match endpoint
            .and_then(|own| own.url.as_deref())
            .filter(is_harmless)
        {
            Some(url) => url.to_owned(),
            None => format!("${{{}}}", self.new_variable(&name, endpoint)),
        };
        self.networks.push(Network {
            name: name.clone(),
            url,
            chain_id,
        });
        self.networks
            .sort_by(|one, other| one.name.cmp(&other.name));
        name
    }

    /// A variable that no other network reads. If one did, a fork's name could lead to the real chain.
    fn new_variable(&self, network: &str, own: Option<&Endpoint>) -> String {
        let is_free = |variable: &str| {
            let is_in = |url: &str| {
                url.split(|c: char| !c.is_alphanumeric() && c != '_')
                    .any(|word| word == variable)
            };
            let mut others = self
                .endpoints
                .iter()
                .filter(|other| own.is_none_or(|own| own.name != other.name));
            !others.any(|other| other.variables.iter().any(|read| read == variable))
                && !GENERAL_VARIABLES.contains(&variable)
                && !self.iter().any(|other| is_in(&other.url))
        };
        let usual = format!("{}_RPC_URL", network.to_uppercase().replace('-', "_"));
        match is_free(&usual) {
            true => usual,
            false => first_free(&format!("ABIDE_{usual}"), '_', is_free),
        }
    }
}

/// `local` is taken by the embedded chain.
fn network_name(name: &str) -> String {
    let name = Some(kebab_case(name)).filter(|name| name != crate::Project::LOCAL);
    name.unwrap_or_else(|| "localhost".to_owned())
}

/// The chain that a name such as `unichain-sepolia` or `base-mainnet` usually means.
fn chain_called(name: &str) -> Option<u64> {
    let name = name.strip_suffix("-mainnet").unwrap_or(name);
    let name = match name {
        "eth" | "ethereum" => "mainnet",
        "arb" | "arbitrum-one" | "arb1" => "arbitrum",
        "arb-sepolia" => "arbitrum-sepolia",
        "op" => "optimism",
        "op-sepolia" => "optimism-sepolia",
        other => other
            .strip_prefix("ethereum-")
            .or(other.strip_prefix("eth-"))
            .unwrap_or(other),
    };
    let spellings = [name.to_owned(), name.replace('-', "_")];
    spellings
        .iter()
        .find_map(|name| name.parse::<NamedChain>().ok())
        .map(u64::from)
}
