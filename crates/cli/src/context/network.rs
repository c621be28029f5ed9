//! Which chain a command works on.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use abide_chain::{Embedded, Provider, ReadAhead, RpcRequest, Transport};
use abide_primitives::{U256, keccak256};
use abide_project::NetworkEntry;

use super::Context;
use super::fees::{count, flag};
use crate::settings::{LOCAL, Setting, kept};
use crate::{Error, Result};

const URL_VARIABLES: [&str; 2] = ["ETH_RPC_URL", "WEB3_PROVIDER_URL"];
const DATABASE: &str = "chain.sqlite";

enum Endpoint {
    Embedded,
    Url(Setting),
    Supplied(Arc<dyn Transport>),
}

/// The chain that the settings choose. Knowing it takes no connection.
pub struct Network {
    name: Option<String>,
    endpoint: Endpoint,
    /// Each chain id that a setting insists on, with the setting's name.
    expected: Vec<(u64, String)>,
    is_fork: bool,
}

impl std::fmt::Debug for Network {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Network")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}

impl Network {
    /// The name given to `--network`, if any.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether this is the embedded chain.
    pub fn is_local(&self) -> bool {
        matches!(self.endpoint, Endpoint::Embedded)
    }

    /// Whether this is a local copy of the network, which `--fork` asks for.
    pub(crate) fn is_fork(&self) -> bool {
        self.is_fork
    }

    /// Whether a send here is real: it is neither the embedded chain nor a fork.
    pub(crate) fn is_real(&self) -> bool {
        !self.is_local() && !self.is_fork
    }

    /// A name for a folder that tells networks apart with no node to ask, and shows no URL.
    pub(super) fn folder_name(&self) -> String {
        let hashed =
            |kind: &str, text: &str| format!("{kind}.{:.16}", format!("{:x}", keccak256(text)));
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
        match (&self.name, &self.endpoint) {
            (Some(name), _) if !name.is_empty() && name.chars().all(is_plain) => name.clone(),
            (Some(name), _) => hashed("network", name),
            (None, Endpoint::Url(url)) => hashed("url", url.value.trim()),
            (None, _) => "program.node".to_owned(),
        }
    }

    /// The chain's id, where that is known without asking a node.
    pub fn chain_id(&self) -> Option<u64> {
        let expected = self.expected.first().map(|(id, _)| *id);
        expected.or(self.is_local().then_some(Embedded::CHAIN_ID))
    }

    /// Refuses a chain other than the one that the settings insist on.
    pub(super) fn check(&self, actual: impl Fn() -> Result<u64>) -> Result<()> {
        for (expected, origin) in &self.expected {
            let actual = actual()?;
            if actual != *expected {
                let found = if self.is_local() {
                    format!("no RPC URL is set and the embedded chain is {actual}")
                } else {
                    format!("the node is on chain {actual}")
                };
                return Err(Error::input(format!(
                    "{origin} asks for chain {expected}, but {found}"
                )));
            }
        }
        Ok(())
    }
}

impl Context {
    /// The chain that the settings choose.
    pub fn network(&self) -> Result<&Network> {
        kept(&self.network, || self.choose_network()).map_err(Error::general)
    }

    /// The connection to that chain. A node on another chain than the one asked for is refused.
    pub fn provider(&self) -> Result<&Provider> {
        let provider = self.connection()?;
        let checked = self.network()?.check(|| Ok(provider.chain_id()?));
        checked.map(|()| provider).map_err(Error::general)
    }

    /// Begins a read-ahead for every user of [`provider`](Self::provider), if the chain is a node's.
    /// It sends nothing, and leaves any bad setting to be reported where it is needed.
    pub(crate) fn read_ahead(&self) -> Option<ReadAhead> {
        self.network().ok().filter(|network| network.is_real())?;
        Some(self.connection().ok()?.read_ahead())
    }

    /// Names requests that the command is going to make. Within a read-ahead they travel with the
    /// next one, which may be the check of the chain's id.
    pub(crate) fn prefetch(&self, requests: impl IntoIterator<Item = RpcRequest>) {
        if let Some(node) = self.read_ahead() {
            node.prefetch(requests);
        }
    }

    /// The provider, before the chain's id is checked.
    fn connection(&self) -> Result<&Provider> {
        kept(&self.provider, || {
            let provider = match self.fork()? {
                Some(fork) => fork.provider(),
                None if self.network()?.is_local() => {
                    return Ok(self.reach_network()?.with_lock_dir(self.lock_folder()?));
                }
                None => self.reach_network()?,
            };
            let seconds = flag("--timeout", &self.flags.timeout)
                .map(count)
                .transpose()?;
            // A clone of a read-ahead joins each later one, and so do its own clones.
            let provider = Provider::clone(&provider.read_ahead());
            let provider = provider.with_lock_dir(self.lock_folder()?);
            Ok(seconds
                .into_iter()
                .map(Duration::from_secs)
                .fold(provider, Provider::with_timeout))
        })
        .map_err(Error::general)
    }

    /// Connects to the chosen network itself, which under `--fork` is only the fork's to read.
    pub(super) fn reach_network(&self) -> Result<Provider> {
        let network = self.network()?;
        Ok(match &network.endpoint {
            Endpoint::Embedded => {
                network.check(|| Ok(Embedded::CHAIN_ID))?;
                self.observed(Provider::new(self.embedded_chain()?))
            }
            Endpoint::Url(url) => self.connect(url, self.credentials(self.own_network()?)?)?,
            Endpoint::Supplied(transport) => {
                self.observed(Provider::from_arc(Arc::clone(transport)))
            }
        })
    }

