//! The one grammar of numbers.

use std::str::FromStr;

use num_bigint::BigInt;

use super::UnitsError;
use crate::integer::{Integer, MAX_BITS};
use crate::{Sign, U256, excerpt};

/// The digits of the largest `U256`.
const MAX_DIGITS: usize = 78;

/// An exact number as it was typed: `42`, `-5`, `0x2a`, `1_000`, `1.5`, `2.5e6` or `3e-4`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    text: String,
    sign: Sign,
    radix: u32,
    /// Without leading zeros, and in base ten without trailing ones. Zero has none.
    digits: String,
    /// The power of ten that `digits` are multiplied by.
    exponent: i64,
    has_point: bool,
    has_exponent: bool,
}

impl Decimal {
    /// The sign and size of the number times 10 to the power of `decimals`, which must be whole.
    /// Zero is positive.
    pub fn scale(&self, decimals: u8) -> Result<(Sign, U256), UnitsError> {
        if self.digits.is_empty() {
            return Ok((Sign::Positive, U256::ZERO));
        }
        let zeros = self.zeros(decimals)?;
        let digits = Some(&self.digits).filter(|digits| digits.len() <= MAX_DIGITS);
        let size = digits
            .and_then(|digits| U256::from_str_radix(digits, self.radix.into()).ok())
            .and_then(|size| size.checked_mul(U256::from(10).checked_pow(U256::from(zeros))?));
        Ok((
            self.sign,
            size.ok_or_else(|| UnitsError::too_large(&self.text))?,
        ))
    }

    /// The number times 10 to the power of `decimals`, which must be whole and may have about 2^18 bits.
    pub fn to_integer(&self, decimals: u8) -> Result<Integer, UnitsError> {
        let zeros = self.zeros(decimals)?;
        if zeros.saturating_add(self.digits.len() as u64) > MAX_BITS / 4 {
            return Err(UnitsError::Enormous {
                text: excerpt(&self.text),
            });
        }
        let digits = BigInt::parse_bytes(self.digits.as_bytes(), self.radix).unwrap_or_default();
        let size = Integer(digits * BigInt::from(10).pow(zeros as u32));
        Ok(if self.sign.is_negative() { -size } else { size })
    }

    /// How many zeros follow the digits once the number is scaled.
    fn zeros(&self, decimals: u8) -> Result<u64, UnitsError> {
        let zeros = if self.digits.is_empty() {
            0
        } else {
            self.exponent.saturating_add(decimals.into())
        };
        zeros.try_into().map_err(|_| UnitsError::Fraction {
            text: excerpt(&self.text),
            decimals,
        })
    }

    /// Whether the number was written with a decimal point.
    pub fn has_point(&self) -> bool {
        self.has_point
    }

    /// Whether the number was written with an exponent, as `1e18` is.
    pub fn has_exponent(&self) -> bool {
        self.has_exponent
    }

    /// The decimals of a number with no unit, which are none. `1.0` is refused: whoever types it
    /// is thinking in whole tokens, and `1.000` may be a thousand.
    pub fn as_count(&self) -> Result<u8, UnitsError> {
        if self.has_point && !self.has_exponent {
            return Err(UnitsError::NeedsUnit {
                text: excerpt(&self.text),
            });
        }
        Ok(0)
    }

    pub(super) fn to_unsigned(&self, decimals: u8) -> Result<U256, UnitsError> {
        match self.scale(decimals)? {
            (Sign::Positive, size) => Ok(size),
            (Sign::Negative, _) => Err(UnitsError::Negative {
                text: excerpt(&self.text),
            }),
        }
    }

