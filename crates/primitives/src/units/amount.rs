//! A number with whatever unit follows it.

use std::str::FromStr;

use super::decimal::trailing;
use super::{Decimal, UnitsError};

/// A [`Decimal`] and the word after it: `1.5ether`, `20 gwei`, `2.5tokens`, `2.5@usdc`, or just `7`.
///
/// The caller decides what the suffix means.
///
/// ```
/// let amount: abide_primitives::units::Amount = "2.5@usdc".parse()?;
/// assert_eq!(amount.suffix(), Some("@usdc"));
/// assert_eq!(amount.number().to_integer(6)?.to_string(), "2500000");
/// # Ok::<(), abide_primitives::units::UnitsError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Amount {
    number: Decimal,
    suffix: Option<String>,
}

impl Amount {
    /// The number.
    pub fn number(&self) -> &Decimal {
        &self.number
    }

    /// The word after the number, with its `@` if it has one.
    pub fn suffix(&self) -> Option<&str> {
        self.suffix.as_deref()
    }
}

impl FromStr for Amount {
    type Err = UnitsError;

    fn from_str(text: &str) -> Result<Self, UnitsError> {
        let (number, rest) = Decimal::read(text)?;
        let suffix = rest.trim();
        let is_word = suffix.chars().all(|c| c.is_ascii_alphabetic());
        if !is_word && !suffix.starts_with('@') {
            return Err(trailing(text, suffix));
        }
        let suffix = Some(suffix.to_owned()).filter(|suffix| !suffix.is_empty());
        Ok(Self { number, suffix })
    }
}
