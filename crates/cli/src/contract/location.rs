//! Where a contract is on the chosen chain.

use std::path::Path;

use abide_artifact::SolcError;
use abide_chain::{BlockId, FileLock, Request};
use abide_primitives::{Address, B256, keccak256};

use super::deployments::{Deployment, Deployments, chain_key};
use super::{Catalog, Target};
use crate::context::dev_key;
use crate::settings::kept;
use crate::{Context, Error, Result};

impl Target {
    /// The contract's address: `--at`, `CONTRACT_ADDRESS`, the one in `abide.toml` or in the
    /// artifact for this chain, or the one remembered from `deploy`. On the embedded chain, a
    /// contract with bytecode and no constructor arguments is deployed on first use, and again
    /// when its bytecode changes.
    pub fn address(&self, context: &Context) -> Result<Address> {
        kept(&self.address, || {
            self.asked_address(context)?
                .map_or_else(|| self.own_address(context), Ok)
        })
        .copied()
    }

    /// The same, less what the command line and the environment say of the command's contract.
    pub(crate) fn own_address(&self, context: &Context) -> Result<Address> {
        match self.recorded_address(context)? {
            Some(address) => Ok(address),
            None if context.network()?.is_local() => self.local_address(context),
            None => match self.remembered(context)? {
                Some(deployment) => Ok(deployment.address),
                None => Err(self.no_address(context)?),
            },
        }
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

    /// An address that outranks a remembered one.
    pub(crate) fn given_address(&self, context: &Context) -> Result<Option<Address>> {
        self.asked_address(context)?.map_or_else(
            || self.recorded_address(context),
            |address| Ok(Some(address)),
        )
    }

    fn asked_address(&self, context: &Context) -> Result<Option<Address>> {
        let at = context.at()?;
        // One variable cannot be meant for each of a project's contracts.
        if at.is_some() || self.name.is_some() {
            return Ok(at);
        }
        let read = |text: String| {
            context
                .address(text.trim())
                .map_err(|e| e.within("CONTRACT_ADDRESS"))
        };
        context.variable("CONTRACT_ADDRESS")?.map(read).transpose()
    }

    fn recorded_address(&self, context: &Context) -> Result<Option<Address>> {
        if let Some(entry) = self.entry(context)?
            && let Some(address) = context.configured_address(entry, false)?
        {
            return Ok(Some(address));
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
        let (bytecode, no_compiler) = match self.artifact.compile(&context.solc()) {
            Err(error @ SolcError::NoneFits { .. }) => (None, Some(error)),
            compiled => (compiled?, None),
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
            let Some(known) = known else {
                let error = self.no_address(context)?;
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

    /// What the contract is remembered under: its file within the project and its name, or where
    /// several entries of `abide.toml` share those, its entry.
    fn key(&self, context: &Context) -> Result<String> {
        let name = self.artifact.name();
        if let (Some(called), Some(entry)) = (&self.name, self.entry(context)?)
            && context
                .project()?
                .contracts()
                .any(|(other, its)| other != called && its.source == entry.source)
        {
            return Ok(format!("contracts.{called}"));
        }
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
        let networks = self
            .entry(context)?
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
