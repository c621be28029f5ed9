//! A contract's description from its address alone.

mod cache;
mod description;
mod diamond;
mod error;
mod guess;
mod service;
mod verification;

use std::fmt;
use std::path::PathBuf;

use abide_artifact::Artifact;
use abide_primitives::Address;

use self::cache::Cache;
pub use self::description::{Description, Part, Role};
pub use self::error::LookupError;
pub use self::guess::Guess;
use self::service::{Reply, Service};
pub use self::verification::{Verification, Verified};

type Result<T, E = LookupError> = std::result::Result<T, E>;

/// Asks verification services what is at an address. It asks only those that it is given.
///
/// A reply is a stranger's text. Its source is parsed in memory, and never written out or compiled.
///
/// ```no_run
/// use abide_chain::{BlockId, Provider};
/// use abide_project::Lookup;
///
/// let provider = Provider::connect("http://127.0.0.1:8545")?;
/// let lookup = Lookup::new().with_sourcify(Lookup::SOURCIFY_URL)?;
/// let usdc = "0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48".parse()?;
/// let description = lookup.describe(&provider, usdc, BlockId::Latest, |_| None)?;
/// assert!(description.artifact.interface().function("transfer").is_ok());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Lookup {
    services: Vec<Service>,
    cache: Option<PathBuf>,
}

impl Lookup {
    /// The URL of Sourcify's public server.
    pub const SOURCIFY_URL: &'static str = "https://sourcify.dev/server";
    /// The URL of Etherscan's API for all chains.
    pub const ETHERSCAN_API_URL: &'static str = "https://api.etherscan.io/v2/api";

    /// Creates a look-up with no service and no cache.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a Sourcify server. Services are asked in the order in which they are added.
    ///
    /// # Errors
    ///
    /// Fails if `url` is not an HTTP URL.
    pub fn with_sourcify(mut self, url: &str) -> Result<Self> {
        self.services.push(Service::new(url, None)?);
        Ok(self)
    }

    /// Adds Etherscan, or an explorer with its API, such as Blockscout.
    ///
    /// # Errors
    ///
    /// Fails if `url` is not an HTTP URL.
    pub fn with_etherscan(mut self, url: &str, key: &str) -> Result<Self> {
        self.services.push(Service::new(url, Some(key))?);
        Ok(self)
    }

    /// Keeps replies in this folder, by chain, address and code hash.
    #[must_use]
    pub fn with_cache(mut self, folder: impl Into<PathBuf>) -> Self {
        self.cache = Some(folder.into());
        self
    }

    /// Returns the verified contract whose `code` is at `address`. No proxy is followed.
    ///
    /// That no service has it is remembered for an hour, so this suits the many addresses of a trace.
    ///
    /// # Errors
    ///
    /// Fails if a service fails and no other has the contract.
    pub fn verified(
        &self,
        chain_id: u64,
        address: Address,
        code: &[u8],
    ) -> Result<Option<Verified>> {
        self.find(chain_id, address, code, true)
    }

    fn find(
        &self,
        chain_id: u64,
        address: Address,
        code: &[u8],
        trusts_absence: bool,
    ) -> Result<Option<Verified>> {
        let cache = self
            .cache
            .as_ref()
            .map(|folder| Cache::new(folder, chain_id, address, code));
        let read = |reply: &Reply| reply.read(address);
        if let Some(found) = cache
            .as_ref()
            .and_then(Cache::reply)
            .and_then(|reply| read(&reply).ok())
        {
            return Ok(Some(found));
        }
        let asked: Vec<String> = self.services.iter().map(Service::to_string).collect();
        if asked.is_empty()
            || trusts_absence && cache.as_ref().is_some_and(|cache| cache.is_absent(&asked))
        {
            return Ok(None);
        }
        let mut failure = None;
        for service in &self.services {
            let answer = service.ask(chain_id, address);
            match answer.and_then(|reply| reply.map(|reply| Ok((read(&reply)?, reply))).transpose())
            {
                Ok(Some((found, reply))) => {
                    cache.inspect(|cache| cache.keep(&reply));
                    return Ok(Some(found));
                }
                Ok(None) => {}
                Err(error) => failure = Some(error.after(failure)),
            }
        }
        if failure.is_none() {
            cache.inspect(|cache| cache.keep_absence(&asked));
        }
        failure.map_or(Ok(None), Err)
    }
}

// A service's URL holds its key.
impl fmt::Debug for Lookup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lookup")
            .field("cache", &self.cache)
            .finish_non_exhaustive()
    }
}

/// The artifact of code that nothing describes.
fn unverified(address: Address) -> Artifact {
    Artifact::new(address.to_string(), Default::default())
}
