//! Amounts of a token, where it is certain which token that is.

#[cfg(feature = "chain")]
mod reading;

use abide_abi::{Function, Interface};
use abide_primitives::U256;
use abide_primitives::units::{self, Unit};
#[cfg(feature = "chain")]
pub use reading::TokenError;
#[cfg(feature = "chain")]
pub(crate) use reading::{asset_call, getter, read_address, token_calls};

/// Each of these has one integer parameter, which counts the contract's own token.
pub(crate) const ERC20_WRITES: [&str; 3] = [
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

/// What is needed to write an amount of a token. Both parts are the token's own claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// The decimal places of one whole token.
    pub decimals: u8,
    /// The token's symbol, or `tokens` if it has none that is fit to show.
    pub symbol: String,
}

impl Token {
    /// Writes an amount in whole tokens: `2.5 CRD`.
    pub fn format(&self, amount: U256) -> String {
        let number = units::format(amount, Unit::new(self.decimals));
        let number = number.strip_suffix(".0").unwrap_or(&number);
        format!("{number} {}", self.symbol)
    }
}

/// The token that a function's one integer parameter is certainly an amount of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AmountOf {
    /// The contract itself: an ERC-20 token, or an ERC-4626 vault's shares.
    OwnToken,
    /// The asset of an ERC-4626 vault.
    VaultAsset,
}

impl AmountOf {
    /// Returns what `function` of a contract with this `interface` counts, if that is certain.
    pub fn function(interface: &Interface, function: &Function) -> Option<Self> {
        let signature = function.signature();
        let has = |wanted: &str| interface.functions().any(|one| one.signature() == wanted);
        let is_vault = || has("asset()") && has(ERC4626_ASSETS[2]) && has(ERC4626_SHARES[2]);
        if ERC20_WRITES.contains(&signature) && is_erc20(interface)
            || ERC4626_SHARES.contains(&signature) && is_vault()
        {
            return Some(Self::OwnToken);
        }
        (ERC4626_ASSETS.contains(&signature) && is_vault()).then_some(Self::VaultAsset)
    }
}

/// ERC-721 has the same `approve` and `transferFrom`, where the number is a token's id.
pub(crate) fn is_erc20(interface: &Interface) -> bool {
    let has = |wanted: &str| interface.functions().any(|one| one.signature() == wanted);
    has(ERC20_WRITES[0]) && !has("ownerOf(uint256)")
}
