//! Decimal fixed-point numbers, as Solidity's `fixedMxN` and `ufixedMxN`.
//!
//! ```
//! use abide_primitives::fixed::{Fixed, Format};
//!
//! let format: Format = "ufixed32x2".parse()?;
//! let share = Fixed::parse("10", format)?.checked_div(&Fixed::parse("3", format)?)?;
//! assert_eq!(share.to_string(), "3.33");
//! assert_eq!(share.round(1)?.to_string(), "3.3");
//! # Ok::<(), abide_primitives::fixed::FixedError>(())
//! ```

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::{Euclid, Signed};

use crate::integer::{Integer, IntegerError};
use crate::units::{Decimal, Unit, UnitsError};
use crate::{bytes, excerpt, hex};

/// Why there is no such fixed-point number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FixedError {
    /// The format, quoted, is none that Solidity has.
    #[error(
        "{0} is not a format: expected fixedMxN or ufixedMxN, with M from 8 to 256 in steps of 8 and N up to 80"
    )]
    Format(String),
    /// Two numbers have different formats.
    #[error("{0} and {1} are different formats; convert one first")]
    Mismatch(Format, Format),
    /// The text is no number, or has too many decimals.
    #[error(transparent)]
    Text(#[from] UnitsError),
    /// The format has too few decimals to keep the number exact.
    #[error("{0} has too few decimals for the number")]
    Precision(Format),
    /// The result is out of range, or the divisor is zero.
    #[error(transparent)]
    Arithmetic(#[from] IntegerError),
}

type Result<T> = std::result::Result<T, FixedError>;

/// Whether a number is signed, its bits, and its decimals. `fixed`, the default, is `fixed128x18`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    signed: bool,
    bits: u16,
    decimals: u8,
}

impl Format {
    /// A format: 8 to 256 bits in steps of 8, and up to 80 decimals.
    pub fn new(signed: bool, bits: u16, decimals: u8) -> Result<Self> {
        let format = Self {
            signed,
            bits,
            decimals,
        };
        let is_valid = (8..=256).contains(&bits) && bits.is_multiple_of(8) && decimals <= 80;
        is_valid
            .then_some(format)
            .ok_or_else(|| FixedError::Format(format!("`{format}`")))
    }

    /// Whether it has negative numbers.
    pub fn is_signed(self) -> bool {
        self.signed
    }

    /// The format's width in bits.
    pub fn bits(self) -> u16 {
        self.bits
    }

    /// The format's number of decimals.
    pub fn decimals(self) -> u8 {
        self.decimals
    }
}

impl Default for Format {
    fn default() -> Self {
        Self {
            signed: true,
            bits: 128,
            decimals: 18,
        }
    }
}

impl FromStr for Format {
    type Err = FixedError;

    fn from_str(text: &str) -> Result<Self> {
        let signed = !text.starts_with('u');
        let read = || match text.strip_prefix(if signed { "fixed" } else { "ufixed" })? {
            "" => Some(Self {
                signed,
                ..Self::default()
            }),
            size => {
                let (bits, decimals) = size.split_once('x')?;
                let format = Self::new(signed, bits.parse().ok()?, decimals.parse().ok()?).ok()?;
                (format.to_string() == text).then_some(format)
            }
        };
        read().ok_or_else(|| FixedError::Format(excerpt(text)))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}fixed{}x{}",
            if self.signed { "" } else { "u" },
            self.bits,
            self.decimals
        )
    }
}

/// A number in a [`Format`]. Numbers compare by value, whatever their formats.
///
/// Products and quotients drop the digits that the format has no room for. Nothing else does.
#[derive(Clone, Debug)]
pub struct Fixed {
    scaled: Integer,
    format: Format,
}

macro_rules! arithmetic {
    ($($what:literal $checked:ident $wrapping:ident |$a:ident, $b:ident, $one:ident| $exact:expr;)*) => {$(
        #[doc = concat!("The ", $what, ", which must be in range.")]
        pub fn $checked(&self, other: &Self) -> Result<Self> {
            let ($a, $b, $one) = self.operands(other)?;
            Self::from_scaled($exact, self.format)
        }

        #[doc = concat!("The ", $what, ", wrapped around if it is out of range.")]
        pub fn $wrapping(&self, other: &Self) -> Result<Self> {
            let ($a, $b, $one) = self.operands(other)?;
            Self::wrapped(&$exact, self.format)
        }
    )*};
}

impl Fixed {
    /// Reads a number with no more decimals than `format` has.
    pub fn parse(text: &str, format: Format) -> Result<Self> {
        Self::from_scaled(
            text.parse::<Decimal>()?.to_integer(format.decimals)?,
            format,
        )
    }

