//! How values are written in JSON: addresses checksummed, and numbers as decimal strings.

use abide_abi::Values;
use abide_primitives::Address;
use serde::{Serialize, Serializer};

pub(crate) fn address<S: Serializer>(address: &Address, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(address)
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
