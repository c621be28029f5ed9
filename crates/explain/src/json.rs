//! How values are written in JSON: addresses checksummed, and numbers as decimal strings.

use std::fmt::Display;

use abide_abi::Values;
use serde::{Serialize, Serializer};

/// Serializes a value as its `Display`.
pub(crate) struct Shown<T>(pub(crate) T);

impl<T: Display> Serialize for Shown<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

pub(crate) fn text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

pub(crate) fn optional_text<S: Serializer>(
    value: &Option<impl Display>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.as_ref().map(Shown).serialize(serializer)
}

pub(crate) fn values<S: Serializer>(values: &Values, serializer: S) -> Result<S::Ok, S::Error> {
    values.to_json().serialize(serializer)
}

pub(crate) fn optional_values<S: Serializer>(
    values: &Option<Values>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    values.as_ref().map(Values::to_json).serialize(serializer)
}
