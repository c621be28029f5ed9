//! The project's named contracts, and their addresses on the chosen chain.

use abide_primitives::{Address, address};

use super::Context;
use crate::settings::{ContractEntry, LOCAL, Located, Project, Setting, is_name, kept};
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
        kept(&self.project, || Project::read(self.root()?))
    }

    /// The entry that `word` names. The file is read only if the word could be a name.
    pub(crate) fn entry(&self, word: &str) -> Result<Option<&ContractEntry>> {
        if is_name(word) {
            Ok(self.project()?.contract(word))
        } else {
            Ok(None)
        }
    }

    pub(crate) fn project_setting(&self, text: &Located) -> Result<Setting> {
        self.project()?.setting(text, self.environment()?)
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

    /// The network in `abide.toml` that the chosen chain is. A bare URL is taken for one only if
    /// every network states its chain id, and that one alone has the node's.
    fn network_name(&self, offline: bool) -> Result<Option<&str>> {
        let (network, networks) = (self.network()?, self.project()?.networks());
        if network.name().is_some() || network.is_local() {
            return Ok(network.name().or(Some(LOCAL)));
        }
        let ask = || {
            Ok::<_, Error>(
                self.names(offline)
                    .online("the network")?
                    .provider()?
                    .chain_id()?,
            )
        };
        let id = network.chain_id().map_or_else(ask, Ok)?;
        let mut possible = networks.filter(|(_, entry)| {
            entry
                .chain_id
                .as_ref()
                .is_none_or(|own| *own.get_ref() == id)
        });
        let only = possible
            .next()
            .filter(|(_, entry)| entry.chain_id.is_some() && possible.next().is_none());
        Ok(only.map(|(name, _)| name))
    }
}
