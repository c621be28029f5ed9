//! Signed integers of any size.
//!
//! Where 256 bits will do, use [`U256`] or [`I256`]; an [`Integer`] converts to and from both.
//!
//! ```
//! use abide_primitives::integer::Integer;
//!
//! let cost = "20902747399".parse::<Integer>()? * Integer::from(3_000_000);
//! assert_eq!(cost.to_string(), "62708242197000000");
//! assert!(u32::try_from(&cost).is_err());
//! assert_eq!(Integer::from(-1).to_twos(8)?.to_hex(), "0xff");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

use num_bigint::{BigInt, BigUint};
use num_traits::{Euclid, Signed, Zero};

use crate::units::{Decimal, UnitsError};
use crate::{I256, U256, excerpt};

/// The most bits that a power, a shift or text may make. Plain arithmetic has no limit.
pub(crate) const MAX_BITS: u64 = 1 << 18;

/// Why there is no such integer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IntegerError {
    /// The divisor is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// The number, quoted, is outside the type or width, named.
    #[error("{0} does not fit {1}")]
    Overflow(String, String),
    /// The result would be enormous.
    #[error("the result would have more than the limit of 2^18 bits")]
    TooLarge,
}

/// A signed integer of any size. As text it is any whole [`Decimal`]: `42`, `-0x2a`, `1e18`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(pub(crate) BigInt);

impl Integer {
    /// The unsigned number with these big-endian bytes.
    pub fn from_be_bytes(bytes: &[u8]) -> Self {
        Self(BigUint::from_bytes_be(bytes).into())
    }

    /// The big-endian bytes of its size, with no leading zeros, and so none for zero.
    pub fn magnitude_bytes(&self) -> Vec<u8> {
        crate::bytes::strip_zeros(&self.0.magnitude().to_bytes_be()).to_vec()
    }

    /// Hex in whole bytes, with a minus sign if it is negative: `0x00`, `-0x0100`.
    pub fn to_hex(&self) -> String {
        let minus = if self.is_negative() { "-" } else { "" };
        format!(
            "{minus}{}",
            crate::hex::encode(self.0.magnitude().to_bytes_be())
        )
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    /// The quotient, rounded towards zero.
    pub fn checked_div(&self, divisor: &Self) -> Result<Self, IntegerError> {
        self.0
            .checked_div(&divisor.0)
            .map(Self)
            .ok_or(IntegerError::DivisionByZero)
    }

    /// The remainder that is never negative, as ethers' `mod` gives it.
    pub fn checked_mod(&self, divisor: &Self) -> Result<Self, IntegerError> {
        match divisor.is_zero() {
            true => Err(IntegerError::DivisionByZero),
            false => Ok(Self(self.0.rem_euclid(&divisor.0))),
        }
    }

    /// The integer raised to `exponent`.
    pub fn checked_pow(&self, exponent: u32) -> Result<Self, IntegerError> {
        if self
            .0
            .bits()
            .saturating_sub(1)
            .saturating_mul(exponent.into())
            > MAX_BITS
        {
            return Err(IntegerError::TooLarge);
        }
        Ok(Self(self.0.pow(exponent)))
    }

    /// The lowest `bits` bits of the integer, in two's complement if it is negative.
    pub fn mask(&self, bits: u32) -> Result<Self, IntegerError> {
        self.checked_mod(&Self::from(2).checked_pow(bits)?)
    }

    /// The unsigned number that stands for it in two's complement of `bits` bits.
    pub fn to_twos(&self, bits: u32) -> Result<Self, IntegerError> {
        let twos = self.mask(bits)?;
        match twos.from_twos(bits)? == *self {
            true => Ok(twos),
            false => Err(self.overflow(format_args!("{bits} signed bits"))),
        }
    }

    /// The signed number that it stands for in two's complement of `bits` bits.
    pub fn from_twos(&self, bits: u32) -> Result<Self, IntegerError> {
        if self.is_negative() || self.0.bits() > bits.into() {
            return Err(self.overflow(format_args!("{bits} unsigned bits")));
        }
        match bits > 0 && self.0.bits() == u64::from(bits) {
            true => Ok(self - &Self::from(2).checked_pow(bits)?),
            false => Ok(self.clone()),
        }
    }

    pub(crate) fn overflow(&self, target: impl fmt::Display) -> IntegerError {
        let text = if self.0.bits() > 1024 {
            self.to_hex()
        } else {
            self.to_string()
        };
        IntegerError::Overflow(excerpt(&text), target.to_string())
    }
}

impl FromStr for Integer {
    type Err = UnitsError;

    fn from_str(text: &str) -> Result<Self, UnitsError> {
        text.parse::<Decimal>()?.to_integer(0)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Integer {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl $operator for &Integer {
            type Output = Integer;

            fn $method(self, other: Self) -> Integer {
                Integer((&self.0).$method(&other.0))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);

impl Neg for Integer {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! conversions {
    ($($native:ty),*) => {$(
        impl From<$native> for Integer {
            fn from(number: $native) -> Self {
                Self(number.into())
            }
        }

        impl TryFrom<&Integer> for $native {
            type Error = IntegerError;

            fn try_from(number: &Integer) -> Result<Self, IntegerError> {
                Self::try_from(&number.0).map_err(|_| number.overflow(stringify!($native)))
            }
        }
    )*};
}

conversions!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128);

impl From<U256> for Integer {
    fn from(number: U256) -> Self {
        Self::from_be_bytes(&number.to_be_bytes::<32>())
    }
}

impl From<I256> for Integer {
    fn from(number: I256) -> Self {
        Self(BigInt::from_signed_bytes_be(&number.to_be_bytes::<32>()))
    }
}

impl TryFrom<&Integer> for U256 {
    type Error = IntegerError;

    fn try_from(number: &Integer) -> Result<Self, IntegerError> {
        let size = Self::try_from_be_slice(&number.magnitude_bytes());
        size.filter(|_| !number.is_negative())
            .ok_or_else(|| number.overflow("uint256"))
    }
}

impl TryFrom<&Integer> for I256 {
    type Error = IntegerError;

    fn try_from(number: &Integer) -> Result<Self, IntegerError> {
        U256::try_from(&number.to_twos(256)?).map(Self::from_raw)
    }
}
