//! The types whose values fill one word of 32 bytes.

use std::fmt::Display;

use abide_primitives::units::{self, Unit};
use abide_primitives::{Address, B256, I256, U256};

use super::EncodeError;
use crate::ty::is_width;
use crate::{Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    Address,
    Bool,
    Uint(u16),
    Int(u16),
    Fixed(u16, u8),
    Ufixed(u16, u8),
    Bytes(u8),
    Function,
}

impl Word {
    /// `None` for a type that is no word, or whose size Solidity does not have.
    pub(crate) fn of(ty: &Type) -> Option<Self> {
        Some(match *ty {
            Type::Address => Self::Address,
            Type::Bool => Self::Bool,
            Type::Uint(bits) if is_width(bits) => Self::Uint(bits),
            Type::Int(bits) if is_width(bits) => Self::Int(bits),
            Type::Fixed { bits, decimals } if is_width(bits) => Self::Fixed(bits, decimals),
            Type::Ufixed { bits, decimals } if is_width(bits) => Self::Ufixed(bits, decimals),
            Type::Decimal => Self::Fixed(168, 10),
            Type::FixedBytes(size @ 1..=32) => Self::Bytes(size),
            Type::Function => Self::Function,
            _ => return None,
        })
    }

    pub(crate) fn ty(self) -> Type {
        match self {
            Self::Address => Type::Address,
            Self::Bool => Type::Bool,
            Self::Uint(bits) => Type::Uint(bits),
            Self::Int(bits) => Type::Int(bits),
            Self::Fixed(bits, decimals) => Type::Fixed { bits, decimals },
            Self::Ufixed(bits, decimals) => Type::Ufixed { bits, decimals },
            Self::Bytes(size) => Type::FixedBytes(size),
            Self::Function => Type::Function,
        }
    }

    /// The bytes of a word that hold the value. The rest is padding.
    pub(crate) fn span(self) -> std::ops::Range<usize> {
        match self {
            Self::Address => 12..32,
            Self::Bool => 31..32,
            Self::Uint(bits) | Self::Int(bits) | Self::Fixed(bits, _) | Self::Ufixed(bits, _) => {
                32 - usize::from(bits / 8)..32
            }
            Self::Bytes(size) => 0..size.into(),
            Self::Function => 0..24,
        }
    }

    /// Whether the padding is as an encoder writes it.
    #[inline(always)]
    pub(crate) fn is_clean(self, word: &[u8; 32]) -> bool {
        match self {
            Self::Uint(256) | Self::Int(256) | Self::Bytes(32) => true,
            Self::Address => word[..12] == [0; 12],
            Self::Bool => word[..31] == [0; 31] && word[31] <= 1,
            Self::Uint(bits) | Self::Ufixed(bits, _) => {
                fits_unsigned(&U256::from_be_bytes(*word), bits)
            }
            Self::Int(bits) | Self::Fixed(bits, _) => {
                fits_signed(&I256::from_be_bytes(*word), bits)
            }
            Self::Bytes(_) | Self::Function => {
                word[self.span().end..].iter().all(|&byte| byte == 0)
            }
        }
    }

    /// The word as the contract that wrote it would have read it.
    #[cold]
    pub(crate) fn cleaned(self, word: &[u8; 32]) -> [u8; 32] {
        if self == Self::Bool {
            return B256::with_last_byte((*word != [0; 32]).into()).0;
        }
        let span = self.span();
        let is_negative =
            matches!(self, Self::Int(_) | Self::Fixed(..)) && word[span.start] >= 0x80;
        let mut clean = [if is_negative { 0xff } else { 0 }; 32];
        clean[span.clone()].copy_from_slice(&word[span]);
        clean
    }

    /// The value of a clean word.
    #[inline(always)]
    pub(crate) fn decode(self, word: &[u8; 32]) -> Value {
        match self {
            Self::Address => Value::Address(Address::from_word(B256::new(*word))),
            Self::Bool => Value::Bool(word[31] != 0),
            Self::Uint(_) => Value::Uint(U256::from_be_bytes(*word)),
            Self::Int(_) => Value::Int(I256::from_be_bytes(*word)),
            Self::Fixed(_, decimals) => Value::Fixed(I256::from_be_bytes(*word), decimals),
            Self::Ufixed(_, decimals) => Value::Ufixed(U256::from_be_bytes(*word), decimals),
            Self::Bytes(size) => Value::FixedBytes(B256::new(*word), size),
            Self::Function => Value::Function(std::array::from_fn(|at| word[at])),
        }
    }

    #[inline(always)]
    pub(crate) fn encode(self, value: &Value) -> Result<[u8; 32], EncodeError> {
        let mut word = [0; 32];
        self.fill(value, &mut word).map(|()| word)
    }

