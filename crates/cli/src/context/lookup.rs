//! Contracts by address: which services are asked, and what is said of their answers.

use abide_artifact::{Artifact, Caveat};
use abide_chain::{BlockId, ProxyKind};
use abide_primitives::Address;
use abide_project::{Description, Lookup, LookupError, Part, Role, Source};

use super::{Context, chain_name};
use crate::{Error, Result, Style, Text};

/// No public service knows these chains, so their addresses are not given away to one.
const DEV_CHAINS: [u64; 2] = [31337, 1337];

impl Context {
    /// Describes the contract at an address or ENS name, and says where the description came from.
    pub(crate) fn describe(&self, text: &str) -> Result<Description> {
        let address = self.address(text)?;
        let (provider, block) = (self.provider()?, self.block()?.unwrap_or_default());
        let described = self
            .services()?
            .describe(provider, address, block, |at| self.own_artifact(at));
        let description = described.map_err(|error| match error {
            LookupError::NoCode { .. } => self.no_contract(address),
            LookupError::Chain(error) => error.into(),
            _ => Error::failed(error).with_hint(
                "a function in cast's form, such as 'balanceOf(address)(uint256)', needs no description",
            ),
        })?;
        self.note(provenance(&description));
        for caveat in description.artifact.caveats() {
            match caveat {
                Caveat::Proxy { implementation, .. } if *implementation == address => {}
                Caveat::Proxy { implementation, .. } => self.warn(format!(
                    "the explorer calls this a proxy for {implementation}, which the chain does not confirm; to use that contract's functions, give its address with --at {address}"
                )),
                Caveat::UnnamedEntries { .. } => self.warn(caveat),
                _ => {}
            }
        }
        Ok(description)
    }

    /// Describes the code at `address` for `--lookup`. A failure costs only the names.
    pub(crate) fn look_up(&self, address: Address) -> Option<Artifact> {
        let find = || {
            let provider = self.provider()?;
            let code = provider.code(address, BlockId::Latest)?;
            // A service that has failed once would only make each further address wait.
            let lookup = if self.has_lookup_failed.get() {
                self.cache_only()
            } else {
                self.services()?
            };
            match code.is_empty() {
                true => Ok(None),
                false => lookup
                    .verified(provider.chain_id()?, address, &code)
                    .map_err(Error::failed),
            }
        };
        let found = find().inspect_err(|error| {
            if !self.has_lookup_failed.replace(true) {
                self.warn(format!("--lookup: {error}"));
            }
        });
        let found = found.ok()??;
        let mut line = Text::new();
        line.styled(
            Style::Dim,
            format_args!("{address} is {}, from {found}", found.artifact.name()),
        );
        self.note(line);
        Some(found.artifact)
    }

    /// Whether `--lookup` was given.
    pub(crate) fn looks_up(&self) -> bool {
        self.flags.lookup
    }

    /// Loads a contract that only lends its names. No service is asked without `--lookup`.
    pub(crate) fn load_bystander(&self, source: &Source) -> Result<Artifact> {
        let Source::Address(text) = source else {
            return Ok(source.load()?);
        };
        let lookup = if self.looks_up() {
            self.services()?
        } else {
            self.cache_only()
        };
        let described = lookup.describe(
            self.provider()?,
            self.address(text)?,
            BlockId::Latest,
            |_| None,
        );
        Ok(described.map_err(Error::failed)?.artifact)
    }

    fn cache_only(&self) -> Lookup {
        let folder = super::solc::cache_folder();
        folder.into_iter().fold(Lookup::new(), Lookup::with_cache)
    }

    fn services(&self) -> Result<Lookup> {
        let is_public = !DEV_CHAINS.contains(&self.provider()?.chain_id()?);
        // A variable that is set and empty turns its service off.
        let setting = |name, default: Option<&str>| {
            let value = self.environment()?.get(name)?.map(|setting| setting.value);
            let value = value.or_else(|| Some(default.filter(|_| is_public)?.to_owned().into()));
            Ok::<_, Error>(value.filter(|value| !value.trim().is_empty()))
        };
        let mut lookup = self.cache_only();
        if let Some(url) = setting("SOURCIFY_URL", Some(Lookup::SOURCIFY_URL))? {
            lookup = lookup
                .with_sourcify(&url)
                .map_err(|error| Error::input(error).within("SOURCIFY_URL"))?;
        }
        if let Some(key) = setting("ETHERSCAN_API_KEY", None)?
            && let Some(url) = setting("ETHERSCAN_API_URL", Some(Lookup::ETHERSCAN_API_URL))?
        {
            lookup = lookup
                .with_etherscan(&url, &key)
                .map_err(|error| Error::input(error).within("ETHERSCAN_API_URL"))?;
        }
        Ok(lookup)
    }

    /// What the project itself has for an address.
    fn own_artifact(&self, address: Address) -> Option<Artifact> {
        let known = self.known_contracts().ok()?;
        let known = known
            .into_iter()
            .find(|contract| contract.address == address)?;
        let code = || self.provider().ok()?.code(address, BlockId::Latest).ok();
        let stands = known
            .code_hash
            .is_none_or(|hash| code().map(abide_primitives::keccak256) == Some(hash));
        known.source.filter(|_| stands)?.load().ok()
    }

    fn no_contract(&self, address: Address) -> Error {
        let chain = chain_name(self).unwrap_or_else(|_| "this chain".to_owned());
        let error = Error::input(format!(
            "no contract is at {address} on {chain}: the address has no code"
        ));
        match self.network().is_ok_and(super::Network::is_local) {
            true => error.with_hint("pass --rpc-url URL or --network NETWORK, or set ETH_RPC_URL"),
            false => error,
        }
    }
}

/// A line for each contract that answers at the address, with where its description came from.
fn provenance(description: &Description) -> Text {
    let mut text = Text::new();
    for part in &description.parts {
        let what = match (&part.role, part.artifact()) {
            (Role::Proxy(kind), _) => format!("{} for", proxy_kind(*kind)),
            (Role::Diamond, _) => format!("an EIP-2535 diamond: {}", origin(part)),
            (Role::Facet(_), _) => format!("a facet: {}", origin(part)),
            _ => origin(part),
        };
        text.styled(Style::Dim, format_args!("{} is {what}", part.address))
            .newline();
    }
    text
}

fn origin(part: &Part) -> String {
    match (&part.verified, &part.supplied) {
        (Some(found), _) => format!("{}, from {found}", found.artifact.name()),
        (None, Some(own)) => format!("{}, from this project", own.name()),
        (None, None) => "not verified".to_owned(),
    }
}

fn proxy_kind(kind: ProxyKind) -> &'static str {
    match kind {
        ProxyKind::Eip1967 => "an EIP-1967 proxy",
        ProxyKind::Beacon => "a beacon proxy",
        ProxyKind::Clone => "a minimal proxy",
        ProxyKind::Safe => "a Safe's proxy",
        ProxyKind::Delegation => "an account with an EIP-7702 delegation, and so a proxy",
        _ => "a proxy",
    }
}
