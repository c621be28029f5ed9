//! What storage holds, as text and as JSON.

use std::fmt::{self, Display};

use abide_abi::Value;
use abide_primitives::{U256, hex};
use serde::{Serialize, Serializer};

use super::Stored;

/// Writes it on one line, with strings quoted.
impl Display for Stored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(_, text @ Value::String(_)) => text.fmt(f),
            Self::Value(param, value) => f.write_str(&param.to_text(value)),
            Self::Start(bytes, length) => {
                write!(
                    f,
                    "{}… (cut short: {length} bytes in all)",
                    hex::encode(bytes)
                )
            }
            Self::Struct(members) => {
                let members = members
                    .iter()
                    .map(|(name, member)| format!("{name}: {member}"));
                write!(f, "{{{}}}", members.collect::<Vec<_>>().join(", "))
            }
            Self::Array(items, length) => {
                let more = (U256::from(items.len()) < *length)
                    .then(|| format!("… (cut short: {length} items in all)"));
                let items = items.iter().map(Self::to_string).chain(more);
                write!(f, "[{}]", items.collect::<Vec<_>>().join(", "))
            }
            Self::Mapping => f.write_str("(a mapping)"),
        }
    }
}

/// Whatever is cut short is an object that says so, and so cannot pass for the whole.
impl Serialize for Stored {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(param, value) => param.to_json(value).serialize(serializer),
            Self::Start(bytes, length) => {
                Truncated::new(*length, hex::encode(bytes)).serialize(serializer)
            }
            Self::Struct(members) => {
                serializer.collect_map(members.iter().map(|(name, member)| (name, member)))
            }
            Self::Array(items, length) if U256::from(items.len()) < *length => {
                Truncated::new(*length, items).serialize(serializer)
            }
            Self::Array(items, _) => items.serialize(serializer),
            Self::Mapping => serializer.serialize_none(),
        }
    }
}

#[derive(Serialize)]
struct Truncated<T> {
    truncated: bool,
    length: String,
    start: T,
}

impl<T> Truncated<T> {
    fn new(length: U256, start: T) -> Self {
        Self {
            truncated: true,
            length: length.to_string(),
            start,
        }
    }
}
