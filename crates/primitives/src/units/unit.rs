//! A unit, which is a count of decimals.

use std::fmt;
use std::str::FromStr;

use super::UnitsError;
use crate::{U256, excerpt};

const NAMES: [(&str, u8); 8] = [
    ("wei", 0),
    ("kwei", 3),
    ("mwei", 6),
    ("gwei", 9),
    ("szabo", 12),
    ("finney", 15),
    ("ether", 18),
    ("eth", 18),
];

/// How many decimals an amount has. As text it is a name such as `gwei`, or the count itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unit(u8);

impl Unit {
    /// No decimals.
    pub const WEI: Self = Self(0);
    /// 9 decimals.
    pub const GWEI: Self = Self(9);
    /// 18 decimals.
    pub const ETHER: Self = Self(18);

    /// The unit with that many decimals.
    pub const fn new(decimals: u8) -> Self {
        Self(decimals)
    }

    /// The unit of ether with that name, in any case.
    pub fn named(name: &str) -> Result<Self, UnitsError> {
        let found = NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        found
            .map(|&(_, decimals)| Self(decimals))
            .ok_or_else(|| UnitsError::UnknownUnit {
                text: excerpt(name),
            })
    }

    /// One of the unit in its smallest parts, if that fits: for ether, 10^18 wei.
    pub fn one(self) -> Option<U256> {
        U256::from(10).checked_pow(U256::from(self.0))
    }

    /// The unit's number of decimals: 18 for ether.
    pub const fn decimals(self) -> u8 {
        self.0
    }
}

impl FromStr for Unit {
    type Err = UnitsError;

    fn from_str(text: &str) -> Result<Self, UnitsError> {
        text.parse().map(Self).or_else(|_| Self::named(text))
    }
}

/// The count of decimals. It is no name of ether's, since a token's unit is not ether.
impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
