//! The exact fractions that Solidity computes its literals in.

use abide_primitives::U256;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// solc's own bound on the precision of a constant.
const MAX_BITS: u64 = 4096;

/// A fraction in its lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ratio {
    top: BigInt,
    bottom: BigInt,
}

impl Ratio {
    fn new(top: BigInt, bottom: BigInt) -> Option<Self> {
        let ratio = if bottom.is_one() {
            Self { top, bottom }
        } else if bottom.is_zero() {
            return None;
        } else {
            let divisor = top.gcd(&bottom) * bottom.signum();
            Self {
                top: top / &divisor,
                bottom: bottom / divisor,
            }
        };
        (ratio.top.bits().max(ratio.bottom.bits()) <= MAX_BITS).then_some(ratio)
    }

    pub(super) fn whole(top: impl Into<BigInt>) -> Self {
        Self {
            top: top.into(),
            bottom: BigInt::one(),
        }
    }

    /// The value of a number that the parser accepted, times its unit.
    pub(crate) fn literal(text: &str, unit: u64) -> Option<Self> {
        if let Ok(small) = text.parse::<u64>() {
            return Some(Self::whole(u128::from(small) * u128::from(unit)));
        }
        if text.len() as u64 > MAX_BITS {
            return None;
        }
        let text = text.replace('_', "").to_ascii_lowercase();
        if let Some(digits) = text.strip_prefix("0x") {
            return Self::new(
                BigInt::parse_bytes(digits.as_bytes(), 16)? * unit,
                BigInt::one(),
            );
        }
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: BigInt = [whole, fraction].concat().parse().ok()?;
        let exponent = exponent.parse::<BigInt>().ok()? - fraction.len();
        Self::whole(digits * unit).binary("*", &Self::whole(10).power(&exponent)?)
    }

    fn integer(&self) -> Option<&BigInt> {
        self.bottom.is_one().then_some(&self.top)
    }

    pub(super) fn truncated(&self) -> Self {
        Self::whole(&self.top / &self.bottom)
    }

    pub(super) fn to_word(&self) -> Option<U256> {
        U256::try_from_le_slice(&self.integer()?.to_biguint()?.to_bytes_le())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.top.is_zero()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.top.is_negative()
    }

    /// Whether it is a value of the integer type with this sign and width.
    pub(crate) fn fits(&self, is_signed: bool, bits: u16) -> bool {
        self.integer()
            .is_some_and(|value| match value.is_negative() {
                true => is_signed && (!value).bits() < u64::from(bits),
                false => value.bits() + u64::from(is_signed) <= u64::from(bits),
            })
    }

    pub(crate) fn unary(&self, operator: &str) -> Option<Self> {
        match operator {
            "+" => Some(self.clone()),
            "-" => Self::new(-&self.top, self.bottom.clone()),
            "~" => Some(Self::whole(!self.integer()?)),
            _ => None,
        }
    }

    /// Nothing where the result is undefined, too large, or no number.
    pub(crate) fn binary(&self, operator: &str, other: &Self) -> Option<Self> {
        let crossed = || (&self.top * &other.bottom, &other.top * &self.bottom);
        let bottom = || &self.bottom * &other.bottom;
        match operator {
            "+" => Self::new(crossed().0 + crossed().1, bottom()),
            "-" => Self::new(crossed().0 - crossed().1, bottom()),
            "*" => Self::new(&self.top * &other.top, bottom()),
            "/" => Self::new(crossed().0, crossed().1),
            "%" if !other.is_zero() => Self::new(crossed().0 % crossed().1, bottom()),
            "**" => self.power(other.integer()?),
            "&" => Some(Self::whole(self.integer()? & other.integer()?)),
            "|" => Some(Self::whole(self.integer()? | other.integer()?)),
            "^" => Some(Self::whole(self.integer()? ^ other.integer()?)),
            ">>" => Some(Self::whole(self.integer()? >> other.integer()?.to_u32()?)),
            "<<" => {
                let shift = other
                    .integer()?
                    .to_u64()
                    .filter(|&shift| shift <= MAX_BITS)?;
                Self::new(self.integer()? << shift, BigInt::one())
            }
            _ => None,
        }
    }

    fn power(&self, exponent: &BigInt) -> Option<Self> {
        let count = exponent.abs().to_u32()?;
        let bits = self.top.bits().max(self.bottom.bits()) - 1;
        if bits * u64::from(count) > MAX_BITS {
            return None;
        }
        let (top, bottom) = (self.top.pow(count), self.bottom.pow(count));
        if exponent.is_negative() {
            Self::new(bottom, top)
        } else {
            Self::new(top, bottom)
        }
    }
}
