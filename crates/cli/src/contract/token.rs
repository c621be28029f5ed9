//! Amounts of a token, where it is certain which token that is.

use abide_abi::{Function, NestedCall, ResolveError, Resolver};
use abide_chain::RpcRequest;
use abide_explain::{AmountOf, Token};
use abide_primitives::units::Amount;
use abide_primitives::{Address, B256};

use super::{Target, nested};
use crate::context::Names;
use crate::{Context, Error, Result};

/// Resolves the arguments for a deployed contract: names, constants, nested calls, and the decimals
/// of `2.5tokens` and `2.5@usdc`.
pub(crate) struct Tokens<'a> {
    pub(crate) names: Names<'a>,
    pub(crate) target: &'a Target,
    /// `None` for an event's parameter or a mapping's key.
    pub(crate) function: Option<&'a Function>,
}

impl Target {
    /// Resolves a value that is no function's argument: an event's parameter, or a mapping's key.
    pub(crate) fn resolver<'a>(&'a self, context: &'a Context) -> Tokens<'a> {
        Tokens {
            names: context.names(false),
            target: self,
            function: None,
        }
    }
}

impl Tokens<'_> {
    /// What to write in place of a bare `1.5` among `args`. The codec suggests `1.5ether`, which
    /// is far too much of a token with fewer decimals.
    pub(crate) fn advice(&self, args: &[String]) -> Option<String> {
        self.counts()?;
        let is_bare = |amount: Amount| amount.suffix().is_none() && amount.number().has_point();
        let bare = args.iter().find(|arg| arg.parse().is_ok_and(is_bare))?;
        Some(format!(
            "{bare}tokens uses this token's own decimals, where ether always has 18"
        ))
    }

    fn counts(&self) -> Option<AmountOf> {
        AmountOf::function(self.target.artifact().interface(), self.function?)
    }

    /// Where the amount's token is certain, another token's decimals would scale it wrongly.
    fn reject_other_decimals(&self, other: &str, decimals: u8) -> Result<()> {
        let own = self
            .token_address()
            .and_then(|own| self.names.context.token(own));
        match own {
            Ok(own) if own.decimals != decimals => Err(Error::input(format!(
                "{other} has {decimals} decimals, but this amount is in {}, which has {}",
                own.symbol, own.decimals
            ))
            .with_hint(format!("write tokens in place of @{other}"))),
            Err(error) if !error.is_input() => Err(error),
            _ => Ok(()),
        }
    }

    fn token_address(&self) -> Result<Address> {
        let counts = self.counts().ok_or_else(Names::uncertain_token)?;
        let context = self.names.for_decimals()?;
        let block = context.block()?.unwrap_or_default();
        if context.read_ahead().is_some() {
            let own = self.target.address(context).map_err(Error::general)?;
            context.prefetch([RpcRequest::code(own, block)]);
            context.prefetch(Token::requests(own, block));
        }
        let own = self
            .target
            .address_with_code(context, block)
            .map_err(Error::general)?;
        Ok(counts.address(context.provider()?, own, block)?)
    }
}

impl Resolver for Tokens<'_> {
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        self.names.address(name)
    }

    fn decimals(&self, token: Option<&str>) -> Result<u8, ResolveError> {
        match token {
            Some(other) => {
                let decimals = self.names.decimals(token)?;
                self.reject_other_decimals(other, decimals)?;
                Ok(decimals)
            }
            None => Ok(self.names.context.token(self.token_address()?)?.decimals),
        }
    }

    fn file(&self, path: &str) -> Result<Vec<u8>, ResolveError> {
        self.names.file(path)
    }

    fn is_defined(&self, name: &str) -> bool {
        self.names.is_defined(name)
    }

    fn constant(&self, name: &str) -> Result<B256, ResolveError> {
        Ok(self.target.constant(self.names, name)?)
    }

    fn now(&self, offset: i64) -> Result<u64, ResolveError> {
        self.names.now(offset)
    }

    fn calldata(&self, call: &NestedCall<'_>) -> Result<Vec<u8>, ResolveError> {
        Ok(nested::calldata(self.names, Some(self.target), call)?)
    }
}
