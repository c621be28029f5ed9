//! Finds a contract's address on the chosen chain, and remembers deployments.

use abide_artifact::{Artifact, SolcError};
use abide_chain::{BlockId, FileLock, Request};
use abide_explain::Registry;
use abide_primitives::{Address, B256, keccak256};
use abide_project::{ContractEntry, Deployment, Source};

use super::{Context, dev_key};
use crate::{Error, Result};

/// A contract, with all that decides where its address is looked for.
#[derive(Clone, Copy)]
pub(crate) struct Locator<'a> {
    pub(crate) context: &'a Context,
    pub(crate) artifact: &'a Artifact,
    pub(crate) source: Option<&'a Source>,
    /// The contract's name in `abide.toml`.
    pub(crate) name: Option<&'a str>,
}

impl Context {
    /// The address of an entry of `abide.toml` that states none for the chosen chain.
    pub(super) fn locate_entry(&self, name: &str, entry: &ContractEntry) -> Result<Address> {
        let source = self.entry_source(name, entry)?;
        // Its address is known without its description.
        let artifact = match source {
            Source::Address(_) => Artifact::new(name, Default::default()),
            _ => source.load()?,
        };
        let locator = Locator {
            context: self,
            artifact: &artifact,
            source: Some(&source),
            name: Some(name),
        };
        locator.address()
    }
}

impl<'a> Locator<'a> {
    /// The recorded address, or else the remembered one. On the embedded chain the contract is
    /// deployed if it has neither.
    pub(crate) fn address(self) -> Result<Address> {
        match self.recorded_address()? {
            Some(address) => Ok(address),
            None if self.context.network()?.is_local() => self.embedded_address(),
            None => match self.remembered()? {
                Some(deployment) => Ok(deployment.address),
                None => Err(self.no_address()?),
            },
        }
    }

    /// The address that `abide.toml` or the artifact gives for this chain.
    pub(crate) fn recorded_address(self) -> Result<Option<Address>> {
        let context = self.context;
        if let Some(entry) = self.entry()?
            && let Some(address) = context.configured_address(entry, false)?
        {
            return Ok(Some(address));
        }
        if let Some(Source::Address(text)) = self.source
            && self.entry()?.is_none_or(|entry| entry.address.is_empty())
        {
            return context.address(text).map(Some);
        }
        // An artifact's address for chain 31337 belongs to some other development chain.
        if context.network()?.is_local() {
            return Ok(None);
        }
        Ok(self.artifact.address(context.provider()?.chain_id()?))
    }

    /// Remembers that `code` was deployed at `address` on the chosen chain.
    pub(crate) fn remember(self, address: Address, code: &[u8], block: u64) -> Result<()> {
        let context = self.context;
        let mut deployment = Deployment::new(address, code);
        if let Some(source) = self.source {
            deployment = deployment.with_source(context.project()?, source, self.artifact.name());
        }
        deployment.block = Some(block);
        deployment.entry = self.name.map(str::to_owned);
        // A node behind a load balancer may not have the block yet.
        let deployed = context.provider()?.code(address, BlockId::Latest).ok();
        deployment.code_hash = deployed.filter(|code| !code.is_empty()).map(keccak256);
        let chain = context.deployment_chain()?;
        Ok(context
            .deployments()?
            .insert(chain, &self.key()?, deployment)?)
    }

    /// The remembered deployment, if its code is still at its address.
    pub(crate) fn remembered(self) -> Result<Option<Deployment>> {
        let (context, key) = (self.context, self.key()?);
        let (provider, deployments) = (context.provider()?, context.deployments()?);
        if !deployments.keys()?.contains(&key) {
            return Ok(None);
        }
        let on_chain = deployments.on(context.deployment_chain()?)?;
        for (_, deployment) in on_chain.into_iter().filter(|(other, _)| *other == key) {
            let code = provider.code(deployment.address, BlockId::Latest)?;
            if deployment
                .code_hash
                .is_none_or(|hash| hash == keccak256(code))
            {
                return Ok(Some(deployment));
            }
        }
        Ok(None)
    }