    /// `value` divided by 10 to the power of `decimals`.
    pub fn from_value(value: &Integer, decimals: u8, format: Format) -> Result<Self> {
        let (scaled, rest) = (&value.0 * ten_to(format.decimals)).div_rem_euclid(&ten_to(decimals));
        if rest.is_positive() {
            return Err(FixedError::Precision(format));
        }
        Self::from_scaled(Integer(scaled), format)
    }

    /// Reads the big-endian bytes of the scaled number, in two's complement if `format` is signed.
    pub fn from_be_bytes(bytes: &[u8], format: Format) -> Result<Self> {
        let raw = Integer::from_be_bytes(bytes);
        Self::from_scaled(
            if format.signed {
                raw.from_twos(format.bits.into())?
            } else {
                raw
            },
            format,
        )
    }

    /// The number's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The number times 10 to the power of its decimals, which is how the ABI holds it.
    pub fn scaled(&self) -> &Integer {
        &self.scaled
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.scaled.is_zero()
    }

    arithmetic! {
        "sum" checked_add wrapping_add |a, b, _one| a + b;
        "difference" checked_sub wrapping_sub |a, b, _one| a - b;
        "product" checked_mul wrapping_mul |a, b, one| (a * b).checked_div(&one)?;
        "quotient" checked_div wrapping_div |a, b, one| (a * &one).checked_div(b)?;
    }

    /// The nearest number with so many decimals. A half goes away from zero.
    pub fn round(&self, decimals: u8) -> Result<Self> {
        let step = ten_to(self.format.decimals.saturating_sub(decimals));
        let size = (self.scaled.0.abs() + &step / 2) / &step * &step;
        Self::from_scaled(Integer(size * self.scaled.0.signum()), self.format)
    }

    /// The greatest whole number that is not above it.
    pub fn floor(&self) -> Result<Self> {
        let one = ten_to(self.format.decimals);
        Self::from_scaled(Integer(self.scaled.0.div_euclid(&one) * one), self.format)
    }

    /// The least whole number that is not below it.
    pub fn ceiling(&self) -> Result<Self> {
        let one = ten_to(self.format.decimals);
        Self::from_scaled(
            Integer(-(-&self.scaled.0).div_euclid(&one) * one),
            self.format,
        )
    }

    /// Converts the number to another format, which must hold it exactly.
    pub fn to_format(&self, format: Format) -> Result<Self> {
        Self::from_value(&self.scaled, self.format.decimals, format)
    }

    /// The hex of the scaled number at its full width, in two's complement.
    pub fn to_hex(&self) -> String {
        // A number is always in range for its format, so neither step can fail.
        let raw = self
            .scaled
            .mask(self.format.bits.into())
            .unwrap_or_default()
            .magnitude_bytes();
        hex::encode(bytes::pad_left(&raw, (self.format.bits / 8).into()).unwrap_or_default())
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    fn from_scaled(scaled: Integer, format: Format) -> Result<Self> {
        let fixed = Self::wrapped(&scaled, format)?;
        if fixed.scaled == scaled {
            return Ok(fixed);
        }
        let text = excerpt(&Self { scaled, format }.to_string());
        Err(IntegerError::Overflow(text, format.to_string()).into())
    }

    fn wrapped(scaled: &Integer, format: Format) -> Result<Self> {
        let raw = scaled.mask(format.bits.into())?;
        let scaled = if format.signed {
            raw.from_twos(format.bits.into())?
        } else {
            raw
        };
        Ok(Self { scaled, format })
    }

    fn operands<'a>(&'a self, other: &'a Self) -> Result<(&'a Integer, &'a Integer, Integer)> {
        if self.format != other.format {
            return Err(FixedError::Mismatch(self.format, other.format));
        }
        Ok((
            &self.scaled,
            &other.scaled,
            Integer(ten_to(self.format.decimals)),
        ))
    }
}

impl FromStr for Fixed {
    type Err = FixedError;

    /// Reads a number in the default format.
    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, Format::default())
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::units::format_integer(
            &self.scaled,
            Unit::new(self.format.decimals),
        ))
    }
}

impl Ord for Fixed {
    fn cmp(&self, other: &Self) -> Ordering {
        let common = |a: &Self, b: &Self| &a.scaled.0 * ten_to(b.format.decimals);
        common(self, other).cmp(&common(other, self))
    }
}

impl PartialOrd for Fixed {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fixed {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fixed {}

fn ten_to(power: u8) -> BigInt {
    BigInt::from(10).pow(power.into())
}
