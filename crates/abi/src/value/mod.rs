//! Values, alone and with the parameters that they belong to.

mod conversion;

use std::ops::Deref;

use abide_primitives::fixed::{self, Fixed};
use abide_primitives::{Address, B256, Bytes, I256, U256};
use alloy_primitives::FixedBytes;

pub use self::conversion::ConversionError;
use crate::{Params, Warning};

/// A value of an ABI [`Type`](crate::Type). Rust's own types convert to it with `From`, and
/// back with `TryFrom`.
///
/// ```
/// use abide_abi::{Param, Value};
///
/// let order: Param = "(string item, uint256[] counts)".parse()?;
/// let (item, counts): (String, Vec<u64>) = order.parse_value("(tea, [1, 2])", &())?.try_into()?;
/// assert_eq!((item.as_str(), counts), ("tea", vec![1, 2]));
///
/// let error = u8::try_from(Value::from(256_u64)).unwrap_err();
/// assert_eq!(error.to_string(), "256 does not fit u8");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// An `address`.
    Address(Address),
    /// A `bool`.
    Bool(bool),
    /// A `uintN`.
    Uint(U256),
    /// An `intN`.
    Int(I256),
    /// A `fixedMxN`: the number times 10^N, and N.
    Fixed(I256, u8),
    /// A `ufixedMxN`: the number times 10^N, and N.
    Ufixed(U256, u8),
    /// A `bytesN`: its bytes at the start of a word, and N.
    FixedBytes(B256, u8),
    /// `bytes`, or a `string` that is not UTF-8 and was read leniently.
    Bytes(Vec<u8>),
    /// A `string`.
    String(String),
    /// An external function: 20 bytes of address and 4 of selector.
    Function([u8; 24]),
    /// An array, of fixed length or not.
    Array(Vec<Value>),
    /// A struct or tuple.
    Tuple(Vec<Value>),
    /// An indexed string, array or struct, of which a log keeps only the hash.
    Hash(B256),
}

impl Value {
    /// The address, if it is one.
    pub fn as_address(&self) -> Option<Address> {
        match self {
            Self::Address(address) => Some(*address),
            _ => None,
        }
    }

    /// The `bool`, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Bool(flag) => Some(*flag),
            _ => None,
        }
    }

    /// The unsigned integer, if it is one.
    pub fn as_uint(&self) -> Option<U256> {
        match self {
            Self::Uint(number) => Some(*number),
            _ => None,
        }
    }

    /// The signed integer, if it is one.
    pub fn as_int(&self) -> Option<I256> {
        match self {
            Self::Int(number) => Some(*number),
            _ => None,
        }
    }

    /// The fixed-point number, if it is one, in a format of 256 bits.
    pub fn as_fixed(&self) -> Option<Fixed> {
        let (signed, scaled, decimals) = match *self {
            Self::Fixed(scaled, decimals) => (true, scaled.into(), decimals),
            Self::Ufixed(scaled, decimals) => (false, scaled.into(), decimals),
            _ => return None,
        };
        Fixed::from_value(
            &scaled,
            decimals,
            fixed::Format::new(signed, 256, decimals).ok()?,
        )
        .ok()
    }

    /// The text, if it is a string.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// The bytes of `bytes`, a `bytesN`, a function or a hash.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(bytes),
            Self::FixedBytes(word, size) => word.get(..usize::from(*size)),
            Self::Function(bytes) => Some(bytes),
            Self::Hash(hash) => Some(hash.as_slice()),
            _ => None,
        }
    }

    /// The items of an array, or the members of a tuple.
    pub fn as_slice(&self) -> Option<&[Value]> {
        match self {
            Self::Array(items) | Self::Tuple(items) => Some(items),
            _ => None,
        }
    }

    /// A `bytesN` of 1 to 32 bytes.
    pub fn fixed_bytes(bytes: &[u8]) -> Option<Self> {
        let size = u8::try_from(bytes.len())
            .ok()
            .filter(|n| (1..=32).contains(n))?;
        Some(Self::FixedBytes(B256::right_padding_from(bytes), size))
    }

    /// What kind of value it is, for an error.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Address(_) => "an address",
            Self::Bool(_) => "a bool",
            Self::Uint(_) | Self::Int(_) => "an integer",
            Self::Fixed(..) | Self::Ufixed(..) => "a fixed-point number",
            Self::FixedBytes(..) => "fixed-size bytes",
            Self::Bytes(_) => "bytes",
            Self::String(_) => "a string",
            Self::Function(_) => "a function",
            Self::Array(_) => "an array",
            Self::Tuple(_) => "a tuple",
            Self::Hash(_) => "a hash",
        }
    }
}

