//! The CONTRACT of a command line: what it is, and where it is.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use abide_abi::Interface;
use abide_artifact::{Artifact, SolcError};
use abide_chain::{BlockId, FileLock, Request};
use abide_primitives::{Address, B256, Bytes, keccak256};

use super::Catalog;
use super::deployments::{Deployment, Deployments, chain_key};
use crate::context::dev_key;
use crate::settings::kept;
use crate::{Context, Error, Result};

/// A contract that a command works on: its [`Artifact`], and its address on the chosen chain.
#[derive(Clone, Debug)]
pub struct Target {
    artifact: Artifact,
    file: Option<PathBuf>,
    address: OnceCell<Address>,
}

impl From<Artifact> for Target {
    fn from(artifact: Artifact) -> Self {
        Self {
            artifact,
            file: None,
            address: OnceCell::new(),
        }
    }
}

impl Target {
    /// Opens a CONTRACT argument: a file, `FILE:Name`, or a built-in interface.
    pub fn open(context: &Context, contract: &str) -> Result<Self> {
        let (file, name) = abide_artifact::split_contract_name(contract);
        if contract == "-" {
            return Ok(
                Artifact::from_bytes(&context.read(contract)?, "standard input", name)?.into(),
            );
        }
        if let Some(builtin) = Artifact::builtin(contract).filter(|_| !file.is_file()) {
            return Ok(builtin.into());
        }
        Ok(Self {
            file: Some(file.into()),
            ..Artifact::load(file, name)?.into()
        })
    }

    /// What is known of the contract.
    pub fn artifact(&self) -> &Artifact {
        &self.artifact
    }

    /// Its ABI, with the events and errors that its sources or neighbours declare besides.
    pub fn declared(&self) -> Interface {
        let (own, related) = (self.artifact.interface(), self.artifact.related());
        own.fragments()
            .chain(related.fragments())
            .cloned()
            .collect()
    }

    /// The contract's address: `--at`, `CONTRACT_ADDRESS`, the artifact's own for this chain, or
    /// the one remembered from `deploy`. On the embedded chain, a contract with bytecode and no
    /// constructor arguments is deployed on first use, and again when its bytecode changes.
    pub fn address(&self, context: &Context) -> Result<Address> {
        let address = kept(&self.address, || match self.given_address(context)? {
            Some(address) => Ok(address),
            None if context.network()?.is_local() => self.local_address(context),
            None => match self.remembered(context)? {
                Some(deployment) => Ok(deployment.address),
                None => Err(self.no_address(context)?),
            },
        });
        address.copied()
    }

    /// The same, refusing an address with no code at `block`.
    pub fn address_with_code(&self, context: &Context, block: BlockId) -> Result<Address> {
        let (address, provider) = (self.address(context)?, context.provider()?);
        if !provider.code(address, block)?.is_empty() {
            return Ok(address);
        }
        let when = match block {
            BlockId::Latest => "",
            _ => " at that block",
        };
        let chain = crate::send::chain_name(context)?;
        Err(Error::input(format!(
            "no contract is at {address} on {chain}{when}: the address has no code"
        )))
    }

    /// The creation code, with `libraries` filled in. Source is compiled, if need be by a compiler
    /// that came with its project, so this is only for a deployment that was asked for.
    pub fn code(&self, context: &Context, libraries: &[(String, Address)]) -> Result<Bytes> {
        let bytecode = self
            .artifact
            .compile(&context.solc().with_project_compilers(true))?;
        let name = self.artifact.name();
        let bytecode = bytecode.ok_or_else(|| {
            Error::input(format!("{name} has no bytecode to deploy"))
                .with_hint("it is an interface or abstract, or the file holds only its ABI")
        })?;
        bytecode.link(libraries).map_err(|error| {
            let error = Error::input(error).within(name);
            match bytecode.libraries().next() {
                Some(_) => error.with_hint("give each library as --link NAME=ADDRESS"),
                None => error,
            }
        })
    }

    /// An address that outranks a remembered one.
    pub(crate) fn given_address(&self, context: &Context) -> Result<Option<Address>> {
        if let Some(address) = context.at()? {
            return Ok(Some(address));
        }
        if let Some(text) = context.variable("CONTRACT_ADDRESS")? {
            let address = context.address(text.trim());
            return address.map(Some).map_err(|e| e.within("CONTRACT_ADDRESS"));
        }
        // An artifact's address for chain 31337 belongs to some other development chain.
        if context.network()?.is_local() {
            return Ok(None);
        }
        Ok(self.artifact.address(context.provider()?.chain_id()?))
    }

