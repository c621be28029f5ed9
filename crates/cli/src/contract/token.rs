//! Amounts of a token, where it is certain which token that is.

use abide_abi::{Function, Interface, Reading, ResolveError, Resolver, Value};
use abide_chain::{ChainError, Request};
use abide_primitives::units::{self, Amount, Unit};
use abide_primitives::{Address, U256};

use super::Target;
use crate::context::Names;
use crate::{Context, Error, Result};

/// Each of these has one integer parameter, which counts the contract's own token.
const ERC20: [&str; 3] = [
    "transfer(address,uint256)",
    "approve(address,uint256)",
    "transferFrom(address,address,uint256)",
];
const ERC4626_SHARES: [&str; 5] = [
    "mint(uint256,address)",
    "redeem(uint256,address,address)",
    "convertToAssets(uint256)",
    "previewMint(uint256)",
    "previewRedeem(uint256)",
];
/// The one integer parameter of these counts the vault's asset.
const ERC4626_ASSETS: [&str; 5] = [
    "deposit(uint256,address)",
    "withdraw(uint256,address,address)",
    "convertToShares(uint256)",
    "previewDeposit(uint256)",
    "previewWithdraw(uint256)",
];
/// A longer symbol is a message, and has no place beside an amount.
const LONGEST_SYMBOL: usize = 16;

/// What is needed to show an amount of a token.
pub(crate) struct Token {
    decimals: u8,
    symbol: String,
}

impl Token {
    /// Asks the token at `address`.
    pub(crate) fn at(context: &Context, address: Address) -> Result<Self> {
        let decimals = decimals(context, address)?;
        let symbol = ask(context, address, "symbol() returns (string)").ok();
        let symbol = symbol.as_ref().and_then(Value::as_str).filter(|symbol| {
            (1..=LONGEST_SYMBOL).contains(&symbol.chars().count())
                && !symbol.contains(|c: char| c.is_whitespace() || "()".contains(c))
        });
        let symbol = symbol.unwrap_or("tokens").to_owned();
        Ok(Self { decimals, symbol })
    }

    /// `2.5 CRD`.
    pub(crate) fn show(&self, amount: U256) -> String {
        let number = units::format(amount, Unit::new(self.decimals));
        format!(
            "{} {}",
            number.strip_suffix(".0").unwrap_or(&number),
            self.symbol
        )
    }
}

/// Resolves one function's arguments: names, and the decimals of `2.5tokens` and `2.5@usdc`.
pub(crate) struct Tokens<'a> {
    pub(crate) names: Names<'a>,
    pub(crate) target: &'a Target,
    /// `None` for a constructor.
    pub(crate) function: Option<&'a Function>,
}

enum Counts {
    OwnToken,
    VaultAsset,
}

impl Tokens<'_> {
    /// The token that the function's amount is in, if that is certain and the token answers.
    pub(crate) fn token(&self, contract: Address) -> Option<Token> {
        let context = self.names.context;
        Token::at(context, self.counts()?.token(context, contract).ok()?).ok()
    }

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

    /// Whether a `false` from the function means that it did nothing.
    pub(crate) fn reports_by_bool(function: &Function) -> bool {
        ERC20.contains(&function.signature())
    }

    fn counts(&self) -> Option<Counts> {
        let signature = self.function?.signature();
        let interface = self.target.artifact().interface();
        let has = |signature: &str| has(interface, signature);
        // ERC-721 has the same `approve` and `transferFrom`, where the number is a token's id.
        let is_erc20 = has(ERC20[0]) && !has("ownerOf(uint256)");
        let is_vault = has("asset()") && has(ERC4626_ASSETS[2]) && has(ERC4626_SHARES[2]);
        if is_erc20 && ERC20.contains(&signature) || is_vault && ERC4626_SHARES.contains(&signature)
        {
            return Some(Counts::OwnToken);
        }
        (is_vault && ERC4626_ASSETS.contains(&signature)).then_some(Counts::VaultAsset)
    }

    fn token_address(&self) -> Result<Address> {
        let counts = self.counts().ok_or_else(uncertain_token)?;
        let context = self.names.online("a token's decimals")?;
        let own = self
            .target
            .address_with_code(context, context.block()?.unwrap_or_default());
        counts.token(context, own.map_err(Error::general)?)
    }
}

impl Counts {
    /// The token's address, for a function of the contract at `own`.
    fn token(self, context: &Context, own: Address) -> Result<Address> {
        match self {
            Self::OwnToken => Ok(own),
            Self::VaultAsset => ask(context, own, "asset() returns (address)")?
                .as_address()
                .ok_or_else(|| Error::failed("the vault's asset() is not an address")),
        }
    }
}

impl Resolver for Tokens<'_> {
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        self.names.address(name)
    }

    fn decimals(&self, token: Option<&str>) -> Result<u8, ResolveError> {
        match token {
            Some(_) => self.names.decimals(token),
            None => Ok(decimals(self.names.context, self.token_address()?)?),
        }
    }

    fn file(&self, path: &str) -> Result<Vec<u8>, ResolveError> {
        self.names.file(path)
    }
}

pub(crate) fn uncertain_token() -> Error {
    Error::input("it is not certain which token `tokens` means here")
        .with_hint("name the token, as in 2.5@0xA0b8…eB48, or give the smallest units")
}

fn has(interface: &Interface, signature: &str) -> bool {
    interface
        .functions()
        .any(|function| function.signature() == signature)
}

/// A token's `decimals()`. There is no default: 18 where 6 was meant is a trillion times too much.
pub(crate) fn decimals(context: &Context, token: Address) -> Result<u8> {
    let decimals = ask(context, token, "decimals() returns (uint8)")?.as_uint();
    let decimals = decimals.and_then(|decimals| u8::try_from(decimals).ok());
    decimals.ok_or_else(|| Error::input(format!("the decimals() of {token} is not a uint8")))
}

/// The one result of a getter.
fn ask(context: &Context, address: Address, getter: &str) -> Result<Value> {
    let function: Function = getter.parse().map_err(Error::failed)?;
    let request = Request::call(address, function.encode_call(&[])?);
    let block = context.block()?.unwrap_or_default();
    // A symbol may be an old token's `bytes32`; a number or an address must be exact.
    let reading = if function.name() == "symbol" {
        Reading::Lenient
    } else {
        Reading::Strict
    };
    let answer = match context.provider()?.call(&request, block) {
        Ok(data) => function.decode_result(&data, reading).ok(),
        Err(ChainError::Reverted { .. }) => None,
        Err(other) => return Err(other.into()),
    };
    answer
        .and_then(|values| values.into_vec().pop())
        .ok_or_else(|| {
            let signature = function.signature();
            Error::input(format!(
                "{address} is no token on this chain: it has no code for {signature}"
            ))
        })
}