    /// The chosen network's entry, unless `--rpc-url` replaces the node that its headers are for.
    fn own_network(&self) -> Result<Option<&NetworkEntry>> {
        let Some(name) = &self.flags.network else {
            return Ok(None);
        };
        let entry = self.project()?.network(name)?;
        Ok(Some(entry).filter(|entry| entry.rpc_url.is_none() || self.flags.rpc_url.is_none()))
    }

    /// The project's embedded chain, whichever chain the settings choose.
    pub fn embedded_chain(&self) -> Result<Embedded> {
        Embedded::open(self.state_folder()?.join(DATABASE)).map_err(Error::failed)
    }

    /// Where nonce locks are kept. One account on a real chain may be used from many projects at
    /// once, so those locks belong to the user.
    pub(crate) fn lock_folder(&self) -> Result<PathBuf> {
        let home = std::env::home_dir().filter(|home| home.is_dir());
        Ok(match home {
            Some(home) if self.network()?.is_real() => home.join(".cache/abide/locks"),
            _ => self.own_folder()?.join("locks"),
        })
    }

    /// Refuses to sign `what` for another chain than `--chain-id` or `--network` names. It needs
    /// no URL, as the machine that signs may have none.
    pub(crate) fn refuse_other_chain(&self, what: &str, chain_id: U256) -> Result<()> {
        let given = flag("--chain-id", &self.flags.chain_id)
            .map(count)
            .transpose()?;
        let named = match self.flags.network.as_deref() {
            None => None,
            Some(LOCAL) => Some(Embedded::CHAIN_ID),
            Some(name) => self
                .project()?
                .network(name)?
                .chain_id
                .as_ref()
                .map(|id| *id.get_ref()),
        };
        for (option, asked) in [("--chain-id", given), ("--network", named)] {
            if let Some(asked) = asked.filter(|&asked| U256::from(asked) != chain_id) {
                return Err(Error::input(format!(
                    "{option} asks for chain {asked}, but {what} is for chain {chain_id}"
                )));
            }
        }
        Ok(())
    }

    fn choose_network(&self) -> Result<Network> {
        let name = self.flags.network.clone();
        let url = flag("--rpc-url", &self.flags.rpc_url);
        let mut expected = Vec::from_iter(flag("--chain-id", &self.flags.chain_id));
        let endpoint = match (name.as_deref(), url) {
            (Some(LOCAL), Some(_)) => {
                return Err(Error::usage(
                    "--network local is the embedded chain, so it cannot have an --rpc-url",
                ));
            }
            (Some(LOCAL), None) => {
                // Reading the file refuses a `[networks.local]`, which may be what was meant.
                self.project()?;
                Endpoint::Embedded
            }
            (Some(name), url) => {
                let (project, mut url) = (self.project()?, url);
                let entry = project.network(name)?;
                match &entry.chain_id {
                    Some(id) => expected.push(Setting::new(
                        project.place(id.span()),
                        &id.get_ref().to_string(),
                    )),
                    None if expected.is_empty() => {
                        expected.extend(self.environment()?.get("NETWORK_ID")?)
                    }
                    None => {}
                }
                if url.is_none() {
                    url = entry.rpc_url.as_ref().map_or_else(
                        || self.url_variable(),
                        |url| self.project_setting(url).map(Some),
                    )?;
                }
                Endpoint::Url(url.ok_or_else(|| {
                    Error::input(format!("the network {name} has no rpc-url"))
                        .with_hint("give it one, or pass --rpc-url")
                })?)
            }
            (None, url) => {
                if expected.is_empty() {
                    expected.extend(self.environment()?.get("NETWORK_ID")?);
                }
                match (url, &self.supplied.transport) {
                    (Some(url), _) => Endpoint::Url(url),
                    (None, Some(transport)) => Endpoint::Supplied(Arc::clone(transport)),
                    (None, None) => self
                        .url_variable()?
                        .map_or(Endpoint::Embedded, Endpoint::Url),
                }
            }
        };
        if let Endpoint::Url(url) = &endpoint
            && url.value.trim().is_empty()
        {
            return Err(url.fault("the RPC URL is empty").with_hint(
                "set it to a node's URL, or pass --network local for the embedded chain",
            ));
        }
        let expected = expected.into_iter().map(|setting| {
            let origin = setting.origin.clone();
            Ok((count(setting)?, origin))
        });
        if self.flags.fork && matches!(endpoint, Endpoint::Embedded) {
            return Err(Error::input("--fork copies a network, and none is chosen")
                .with_hint("pass --network or --rpc-url; the embedded chain is local already"));
        }
        Ok(Network {
            is_fork: self.flags.fork,
            name,
            endpoint,
            expected: expected.collect::<Result<_>>()?,
        })
    }

    fn url_variable(&self) -> Result<Option<Setting>> {
        let mut urls = self.environment()?.rivals(&URL_VARIABLES)?;
        match urls.as_slice() {
            [a, b] if a.value != b.value => Err(Error::input(format!(
                "{} and {} name different nodes",
                a.origin, b.origin
            ))
            .with_hint("unset one, or pass --rpc-url")),
            _ => Ok(urls.pop()),
        }
    }
}