macro_rules! convert {
    ($($($source:ty),+ => |$input:ident| $value:expr;)*) => {$($(
        impl From<$source> for Value {
            fn from($input: $source) -> Self {
                $value
            }
        }
    )+)*};
}

convert! {
    Address => |address| Self::Address(address);
    bool => |flag| Self::Bool(flag);
    U256 => |number| Self::Uint(number);
    I256 => |number| Self::Int(number);
    u8, u16, u32, u64, u128, usize => |number| Self::Uint(U256::from(number));
    i8, i16, i32, i64, i128 => |number| Self::Int(I256::unchecked_from(number));
    String => |text| Self::String(text);
    &str => |text| Self::String(text.to_owned());
    Bytes, &[u8] => |bytes| Self::Bytes(bytes.to_vec());
    Vec<Value> => |items| Self::Array(items);
}

impl From<&Fixed> for Value {
    fn from(number: &Fixed) -> Self {
        // No format has more than 256 bits, so each conversion holds.
        let (format, scaled) = (number.format(), number.scaled());
        match format.is_signed() {
            true => Self::Fixed(scaled.try_into().unwrap_or_default(), format.decimals()),
            false => Self::Ufixed(scaled.try_into().unwrap_or_default(), format.decimals()),
        }
    }
}

impl<const N: usize> From<FixedBytes<N>> for Value {
    fn from(bytes: FixedBytes<N>) -> Self {
        Self::fixed_bytes(bytes.as_slice()).unwrap_or_else(|| Self::Bytes(bytes.to_vec()))
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::Array(items.into_iter().map(Into::into).collect())
    }
}

/// The values of a list of parameters: by position as a slice, or [`named`](Self::named).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values {
    params: Params,
    values: Vec<Value>,
    warnings: Vec<Warning>,
}

impl Values {
    /// Pairs values with their parameters.
    pub fn new(params: Params, values: Vec<Value>) -> Self {
        Self::read(params, values, Vec::new())
    }

    pub(crate) fn read(params: Params, values: Vec<Value>, warnings: Vec<Warning>) -> Self {
        Self {
            params,
            values,
            warnings,
        }
    }

    /// The parameters.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The value of a parameter, or with dots of a struct's member: `order.buyer`. A name that
    /// two parameters share finds neither.
    pub fn named(&self, path: &str) -> Option<&Value> {
        let (mut params, mut values): (&[crate::Param], &[Value]) = (&self.params, &self.values);
        let mut found = None;
        for name in path.split('.') {
            let mut matches = params.iter().zip(values).filter(|(p, _)| p.name() == name);
            let (param, value) = matches
                .next()
                .filter(|_| !name.is_empty() && matches.next().is_none())?;
            (params, values) = match (param.ty(), value) {
                (crate::Type::Tuple(members), Value::Tuple(inner)) => (&members[..], &inner[..]),
                _ => (&[][..], &[][..]),
            };
            found = Some(value);
        }
        found
    }

    /// The irregularities that a lenient decoding tolerated, such as dirty padding.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The values alone.
    pub fn into_vec(self) -> Vec<Value> {
        self.values
    }
}

impl Deref for Values {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.values
    }
}
