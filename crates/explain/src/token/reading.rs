//! Asking a token what it is.

use abide_abi::{Param, Params, Reading, Type};
use abide_chain::{BlockId, ChainError, Provider, Request, RpcRequest};
use abide_primitives::{Address, B256, Bytes, U256, keccak256};

use super::{AmountOf, Token};

/// `supportsInterface(0x80ac58cd)`, which asks for ERC-721.
const SUPPORTS_ERC721: [u8; 8] = [0x01, 0xff, 0xc9, 0xa7, 0x80, 0xac, 0x58, 0xcd];
/// A longer symbol is a message, and has no place beside an amount.
const MAX_SYMBOL: usize = 16;

/// Why a token's decimals or address are not known.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TokenError {
    /// The address does not answer this getter as a token does.
    #[error("{0} is no token on this chain: it has no code for {1}")]
    NotAToken(Address, &'static str),
    /// The address is an ERC-721 collection.
    #[error("{0} is an ERC-721 collection, whose numbers are ids and not amounts")]
    Collection(Address),
    /// The chain failed.
    #[error(transparent)]
    Chain(#[from] ChainError),
}

impl Token {
    /// Returns a token with this symbol, unless that could pass for more than a symbol.
    fn new(decimals: u8, symbol: Option<&str>) -> Self {
        let symbol = symbol.filter(|symbol| {
            (1..=MAX_SYMBOL).contains(&symbol.chars().count())
                && !symbol.contains(|c: char| c.is_whitespace() || "()".contains(c))
        });
        let symbol = symbol.unwrap_or("tokens").to_owned();
        Self { decimals, symbol }
    }

    /// Asks the token at `address` for its decimals and symbol.
    ///
    /// # Errors
    ///
    /// Fails if it has no `decimals()`, or is an NFT. There is no default: 18 where 6 was meant is
    /// a trillion times too much.
    pub fn read(provider: &Provider, address: Address, block: BlockId) -> Result<Self, TokenError> {
        let answers = provider.call_batch(&token_calls(address), block);
        let answers = answers
            .into_iter()
            .map(answered)
            .collect::<Result<Vec<_>, _>>()?;
        Self::from_answers(address, &answers)
    }

    /// Returns the requests of [`read`](Self::read), for a caller to prefetch.
    pub fn requests(address: Address, block: BlockId) -> Vec<RpcRequest> {
        let calls = token_calls(address);
        calls
            .iter()
            .map(|call| RpcRequest::call(call, block))
            .collect()
    }

    /// Reads the answers to [`token_calls`].
    pub(crate) fn from_answers(
        address: Address,
        answers: &[Option<Bytes>],
    ) -> Result<Self, TokenError> {
        let answer = |index: usize| answers.get(index).and_then(Option::as_ref);
        // Old proxies return padding after the value.
        let word = |index| Some(U256::from_be_bytes(*answer(index)?.first_chunk::<32>()?));
        let decimals = word(0).and_then(|word| u8::try_from(word).ok());
        // A contract that returns the same for any call is not saying that it is an NFT.
        if word(2) == Some(U256::ONE) && decimals != Some(1) {
            return Err(TokenError::Collection(address));
        }
        // A symbol may be an old token's `bytes32`.
        let string = Params::from(vec![Param::from(Type::String)]);
        let symbol = answer(1).and_then(|data| match data.len() {
            32 => Some(str::from_utf8(data).ok()?.trim_end_matches('\0').to_owned()),
            _ => Some(
                string
                    .decode(data, Reading::Lenient)
                    .ok()?
                    .first()?
                    .as_str()?
                    .to_owned(),
            ),
        });
        Ok(Self::new(
            decimals.ok_or(TokenError::NotAToken(address, "decimals()"))?,
            symbol.as_deref().filter(|symbol| !symbol.contains('\0')),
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
        let asset = answered(provider.call(&asset_call(contract), block))?;
        (asset.and_then(|data| read_address(&data)))
            .ok_or(TokenError::NotAToken(contract, "asset()"))
    }
}

/// The calls that describe a token.
pub(crate) fn token_calls(token: Address) -> [Request; 3] {
    let is_nft = Request::call(token, [&SUPPORTS_ERC721[..], &[0; 28]].concat());
    [
        getter(token, "decimals()"),
        getter(token, "symbol()"),
        is_nft,
    ]
}

pub(crate) fn asset_call(vault: Address) -> Request {
    getter(vault, "asset()")
}

pub(crate) fn getter(contract: Address, signature: &str) -> Request {
    Request::call(contract, keccak256(signature)[..4].to_vec())
}

pub(crate) fn read_address(data: &[u8]) -> Option<Address> {
    let word = B256::from(data.first_chunk::<32>()?);
    Some(Address::from_word(word))
        .filter(|address| address.into_word() == word && !address.is_zero())
}

/// A revert is an answer too: the contract has no such getter.
fn answered(result: Result<Bytes, ChainError>) -> Result<Option<Bytes>, ChainError> {
    match result {
        Err(ChainError::Reverted { .. }) => Ok(None),
        other => other.map(Some),
    }
}
