//! From values to Rust's own types.

use abide_primitives::fixed::Fixed;
use abide_primitives::{Address, Bytes, FixedBytes, I256, U256};

use super::{Value, Values};
use crate::path::located;

located! {
    /// A [`Value`] is of another kind than the Rust type, or does not fit it.
    ConversionError
}

type Result<T> = std::result::Result<T, ConversionError>;

fn mismatch(expected: &str, found: &Value) -> ConversionError {
    ConversionError::new(format_args!("expected {expected}, found {}", found.kind()))
}

/// Converts from a `&Value` as written, and from a `Value` by way of that.
macro_rules! scalars {
    ($($($target:ty),+ => |$value:ident| $conversion:expr;)*) => {$($(
        impl TryFrom<&Value> for $target {
            type Error = ConversionError;

            fn try_from($value: &Value) -> Result<Self> {
                $conversion
            }
        }

        impl TryFrom<Value> for $target {
            type Error = ConversionError;

            fn try_from(value: Value) -> Result<Self> {
                Self::try_from(&value)
            }
        }
    )+)*};
}

scalars! {
    Address => |value| value.as_address().ok_or_else(|| mismatch("an address", value));
    bool => |value| value.as_bool().ok_or_else(|| mismatch("a bool", value));
    String => |value| value.as_str().map(Self::from).ok_or_else(|| mismatch("a string", value));
    Fixed => |value| value.as_fixed().ok_or_else(|| mismatch("a fixed-point number", value));
    Bytes => |value| {
        value.as_bytes().map(Self::copy_from_slice).ok_or_else(|| mismatch("bytes", value))
    };
    u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128 => |value| {
        integer(value, std::any::type_name::<Self>())
    };
    U256 => |value| match value {
        Value::Uint(number) => Ok(*number),
        Value::Int(number) if !number.is_negative() => Ok(number.unsigned_abs()),
        _ => Err(not_an_integer_of("U256", value)),
    };
    I256 => |value| match value {
        Value::Int(number) => Ok(*number),
        Value::Uint(number) if let Ok(number) = Self::try_from(*number) => Ok(number),
        _ => Err(not_an_integer_of("I256", value)),
    };
}

/// Either kind of integer converts to any Rust integer that holds its value.
fn integer<T: TryFrom<U256> + TryFrom<I256>>(value: &Value, name: &str) -> Result<T> {
    let number = match value {
        Value::Uint(number) => T::try_from(*number).ok(),
        Value::Int(number) => T::try_from(*number).ok(),
        _ => None,
    };
    number.ok_or_else(|| not_an_integer_of(name, value))
}

fn not_an_integer_of(name: &str, value: &Value) -> ConversionError {
    match value {
        Value::Uint(_) | Value::Int(_) => {
            ConversionError::new(format_args!("{value} does not fit {name}"))
        }
        _ => mismatch("an integer", value),
    }
}

/// The length must be exact: bytes are never padded or cut.
impl<const N: usize> TryFrom<&Value> for FixedBytes<N> {
    type Error = ConversionError;

    fn try_from(value: &Value) -> Result<Self> {
        let bytes = value.as_bytes().ok_or_else(|| mismatch("bytes", value))?;
        Self::try_from(bytes).map_err(|_| wrong_count(N, "bytes", bytes.len()))
    }
}

impl<const N: usize> TryFrom<Value> for FixedBytes<N> {
    type Error = ConversionError;

    fn try_from(value: Value) -> Result<Self> {
        Self::try_from(&value)
    }
}

/// From an array. `bytes` converts to [`Bytes`], and not to `Vec<u8>`, which is a `uint8[]`.
impl<T: TryFrom<Value, Error = ConversionError>> TryFrom<Value> for Vec<T> {
    type Error = ConversionError;

    fn try_from(value: Value) -> Result<Self> {
        let Value::Array(items) = value else {
            return Err(mismatch("an array", &value));
        };
        let items = items.into_iter().enumerate();
        items.map(|(index, value)| item(index, value)).collect()
    }
}

impl<T: TryFrom<Value, Error = ConversionError>, const N: usize> TryFrom<Value> for [T; N] {
    type Error = ConversionError;

    fn try_from(value: Value) -> Result<Self> {
        let items = Vec::<T>::try_from(value)?;
        Self::try_from(items).map_err(|items| wrong_count(N, "items", items.len()))
    }
}

fn item<T: TryFrom<Value, Error = ConversionError>>(index: usize, value: Value) -> Result<T> {
    T::try_from(value).map_err(|error| error.within(|path| path.in_item(index)))
}

fn wrong_count(expected: usize, what: &str, found: usize) -> ConversionError {
    ConversionError::new(format_args!("expected {expected} {what}, found {found}"))
}

/// A Rust tuple comes from a struct's members, or from a function's arguments or return values.
macro_rules! tuples {
    ($($count:literal: $($member:ident $name:ident $index:literal),+;)*) => {$(
        impl<$($member: TryFrom<Value, Error = ConversionError>),+> TryFrom<Value> for ($($member,)+) {
            type Error = ConversionError;

            fn try_from(value: Value) -> Result<Self> {
                let Value::Tuple(members) = value else {
                    return Err(mismatch("a tuple", &value));
                };
                let [$($name),+] = <[Value; $count]>::try_from(members)
                    .map_err(|members| wrong_count($count, "values", members.len()))?;
                Ok(($(item($index, $name)?,)+))
            }
        }

        impl<$($member: TryFrom<Value, Error = ConversionError>),+> TryFrom<Values> for ($($member,)+) {
            type Error = ConversionError;

            fn try_from(values: Values) -> Result<Self> {
                Value::Tuple(values.into_vec()).try_into()
            }
        }
    )*};
}

tuples! {
    1: A a 0;
    2: A a 0, B b 1;
    3: A a 0, B b 1, C c 2;
    4: A a 0, B b 1, C c 2, D d 3;
    5: A a 0, B b 1, C c 2, D d 3, E e 4;
    6: A a 0, B b 1, C c 2, D d 3, E e 4, F f 5;
    7: A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6;
    8: A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6, H h 7;
    9: A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6, H h 7, I i 8;
    10: A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6, H h 7, I i 8, J j 9;
    11: A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6, H h 7, I i 8, J j 9, K k 10;
    12: A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6, H h 7, I i 8, J j 9, K k 10, L l 11;
}
