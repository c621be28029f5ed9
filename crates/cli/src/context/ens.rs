//! Which chain an ENS name is looked up on.

use abide_chain::{ConnectOptions, Ens, EnsError, Provider};
use abide_primitives::Address;

use super::Context;
use super::names::DEV_CHAINS;
use crate::settings::kept;
use crate::{Error, Result};

const MAINNET: u64 = 1;
/// Sepolia and Holesky, which have an ENS of their own.
const TESTNETS: [u64; 2] = [11_155_111, 17_000];

impl Context {
    /// Returns the address that `name` has on the chosen chain.
    pub(super) fn resolve_ens(&self, name: &str) -> Result<Address> {
        let provider = self.provider()?;
        let chain_id = provider.chain_id()?;
        let here = || Ens::new(provider.clone(), Ens::REGISTRY).resolve(name);
        let is_testnet = TESTNETS.contains(&chain_id);
        if chain_id == MAINNET || is_testnet {
            return here().map_err(ens_error);
        }
        // A developer may have deployed or forked ENS.
        if DEV_CHAINS.contains(&chain_id) {
            match here() {
                Err(EnsError::NoRegistry(_)) => {}
                outcome => return outcome.map_err(ens_error),
            }
        }
        match kept(&self.ens_provider, || self.connect_to_ens())? {
            Some(mainnet) => Ens::new(mainnet.clone(), Ens::REGISTRY).resolve_on(name, chain_id),
            None => here(),
        }
        .map_err(ens_error)
    }

    /// Connects to `ENS_RPC_URL`, or else to the project's network with chain id 1. The variables
    /// with headers and a JWT are meant for the chosen node, and are not sent to this one.
    fn connect_to_ens(&self) -> Result<Option<Provider>> {
        let (url, options) = match self.setting("ENS_RPC_URL")? {
            Some(url) => (url, ConnectOptions::new()),
            None => {
                let mut networks = self.project()?.networks();
                let mainnet = networks.find_map(|(_, entry)| {
                    let id = entry.chain_id.as_ref().map(|id| *id.get_ref());
                    Some((
                        entry,
                        entry.rpc_url.as_ref().filter(|_| id == Some(MAINNET))?,
                    ))
                });
                let Some((entry, url)) = mainnet else {
                    return Ok(None);
                };
                let headers = self.network_headers(entry)?;
                (
                    self.project_setting(url)?,
                    super::connection::with_headers(&headers),
                )
            }
        };
        let provider = self.connect(&url, options)?;
        let id = provider
            .chain_id()
            .map_err(|e| Error::from(e).within(&url.origin))?;
        if id != MAINNET && !TESTNETS.contains(&id) {
            return Err(url.fault(format_args!(
                "ENS is on chain 1, and this node is on chain {id}"
            )));
        }
        Ok(Some(provider))
    }
}

fn ens_error(error: EnsError) -> Error {
    match error {
        EnsError::Gateway { .. } => Error::failed(error),
        EnsError::NoRegistry(_) => Error::from(error).with_hint(
            "to look it up on mainnet, set ENS_RPC_URL, or add a network with chain-id = 1 to abide.toml",
        ),
        other => other.into(),
    }
}