    /// Reads a number from the start of `text`, and returns what follows it.
    pub(super) fn read(text: &str) -> Result<(Self, &str), UnitsError> {
        let mut rest = text.trim();
        let sign = take_sign(&mut rest);
        let hex = rest.strip_prefix("0x").or_else(|| rest.strip_prefix("0X"));
        let radix = if hex.is_some() { 16 } else { 10 };
        rest = hex.unwrap_or(rest);

        let mut digits = take_digits(&mut rest, radix);
        let (mut exponent, mut has_point, mut has_exponent) = (0, false, false);
        if let (10, Some(after)) = (radix, rest.strip_prefix('.')) {
            (rest, has_point) = (after, true);
            let fraction = take_digits(&mut rest, 10);
            exponent = -length(fraction.len());
            digits.push_str(&fraction);
        }
        if digits.is_empty() {
            return Err(UnitsError::syntax(
                text,
                "expected digits, as in 42, 0x2a, 1e18 or -5",
            ));
        }
        // The `e` of `1ether` starts no exponent.
        if let (10, Some(mut after)) = (radix, rest.strip_prefix(['e', 'E'])) {
            let (sign, power) = (take_sign(&mut after), take_digits(&mut after, 10));
            if !power.is_empty() {
                (rest, has_exponent) = (after, true);
                let power: i64 = power.parse().unwrap_or(i64::MAX);
                exponent = exponent.saturating_add(if sign.is_negative() { -power } else { power });
            }
        }
        let mut significant = digits.trim_start_matches('0');
        if radix == 10 {
            let short = significant.trim_end_matches('0');
            exponent = exponent.saturating_add(length(significant.len() - short.len()));
            significant = short;
        }
        let number = Self {
            text: text.to_owned(),
            sign,
            radix,
            digits: significant.to_owned(),
            exponent,
            has_point,
            has_exponent,
        };
        Ok((number, rest))
    }
}

impl FromStr for Decimal {
    type Err = UnitsError;

    fn from_str(text: &str) -> Result<Self, UnitsError> {
        match Self::read(text)? {
            (number, "") => Ok(number),
            (_, rest) => Err(trailing(text, rest)),
        }
    }
}

/// The error for `rest`, which follows the number at the start of `text`.
pub(super) fn trailing(text: &str, rest: &str) -> UnitsError {
    let cause = match rest.chars().next() {
        Some(',') => "a comma could mean thousands or decimals; write 1_000 or 1.5",
        Some('_') => "`_` goes only between two digits",
        Some('.') => "a point goes only once, among decimal digits",
        _ => "there is other text after the digits",
    };
    UnitsError::syntax(text, cause)
}

fn take_sign(rest: &mut &str) -> Sign {
    let sign = if rest.starts_with('-') {
        Sign::Negative
    } else {
        Sign::Positive
    };
    *rest = rest.strip_prefix(['-', '+']).unwrap_or(rest);
    sign
}

/// Takes digits, and each `_` that stands between two of them.
fn take_digits(rest: &mut &str, radix: u32) -> String {
    let mut digits = String::new();
    loop {
        let separated = rest.strip_prefix('_').filter(|_| !digits.is_empty());
        let mut chars = separated.unwrap_or(rest).chars();
        match chars.next().filter(|c| c.is_digit(radix)) {
            Some(digit) => digits.push(digit),
            None => return digits,
        }
        *rest = chars.as_str();
    }
}

fn length(count: usize) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scaled(text: &str, decimals: u8) -> Result<String, UnitsError> {
        let (sign, size) = text.parse::<Decimal>()?.scale(decimals)?;
        Ok(format!("{sign}{size}"))
    }

    #[test]
    fn every_spelling_is_exact() {
        for (text, decimals, expected) in [
            ("42", 0, "42"),
            ("-0x2A", 1, "-420"),
            ("0x10", 0, "16"),
            ("+1_000", 0, "1000"),
            ("2.5E6", 0, "2500000"),
            ("3e-4", 4, "3"),
            ("1200e-2", 0, "12"),
            (".5", 1, "5"),
            ("5.", 0, "5"),
            ("-0.000", 0, "0"),
            ("0e999999999999999999999", 0, "0"),
            ("9007199254740993", 0, "9007199254740993"),
        ] {
            assert_eq!(scaled(text, decimals).as_deref(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn nothing_is_rounded_or_guessed() {
        for text in ["1.25e1", "0.5", "1e-999999999999999999999"] {
            assert!(
                matches!(scaled(text, 0), Err(UnitsError::Fraction { .. })),
                "{text}"
            );
        }
        for text in [
            "1e78",
            "1e999999999",
            &"9".repeat(1 << 20),
            &format!("0x1{:064}", 0),
        ] {
            assert!(matches!(scaled(text, 0), Err(UnitsError::TooLarge { .. })));
        }
        let slips = [
            "", ".", "-", "0x", "1,000", "1 000", "_1", "1_", "1__0", "1._5", "1.2.3", "0x1.8",
            "1e", "--1", "−1", "١",
        ];
        for text in slips {
            assert!(
                matches!(scaled(text, 0), Err(UnitsError::Syntax { .. })),
                "{text}"
            );
        }
    }
}
