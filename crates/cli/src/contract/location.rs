//! Where a contract is on the chosen chain.

use abide_chain::BlockId;
use abide_primitives::Address;

use super::Target;
use crate::context::Locator;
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
                .map_or_else(|| self.locator(context).address(), Ok)
        })
        .copied()
    }

    /// Returns the contract's [address](Self::address), or an error if it has no code at `block`.
    pub fn address_with_code(&self, context: &Context, block: BlockId) -> Result<Address> {
        let (address, provider) = (self.address(context)?, context.provider()?);
        if !provider.code(address, block)?.is_empty() {
            return Ok(address);
        }
        let when = match block {
            BlockId::Latest => "",
            _ => " at that block",
        };
        let chain = crate::context::chain_name(context)?;
        Err(Error::input(format!(
            "no contract is at {address} on {chain}{when}: the address has no code"
        )))
    }

    /// Returns the same contract at another address.
    pub(crate) fn at(&self, address: Address) -> Self {
        let mut moved = self.clone();
        (moved.address, moved.constant_values) = (address.into(), Default::default());
        moved
    }

    /// An address that outranks a remembered one.
    pub(crate) fn given_address(&self, context: &Context) -> Result<Option<Address>> {
        self.asked_address(context)?.map_or_else(
            || self.locator(context).recorded_address(),
            |address| Ok(Some(address)),
        )
    }

    fn asked_address(&self, context: &Context) -> Result<Option<Address>> {
        if self.is_nested {
            return Ok(None);
        }
        let at = context.at()?;
        // One variable cannot be meant for each of a project's contracts.
        let is_address = matches!(self.source, Some(abide_project::Source::Address(_)));
        if at.is_some() || self.name.is_some() || is_address {
            return Ok(at);
        }
        let read = |text: String| {
            context
                .address(text.trim())
                .map_err(|e| e.within("CONTRACT_ADDRESS"))
        };
        context.variable("CONTRACT_ADDRESS")?.map(read).transpose()
    }

    /// Fails now, before anything is sent, if a deployment could not be remembered afterwards.
    pub(crate) fn check_deployments_file(&self, context: &Context) -> Result<()> {
        Ok(context.deployments()?.keys().map(drop)?)
    }

    /// Remembers that `code` was deployed at `address` on the chosen chain, or warns.
    pub(crate) fn remember(&self, context: &Context, address: Address, code: &[u8], block: u64) {
        if let Err(error) = self.locator(context).remember(address, code, block) {
            context.warn(format!("the address could not be remembered: {error}"));
        } else if let Ok(Some(other)) = self.given_address(context) {
            context.warn(format!(
                "commands still go to the configured address, {other}"
            ));
        }
    }

    pub(crate) fn locator<'a>(&'a self, context: &'a Context) -> Locator<'a> {
        Locator {
            context,
            artifact: &self.artifact,
            source: self.source.as_ref(),
            name: self.name.as_deref(),
        }
    }
}
