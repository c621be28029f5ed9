//! Every contract that a project knows on one chain.

use abide_primitives::{Address, B256, address};

use crate::deployments::ENTRY_PREFIX;
use crate::error::{ProjectError, Result};
use crate::{Chain, Deployment, Located, Project, Source};

/// A contract that a project knows the address of. Its artifact is not loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KnownContract {
    /// The contract's name in `abide.toml` if it has one, and otherwise its name in Solidity.
    pub name: String,
    /// Whether [`name`](Self::name) is from `abide.toml`.
    pub is_named: bool,
    /// The contract's address.
    pub address: Address,
    /// Where to load it from. An entry of `abide.toml` may have only an address.
    pub source: Option<Source>,
    /// For a remembered deployment, the Keccak hash of its code. If other code is at the address,
    /// the chain was restarted and the record is stale.
    pub code_hash: Option<B256>,
}

impl Project {
    /// Lists the contracts that have an address on `chain`: those of `abide.toml`, then the
    /// remembered deployments. No address comes twice, no artifact is read and no node is asked.
    ///
    /// `network` is the network of `abide.toml` to take addresses from, and defaults to the one
    /// [with that chain id](Self::network_with_id). An address that is an ENS name, is malformed, or
    /// needs a variable that `variable` lacks is left out.
    ///
    /// ```
    /// use abide_project::{Chain, Project};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let root = folder.path();
    /// let config = r#"
    ///     networks.mainnet.chain-id = 1
    ///     [contracts.usdc]
    ///     source = "erc20"
    ///     address.mainnet = "0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48"
    /// "#;
    /// std::fs::write(root.join("abide.toml"), config)?;
    /// let known = Project::open(root)?.known_contracts(Chain::new(1), None, |_| None)?;
    /// assert_eq!(known[0].name, "usdc");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if `.abide/deployments.json` is damaged or is of a newer format.
    pub fn known_contracts(
        &self,
        chain: Chain,
        network: Option<&str>,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Result<Vec<KnownContract>> {
        let network = network.or_else(|| self.network_with_id(chain.id));
        Ok(self.known_among(self.deployments().on(chain)?, network, variable))
    }

    /// Lists contracts as [`known_contracts`](Self::known_contracts) does, with `deployments` in
    /// place of the remembered ones. With no `network`, `abide.toml` gives names and no addresses.
    pub fn known_among(
        &self,
        deployments: Vec<(String, Deployment)>,
        network: Option<&str>,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Vec<KnownContract> {
        let expand = |text: &Located| {
            let expanded = self.expand(text, |name| Ok::<_, ProjectError>(variable(name)));
            expanded.ok()
        };
        let (mut known, mut unplaced) = (Vec::new(), Vec::new());
        for (name, entry) in self.contracts() {
            let source = entry.source.as_ref().and_then(expand);
            let source = source.map(|text| Source::parse(&text, self.root()));
            let parsed = match (
                network.and_then(|network| entry.address.get(network)),
                &source,
            ) {
                (Some(text), _) => expand(text).and_then(|text| address::parse(&text).ok()),
                (None, Some(Source::Address(own))) if entry.address.is_empty() => {
                    address::parse(own).ok()
                }
                (None, _) => {
                    unplaced.extend(source.map(|source| (name, source)));
                    continue;
                }
            };
            known.extend(parsed.map(|address| KnownContract {
                name: name.to_owned(),
                is_named: true,
                address,
                source,
                code_hash: None,
            }));
        }
        for (key, deployment) in &deployments {
            known.push(self.remembered(key, deployment, &unplaced));
        }
        // Of two names for one address, the one that can be loaded says more.
        known.sort_by_key(|contract| contract.source.is_none());
        let mut seen = std::collections::HashSet::new();
        known.retain(|contract| !contract.address.is_zero() && seen.insert(contract.address));
        known
    }

    /// Describes a deployment. `unplaced` has the entries with no address on this network, which
    /// are the only ones whose names lead to remembered deployments.
    fn remembered(
        &self,
        key: &str,
        deployment: &Deployment,
        unplaced: &[(&str, Source)],
    ) -> KnownContract {
        let keyed_entry = key
            .strip_prefix(ENTRY_PREFIX)
            .filter(|_| !key.contains(':'));
        let spelt = deployment.source.as_deref().unwrap_or(key);
        let contract = spelt.rsplit(':').next().unwrap_or(spelt);
        let is_own = |(name, source): &&(&str, Source)| {
            let stem = || source.path()?.file_stem()?.to_str();
            let meant = source.name().and_then(|name| name.rsplit(':').next());
            let could_be =
                deployment.entry.as_deref() == Some(name) || meant.or_else(stem) == Some(contract);
            keyed_entry == Some(name)
                || could_be
                    && self
                        .deployment_key(Some(name), Some(source), contract)
                        .as_deref()
                        == Some(key)
        };
        let entry = unplaced.iter().find(is_own);
        let recorded = Some(Source::parse(spelt, self.root()))
            .filter(|source| source.path().is_some_and(|path| path.is_file()));
        KnownContract {
            name: entry.map_or(contract, |(name, _)| name).to_owned(),
            is_named: entry.is_some(),
            address: deployment.address,
            source: recorded.or_else(|| entry.map(|(_, source)| source.clone())),
            code_hash: deployment.code_hash,
        }
    }
}
