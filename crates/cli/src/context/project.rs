//! The project's named contracts, and their addresses on the chosen chain.

use abide_chain::{BlockId, ChainError, RpcRequest, TransportError};
use abide_primitives::{Address, address};
use abide_project::{
    Chain, ContractEntry, Deployments, KnownContract, Located, Project, Source, is_contract_name,
};

use super::names::DEV_CHAINS;
use super::{Context, Network};
use crate::settings::{LOCAL, Setting, kept};
use crate::{Error, Result};

impl Context {
    /// The names of the contracts in `abide.toml` that have a source.
    pub fn contracts(&self) -> Result<Vec<&str>> {
        let contracts = self
            .project()?
            .contracts()
            .filter(|(_, entry)| entry.source.is_some());
        Ok(contracts.map(|(name, _)| name).collect())
    }

    pub(crate) fn project(&self) -> Result<&Project> {
        kept(&self.project, || {
            let project = Project::open(self.root()?)?;
            project.code_page().inspect(crate::console::watch_code_page);
            Ok(project)
        })
    }

    /// The entry that `word` names. The file is read only if the word could be a name.
    pub(crate) fn entry(&self, word: &str) -> Result<Option<&ContractEntry>> {
        if is_contract_name(word) {
            Ok(self.project()?.contract(word))
        } else {
            Ok(None)
        }
    }

    pub(crate) fn project_setting(&self, text: &Located) -> Result<Setting> {
        let (project, environment) = (self.project()?, self.environment()?);
        Ok(Setting {
            value: project.expand(text, |name| environment.get(name))?,
            origin: project.place(text.span()),
        })
    }

    /// Where the contract of an entry is described.
    pub(crate) fn entry_source(&self, name: &str, entry: &ContractEntry) -> Result<Source> {
        let source = entry.source.as_ref().ok_or_else(|| {
            Error::input(format!(
                "abide.toml gives {name} no source, so it is only an address"
            ))
        })?;
        let source = self.project_setting(source)?;
        Ok(Source::parse(&source.value, self.root()?))
    }

    /// The remembered deployments of every chain.
    pub(crate) fn deployments(&self) -> Result<Deployments> {
        Ok(Deployments::in_folder(self.deployments_folder()?))
    }

    /// The chosen chain, as deployments are remembered under it.
    pub(crate) fn deployment_chain(&self) -> Result<Chain> {
        let provider = self.provider()?;
        let chain = Chain::new(provider.chain_id()?);
        match provider.genesis_hash() {
            Ok(hash) => Ok(chain.with_genesis_hash(hash)),
            // Some nodes have no block 0. The hash of each deployment's code is still checked.
            Err(ChainError::Reply { .. } | ChainError::Transport(TransportError::Rpc(_))) => {
                Ok(chain)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Queues what checking the remembered deployments will ask: the genesis block, and on a
    /// development chain, which may have been restarted, their code.
    pub(crate) fn prefetch_deployments(&self) {
        let (Some(node), Ok(deployments)) = (self.read_ahead(), self.deployments()) else {
            return;
        };
        if deployments.keys().is_ok_and(|keys| !keys.is_empty()) {
            node.prefetch([RpcRequest::chain_id(), RpcRequest::block(0.into())]);
            let known = self.network().ok().and_then(Network::chain_id);
            let ids = DEV_CHAINS
                .into_iter()
                .filter(|&id| known.is_none_or(|known| known == id));
            let records = ids.flat_map(|id| deployments.on(Chain::new(id)).unwrap_or_default());
            node.prefetch(
                records.map(|(_, record)| RpcRequest::code(record.address, BlockId::Latest)),
            );
        }
    }

    /// Lists the contracts that `abide.toml` and remembered deployments place on the chosen chain.
    /// No artifact is loaded, and the node is asked only which chain it is on.
    pub(crate) fn known_contracts(&self) -> Result<Vec<KnownContract>> {
        let (project, deployments) = (self.project()?, self.deployments()?);
        let remembered = match deployments.keys()?.is_empty() {
            true => Vec::new(),
            false => deployments.on(self.deployment_chain()?)?,
        };
        let has_addresses = project
            .contracts()
            .any(|(_, entry)| !entry.address.is_empty());
        let network = match has_addresses {
            true => self.network_name(false)?,
            false => None,
        };
        Ok(project.known_among(remembered, network, |name| self.variable(name).ok()?))
    }

    /// The entry's address on the chosen chain, if it has one there.
    pub(crate) fn configured_address(
        &self,
        entry: &ContractEntry,
        offline: bool,
    ) -> Result<Option<Address>> {
        if entry.address.is_empty() {
            return Ok(None);
        }
        let Some(text) = self
            .network_name(offline)?
            .and_then(|network| entry.address.get(network))
        else {
            return Ok(None);
        };
        let setting = self.project_setting(text)?;
        let address = match setting.value.ends_with(".eth") {
            true => self
                .names(offline)
                .parse_address(&setting.value)
                .map_err(|e| e.within(&setting.origin))?,
            false => address::parse(&setting.value).map_err(|error| setting.fault(error))?,
        };
        if address.is_zero() {
            Err(setting.fault("it is the zero address"))
        } else {
            Ok(Some(address))
        }
    }

    /// The network in `abide.toml` that the chosen chain is. A bare URL is taken for the
    /// one network that states the node's chain id.
    fn network_name(&self, offline: bool) -> Result<Option<&str>> {
        let (network, project) = (self.network()?, self.project()?);
        if network.name().is_some() || network.is_local() {
            return Ok(network.name().or(Some(LOCAL)));
        }
        let ask = || {
            Ok::<_, Error>(
                self.names(offline)
                    .online("the network")
                    .map_err(|error| error.with_hint("name it with --network"))?
                    .provider()?
                    .chain_id()?,
            )
        };
        let id = network.chain_id().map_or_else(ask, Ok)?;
        Ok(project.network_with_id(id))
    }
}
