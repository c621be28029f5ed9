//! JSON-RPC's numbers, which are hex strings or, from some nodes, JSON numbers.

use std::fmt::LowerHex;

use abide_primitives::U256;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

pub(crate) fn write(number: impl LowerHex) -> Value {
    format!("{number:#x}").into()
}

pub(crate) fn read<'de, D: Deserializer<'de>, T: TryFrom<U256>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let value = Value::deserialize(deserializer)?;
    if value == "" {
        return Err(D::Error::custom("expected a number, found nothing"));
    }
    let number = U256::deserialize(value).map_err(D::Error::custom)?;
    T::try_from(number).map_err(|_| D::Error::custom(format_args!("{number} is too large")))
}

pub(crate) fn optional<'de, D: Deserializer<'de>, T: TryFrom<U256>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    Ok(Option::<Quantity<T>>::deserialize(deserializer)?.map(|quantity| quantity.0))
}

/// A whole reply that is a number.
pub(crate) struct Quantity<T>(pub(crate) T);

impl<'de, T: TryFrom<U256>> Deserialize<'de> for Quantity<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read(deserializer).map(Self)
    }
}
