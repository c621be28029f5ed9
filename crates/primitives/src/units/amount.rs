//! A number with whatever unit follows it.

use std::str::FromStr;

use super::decimal::trailing;
use super::{Decimal, UnitsError};

/// A [`Decimal`] and the word after it: `1.5ether`, `20 gwei`, `2.5tokens`, `2.5@usdc`, or just `7`.
///
/// What the word means is for the caller to say.
///
/// It serves abide's own crates, and is no part of the API.
#[doc(hidden)]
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
