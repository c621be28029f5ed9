//! The types of the ABI.

use std::fmt::{self, Display};

use crate::Param;

/// The deepest nesting of types and values.
pub(crate) const MAX_DEPTH: usize = 64;

/// A Solidity type as the ABI has it. `Display` gives the canonical form that signatures use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// `address`.
    Address,
    /// `bool`.
    Bool,
    /// `uintN`, with its bits.
    Uint(u16),
    /// `intN`, with its bits.
    Int(u16),
    /// `fixedMxN`.
    Fixed {
        /// M.
        bits: u16,
        /// N.
        decimals: u8,
    },
    /// `ufixedMxN`.
    Ufixed {
        /// M.
        bits: u16,
        /// N.
        decimals: u8,
    },
    /// Vyper's `decimal` since 0.4: `int168` in signatures, and a `fixed168x10` in value.
    Decimal,
    /// `bytesN`, with its bytes.
    FixedBytes(u8),
    /// `bytes`.
    Bytes,
    /// `string`.
    String,
    /// An external function: an address and a selector.
    Function,
    /// `T[]`.
    Array(Box<Type>),
    /// `T[N]`.
    FixedArray(Box<Type>, usize),
    /// A struct or tuple.
    Tuple(Vec<Param>),
    /// What only a library's ABI has, such as `Lib.Kind` or `uint256[] storage`. It has a place in
    /// a signature, and cannot be encoded.
    Opaque(String),
}

impl Type {
    /// The elementary type called `name`, such as `uint`, `bytes32` or `fixed128x18`, if there is one.
    pub fn elementary(name: &str) -> Option<Self> {
        let sized = |digits: &str| number(digits).filter(|&bits| is_width(bits));
        let fixed = |size: &str| match size.split_once('x') {
            None if size.is_empty() => Some((128, 18)),
            None => None,
            Some((bits, decimals)) => {
                let decimals = u8::try_from(number(decimals)?).ok().filter(|&n| n <= 80);
                Some((sized(bits)?, decimals?))
            }
        };
        let (stem, size) = name.split_at(
            name.find(|c: char| c.is_ascii_digit())
                .unwrap_or(name.len()),
        );
        Some(match (stem, size) {
            ("address", "") => Self::Address,
            ("bool", "") => Self::Bool,
            ("string", "") => Self::String,
            ("function", "") => Self::Function,
            ("bytes", "") => Self::Bytes,
            ("byte", "") => Self::FixedBytes(1),
            ("uint", "") => Self::Uint(256),
            ("int", "") => Self::Int(256),
            ("uint", _) => Self::Uint(sized(size)?),
            ("int", _) => Self::Int(sized(size)?),
            ("bytes", _) => {
                let size = u8::try_from(number(size)?).ok();
                Self::FixedBytes(size.filter(|size| (1..=32).contains(size))?)
            }
            ("fixed", _) => fixed(size).map(|(bits, decimals)| Self::Fixed { bits, decimals })?,
            ("ufixed", _) => fixed(size).map(|(bits, decimals)| Self::Ufixed { bits, decimals })?,
            _ => return None,
        })
    }

    /// Whether the size of its encoding depends on the value.
    pub fn is_dynamic(&self) -> bool {
        match self {
            Self::Bytes | Self::String | Self::Array(_) => true,
            Self::FixedArray(element, _) => element.is_dynamic(),
            Self::Tuple(members) => members.iter().any(|member| member.ty().is_dynamic()),
            _ => false,
        }
    }

    /// The type inside all array brackets: `uint8` of `uint8[2][]`, and otherwise the type itself.
    pub fn innermost(&self) -> &Self {
        let mut ty = self;
        while let Self::Array(element) | Self::FixedArray(element, _) = ty {
            ty = element;
        }
        ty
    }

    /// How many arrays and tuples deep it is.
    pub(crate) fn depth(&self) -> usize {
        match self {
            Self::Array(element) | Self::FixedArray(element, _) => 1 + element.depth(),
            Self::Tuple(members) => 1 + members.iter().map(|m| m.ty().depth()).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// Writes the type, with `tuple` writing the members of a tuple at its core.
    pub(crate) fn write(
        &self,
        out: &mut dyn fmt::Write,
        tuple: &dyn Fn(&mut dyn fmt::Write, &[Param]) -> fmt::Result,
    ) -> fmt::Result {
        match self {
            Self::Address => out.write_str("address"),
            Self::Bool => out.write_str("bool"),
            Self::Uint(256) => out.write_str("uint256"),
            Self::Uint(bits) => write!(out, "uint{bits}"),
            Self::Int(bits) => write!(out, "int{bits}"),
            Self::Fixed { bits, decimals } => write!(out, "fixed{bits}x{decimals}"),
            Self::Ufixed { bits, decimals } => write!(out, "ufixed{bits}x{decimals}"),
            Self::Decimal => out.write_str("int168"),
            Self::FixedBytes(size) => write!(out, "bytes{size}"),
            Self::Bytes => out.write_str("bytes"),
            Self::String => out.write_str("string"),
            Self::Function => out.write_str("function"),
            Self::Opaque(name) => out.write_str(name),
            Self::Tuple(members) => tuple(out, members),
            Self::Array(element) => {
                element.write(out, tuple)?;
                out.write_str("[]")
            }
            Self::FixedArray(element, length) => {
                element.write(out, tuple)?;
                write!(out, "[{length}]")
            }
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &|out, members| {
            crate::format::write_params(out, members, crate::Format::Sighash)
        })
    }
}

pub(crate) fn is_width(bits: u16) -> bool {
    (8..=256).contains(&bits) && bits.is_multiple_of(8)
}

/// Decimal digits with no sign and no leading zero.
fn number(digits: &str) -> Option<u16> {
    let is_plain = digits == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
    digits.parse().ok().filter(|_| is_plain)
}
