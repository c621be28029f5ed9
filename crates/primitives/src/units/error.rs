//! What can be wrong with a number.

use crate::excerpt;

/// Why text is not the number that was asked for. Each `text` is the input, quoted and cut short.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described above")]
pub enum UnitsError {
    /// The text is not written as a number.
    #[error("{text} is not a number: {cause}")]
    #[non_exhaustive]
    Syntax { text: String, cause: &'static str },
    /// Digits would have to be dropped.
    #[error("{text} {}", match decimals {
        0 => "is not a whole number".to_owned(),
        n => format!("has more than {n} decimals, and is never rounded"),
    })]
    #[non_exhaustive]
    Fraction { text: String, decimals: u8 },
    /// The number has a decimal point and no unit, so whole tokens may be meant where wei are read.
    #[error(
        "{text} has a decimal point, so it needs a unit, as in 1.5ether; a whole number needs none"
    )]
    #[non_exhaustive]
    NeedsUnit { text: String },
    /// The number is below zero.
    #[error("{text} is negative")]
    #[non_exhaustive]
    Negative { text: String },
    /// The number needs more than 256 bits.
    #[error("{text} is too large for 256 bits")]
    #[non_exhaustive]
    TooLarge { text: String },
    /// The number has more than 65,536 digits.
    #[error("{text} has more than the limit of 65536 digits")]
    #[non_exhaustive]
    Enormous { text: String },
    /// The unit has no such name.
    #[error("{text} is not a unit; the units are wei, kwei, mwei, gwei, szabo, finney and ether")]
    #[non_exhaustive]
    UnknownUnit { text: String },
}

impl UnitsError {
    pub(super) fn syntax(text: &str, cause: &'static str) -> Self {
        let text = excerpt(text);
        Self::Syntax { text, cause }
    }

    pub(super) fn too_large(text: &str) -> Self {
        Self::TooLarge {
            text: excerpt(text),
        }
    }
}
