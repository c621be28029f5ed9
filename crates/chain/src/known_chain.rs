//! The names and coins of public chains.

use alloy_chains::NamedChain;

/// A chain that is known by its id, from the registry of `alloy-chains`.
///
/// ```
/// use abide_chain::KnownChain;
///
/// let polygon = KnownChain::from_id(137).unwrap();
/// assert_eq!((polygon.name(), polygon.coin()), ("polygon", Some("POL")));
/// assert_eq!(KnownChain::from_name("unichain_sepolia").unwrap().id(), 1301);
/// assert_eq!(KnownChain::from_id(84532).unwrap().to_string(), "Base Sepolia");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KnownChain(NamedChain);

impl KnownChain {
    /// Returns the chain with this id, if it is in the registry.
    pub fn from_id(id: u64) -> Option<Self> {
        NamedChain::from_chain_id(id).map(Self)
    }

    /// Returns the chain with this name, as Foundry spells it, in any case and with `-` or `_`.
    pub fn from_name(name: &str) -> Option<Self> {
        name.to_lowercase().replace('_', "-").parse().ok().map(Self)
    }

    /// Returns the chain id.
    pub fn id(self) -> u64 {
        self.0 as u64
    }

    /// Returns the name as Foundry spells it, such as `mainnet` or `base-sepolia`.
    pub fn name(self) -> &'static str {
        self.0.as_str()
    }

    /// Whether it charges an L1 fee on top of gas, as the OP Stack and Scroll do.
    pub fn has_l1_fee(self) -> bool {
        self.0.is_optimism() || matches!(self.0, NamedChain::Scroll | NamedChain::ScrollSepolia)
    }

    /// Returns the symbol of the coin that pays for gas, if it is known.
    pub fn coin(self) -> Option<&'static str> {
        // The registry has no coin for these, or for World Chain the wrong one.
        Some(match self.id() {
            100 | 10200 => "xDAI",
            43113 | 43114 => "AVAX",
            480 | 1337 | 1868 | 4801 | 31337 | 34443 | 81457 | 560048 | 7777777 => "ETH",
            _ => return self.0.native_currency_symbol(),
        })
    }
}

/// The name for a person, such as `Ethereum mainnet` or `Base Sepolia`.
impl std::fmt::Display for KnownChain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let capitalised = |word: &str| {
            let (first, rest) = word.split_at_checked(1).unwrap_or_default();
            first.to_uppercase() + rest
        };
        match self.id() {
            1 => f.write_str("Ethereum mainnet"),
            56 => f.write_str("BNB Smart Chain"),
            100 => f.write_str("Gnosis"),
            1337 | 31337 => f.write_str("development chain"),
            _ => {
                let words: Vec<String> = self.name().split('-').map(capitalised).collect();
                f.write_str(&words.join(" "))
            }
        }
    }
}
