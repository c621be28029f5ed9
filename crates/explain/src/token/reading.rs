//! Asking a token what it is.

use abide_abi::{Function, Reading, Value};
use abide_chain::{BlockId, ChainError, Provider, Request};
use abide_primitives::Address;

use super::{AmountOf, Token};

/// Why a token's decimals or address are not known.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TokenError {
    /// The address does not answer this getter as a token does.
    #[error("{0} is no token on this chain: it has no code for {1}")]
    NotAToken(Address, String),
    /// The chain failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
}

impl Token {
    /// Asks the token at `address` for its decimals and symbol.
    ///
    /// # Errors
    ///
    /// Fails if it has no `decimals()`. There is no default: 18 where 6 was meant is a trillion
    /// times too much.
    pub fn read(provider: &Provider, address: Address, block: BlockId) -> Result<Self, TokenError> {
        let ask = |getter, reading| ask(provider, address, block, getter, reading);
        let decimals = ask("decimals() returns (uint8)", Reading::Strict)?.as_uint();
        // A symbol may be an old token's `bytes32`.
        let symbol = ask("symbol() returns (string)", Reading::Lenient).ok();
        Ok(Self::new(
            decimals.unwrap_or_default().saturating_to(),
            symbol.as_ref().and_then(Value::as_str),
        ))
    }
}

impl AmountOf {
    /// Returns the token's address, for a function of the contract at `contract`.
    ///
    /// # Errors
    ///
    /// Fails if a vault does not name its asset.
    pub fn address(
        self,
        provider: &Provider,
        contract: Address,
        block: BlockId,
    ) -> Result<Address, TokenError> {
        if self == Self::OwnToken {
            return Ok(contract);
        }
        let asset = ask(
            provider,
            contract,
            block,
            "asset() returns (address)",
            Reading::Strict,
        )?;
        Ok(asset.as_address().unwrap_or_default())
    }
}

/// Returns the one result of a getter.
fn ask(
    provider: &Provider,
    address: Address,
    block: BlockId,
    getter: &str,
    reading: Reading,
) -> Result<Value, TokenError> {
    let missing = || {
        let name = getter.split(' ').next().unwrap_or(getter);
        TokenError::NotAToken(address, name.to_owned())
    };
    let function: Function = getter.parse().map_err(|_| missing())?;
    let answer = match provider.call(&Request::call(address, function.selector().to_vec()), block) {
        Ok(data) => function.decode_result(&data, reading).ok(),
        Err(ChainError::Reverted { .. }) => None,
        Err(other) => return Err(other.into()),
    };
    answer
        .and_then(|values| values.into_vec().pop())
        .ok_or_else(missing)
}