    /// Writes the value into a word of zeros. Doing so in place spares a copy, which would have to
    /// wait for the narrower writes before it.
    #[inline(always)]
    pub(crate) fn fill(self, value: &Value, word: &mut [u8; 32]) -> Result<(), EncodeError> {
        let mut number = |n: &U256| {
            for (bytes, limb) in word.as_chunks_mut().0.iter_mut().rev().zip(n.as_limbs()) {
                *bytes = limb.to_be_bytes();
            }
        };
        match (self, value) {
            (Self::Uint(bits), Value::Uint(n)) if fits_unsigned(n, bits) => number(n),
            (Self::Int(bits), Value::Int(n)) if fits_signed(n, bits) => number(&n.into_raw()),
            (Self::Address, Value::Address(address)) => word[12..].copy_from_slice(&address[..]),
            (Self::Bool, Value::Bool(flag)) => word[31] = (*flag).into(),
            (Self::Bytes(32), Value::FixedBytes(bytes, 32)) => *word = bytes.0,
            _ => *word = self.encode_other(value)?,
        }
        Ok(())
    }

    /// The rarer pairs of type and value, and every error.
    fn encode_other(self, value: &Value) -> Result<[u8; 32], EncodeError> {
        let (fits, word, text) = match (self, value) {
            (Self::Uint(_), Value::Uint(n)) => (false, *n, n.to_string()),
            (Self::Int(_), Value::Int(n)) => (false, n.into_raw(), n.to_string()),
            (Self::Uint(bits), Value::Int(n)) => {
                let fits = !n.is_negative() && fits_unsigned(&n.into_raw(), bits);
                (fits, n.into_raw(), n.to_string())
            }
            (Self::Int(bits), Value::Uint(n)) => (fits_unsigned(n, bits - 1), *n, n.to_string()),
            (Self::Fixed(bits, decimals), Value::Fixed(n, given)) if decimals == *given => (
                fits_signed(n, bits),
                n.into_raw(),
                units::format_signed(*n, Unit::new(decimals)),
            ),
            (Self::Ufixed(bits, decimals), Value::Ufixed(n, given)) if decimals == *given => (
                fits_unsigned(n, bits),
                *n,
                units::format(*n, Unit::new(decimals)),
            ),
            (Self::Bytes(_), Value::FixedBytes(..) | Value::Bytes(_))
            | (Self::Function, Value::Function(_)) => {
                let (bytes, size) = (value.as_bytes().unwrap_or_default(), self.span().len());
                if bytes.len() != size {
                    return Err(EncodeError::new(format!(
                        "expected {size} bytes, found {}",
                        bytes.len()
                    )));
                }
                return Ok(B256::right_padding_from(bytes).0);
            }
            _ => return Err(mismatch(self.ty(), value)),
        };
        if !fits {
            return Err(EncodeError::new(does_not_fit(text, self)));
        }
        Ok(word.to_be_bytes())
    }

    /// The least and greatest value of a numeric type.
    pub(crate) fn range(self) -> Option<(Value, Value)> {
        let unsigned = |bits: u16| U256::MAX >> usize::from(256 - bits);
        let signed = |bits: u16| I256::from_raw(unsigned(bits - 1));
        Some(match self {
            Self::Uint(bits) => (Value::Uint(U256::ZERO), Value::Uint(unsigned(bits))),
            Self::Int(bits) => (Value::Int(!signed(bits)), Value::Int(signed(bits))),
            Self::Ufixed(bits, n) => (
                Value::Ufixed(U256::ZERO, n),
                Value::Ufixed(unsigned(bits), n),
            ),
            Self::Fixed(bits, n) => (
                Value::Fixed(!signed(bits), n),
                Value::Fixed(signed(bits), n),
            ),
            _ => return None,
        })
    }
}

/// `40000 does not fit int16 (-32768 to 32767)`.
pub(crate) fn does_not_fit(number: impl Display, word: Word) -> String {
    let range = match (word, word.range()) {
        (Word::Uint(bits @ 65..), _) => format!("0 to 2^{bits} - 1"),
        (Word::Int(bits @ 65..), _) => format!("-2^{0} to 2^{0} - 1", bits - 1),
        (_, Some((least, most))) => format!("{least} to {most}"),
        (_, None) => String::new(),
    };
    format!("{number} does not fit {} ({range})", word.ty())
}

#[cold]
pub(super) fn mismatch(expected: impl Display, found: &Value) -> EncodeError {
    EncodeError::new(format!("expected {expected}, found {}", found.kind()))
}

#[inline(always)]
fn fits_unsigned(number: &U256, bits: u16) -> bool {
    bits == 256 || number.bit_len() <= bits.into()
}

#[inline(always)]
fn fits_signed(number: &I256, bits: u16) -> bool {
    let raw = number.into_raw();
    let magnitude = if number.is_negative() { !raw } else { raw };
    magnitude.bit_len() < bits.into()
}