    /// Fails now, before anything is sent, if a deployment could not be remembered afterwards.
    pub(crate) fn check_memory(&self, context: &Context) -> Result<()> {
        Deployments::new(&context.state_folder()?).check()
    }

    /// Remembers that `code` was deployed at `address` on the chosen chain.
    pub(crate) fn remember(&self, context: &Context, address: Address, code: &[u8]) -> Result<()> {
        let provider = context.provider()?;
        // A node behind a load balancer may not have the block yet.
        let deployed = provider.code(address, BlockId::Latest).ok();
        let deployment = Deployment {
            address,
            bytecode_hash: keccak256(code),
            code_hash: deployed.filter(|code| !code.is_empty()).map(keccak256),
        };
        let deployments = Deployments::new(&context.state_folder()?);
        deployments.set(chain_key(provider)?, &self.key(context)?, deployment)
    }

    fn remembered(&self, context: &Context) -> Result<Option<Deployment>> {
        let provider = context.provider()?;
        let deployments = Deployments::new(&context.state_folder()?);
        let Some(deployment) = deployments.get(&self.key(context)?, || chain_key(provider))? else {
            return Ok(None);
        };
        let code = provider.code(deployment.address, BlockId::Latest)?;
        let stands = deployment
            .code_hash
            .is_none_or(|hash| hash == keccak256(code));
        Ok(stands.then_some(deployment))
    }

    fn local_address(&self, context: &Context) -> Result<Address> {
        let name = self.artifact.name();
        let bytecode = match self.artifact.compile(&context.solc()) {
            Err(SolcError::NoneFits { .. }) => None,
            compiled => compiled?,
        };
        let code = bytecode.and_then(|bytecode| bytecode.link(&[]).ok());
        let built: Option<B256> = code.as_ref().map(keccak256);
        let is_current = |known: &Deployment| built.is_none_or(|hash| hash == known.bytecode_hash);
        let known = self.remembered(context)?;
        if let Some(known) = known.filter(is_current) {
            return Ok(known.address);
        }
        let constructor = self.artifact.interface().constructor();
        let code = code.filter(|_| constructor.is_none_or(|c| c.inputs().is_empty()));
        let Some(code) = code else {
            let known = known
                .ok_or(())
                .or_else(|()| Err(self.no_address(context)?))?;
            context.warn(format!("{name} has been rebuilt since it was deployed"));
            return Ok(known.address);
        };

        let lock = FileLock::acquire(&context.lock_folder()?.join("first-use"));
        let _lock = lock.map_err(|error| Error::failed(error).within("cannot lock .abide"))?;
        // Another process may have deployed it while this one waited.
        if let Some(known) = self.remembered(context)?.filter(is_current) {
            return Ok(known.address);
        }
        let (provider, deployer) = (context.provider()?, dev_key(0)?);
        let receipt = provider
            .send(&Request::deploy(code.clone()), &deployer)
            .and_then(|pending| pending.wait())
            .map_err(|e| {
                Catalog::new(Some(self))
                    .explain(e)
                    .within(format!("deploying {name}"))
            })?;
        let address = receipt.contract_address.filter(|_| receipt.success);
        let address = address.ok_or_else(|| Error::revert(format!("deploying {name} reverted")))?;
        self.remember(context, address, &code)?;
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

    /// What the contract is remembered under: its file within the project, and its name.
    fn key(&self, context: &Context) -> Result<String> {
        let name = self.artifact.name();
        let Some(file) = &self.file else {
            return Ok(format!("{}:{name}", context.program()));
        };
        let whole = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let (file, root) = (whole(file), whole(context.root()?));
        let file = file.strip_prefix(root).unwrap_or(&file).display();
        Ok(format!("{}:{name}", file.to_string().replace('\\', "/")))
    }

    fn no_address(&self, context: &Context) -> Result<Error> {
        let (name, chain) = (self.artifact.name(), crate::send::chain_name(context)?);
        let mut hint = "pass --at ADDRESS".to_owned();
        if context.network()?.is_local() {
            hint.push_str(" with --rpc-url URL");
        }
        if self.artifact.bytecode().is_some() || self.artifact.is_source() {
            hint.push_str(&format!(", or run `{} deploy` first", context.program()));
        }
        Ok(Error::input(format!("no address is known for {name} on {chain}")).with_hint(hint))
    }
}