    fn entry(self) -> Result<Option<&'a ContractEntry>> {
        self.name.map_or(Ok(None), |name| self.context.entry(name))
    }

    fn embedded_address(self) -> Result<Address> {
        let (context, name) = (self.context, self.artifact.name());
        let (bytecode, no_compiler) = match self.artifact.compile(&context.solc()) {
            Err(error @ SolcError::NoneFits { .. }) => (None, Some(error)),
            compiled => (compiled?, None),
        };
        let code = bytecode.and_then(|bytecode| bytecode.link(&[]).ok());
        let built: Option<B256> = code.as_ref().map(keccak256);
        let is_current = |known: &Deployment| built.is_none_or(|hash| hash == known.bytecode_hash);
        let known = self.remembered()?;
        if let Some(known) = known.as_ref().filter(|known| is_current(known)) {
            return Ok(known.address);
        }
        let constructor = self.artifact.interface().constructor();
        let code = code.filter(|_| constructor.is_none_or(|c| c.inputs().is_empty()));
        let Some(code) = code else {
            let Some(known) = known else {
                let error = self.no_address()?;
                return Err(match no_compiler {
                    Some(why) => error.with_further_hint(format!("to deploy it, {why}")),
                    None => error,
                });
            };
            context.warn(format!("{name} has been rebuilt since it was deployed"));
            return Ok(known.address);
        };

        let lock = FileLock::acquire(&context.lock_folder()?.join("first-use"));
        let _lock = lock.map_err(|error| Error::failed(error).within("cannot lock .abide"))?;
        // Another process may have deployed it while this one waited.
        if let Some(known) = self.remembered()?.filter(is_current) {
            return Ok(known.address);
        }
        let (provider, deployer) = (context.provider()?, dev_key(0)?);
        let receipt = provider
            .send(&Request::deploy(code.clone()), &deployer)
            .and_then(|pending| pending.wait())
            .map_err(|error| {
                let mut registry = Registry::new();
                registry.set_subject(None, self.artifact.clone());
                Error::decoded(error, &registry).within(format!("deploying {name}"))
            })?;
        let address = receipt.contract_address.filter(|_| receipt.success);
        let address = address.ok_or_else(|| {
            Error::reverted(format!("deploying {name} reverted"), Default::default())
        })?;
        self.remember(address, &code, receipt.block_number)?;
        let why = if known.is_some() {
            " again, as its bytecode has changed,"
        } else {
            ""
        };
        context.note(format!(
            "Deployed {name}{why} on the embedded chain at {address}"
        ));
        Ok(address)
    }

    /// The key that the contract is remembered under. One that is in no file belongs to the program.
    fn key(self) -> Result<String> {
        let (context, contract) = (self.context, self.artifact.name());
        let key = context
            .project()?
            .deployment_key(self.name, self.source, contract);
        Ok(key.unwrap_or_else(|| format!("{}:{contract}", context.program())))
    }

    fn no_address(self) -> Result<Error> {
        let context = self.context;
        let (name, chain) = (self.artifact.name(), super::chain_name(context)?);
        let networks = self
            .entry()?
            .into_iter()
            .flat_map(|entry| entry.address.keys());
        let networks: Vec<&str> = networks.map(|network| network.get_ref().as_str()).collect();
        let mut hint = match networks.as_slice() {
            [] => "pass --at ADDRESS".to_owned(),
            known => format!("pass --network {}, or --at ADDRESS", known.join(" or ")),
        };
        if context.network()?.is_local() {
            hint.push_str(" with --rpc-url URL");
        }
        if self.artifact.bytecode().is_some() || self.artifact.is_source() {
            hint.push_str(&format!(", or run `{} deploy` first", context.program()));
        }
        Ok(Error::input(format!("no address is known for {name} on {chain}")).with_hint(hint))
    }
}
