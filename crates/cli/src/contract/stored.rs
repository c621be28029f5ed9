//! What storage holds, as text and as JSON.

use abide_abi::Value;
use abide_chain::Stored;
use abide_primitives::{U256, hex};
use serde_json::{Value as Json, json};

/// On one line, with strings quoted.
pub(crate) fn stored_text(stored: &Stored) -> String {
    match stored {
        Stored::Value(_, text @ Value::String(_)) => text.to_string(),
        Stored::Value(param, value) => param.to_text(value),
        Stored::Start(bytes, length) => {
            format!("{}… (cut short: {length} bytes in all)", hex::encode(bytes))
        }
        Stored::Struct(members) => {
            let members: Vec<String> = members
                .iter()
                .map(|(name, m)| format!("{name}: {}", stored_text(m)))
                .collect();
            format!("{{{}}}", members.join(", "))
        }
        Stored::Array(items, length) => {
            let more = (U256::from(items.len()) < *length)
                .then(|| format!("… (cut short: {length} items in all)"));
            format!(
                "[{}]",
                items
                    .iter()
                    .map(stored_text)
                    .chain(more)
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        _ => "(a mapping)".to_owned(),
    }
}

/// Whatever is cut short is an object that says so, and so cannot pass for the whole.
pub(crate) fn stored_json(stored: &Stored) -> Json {
    match stored {
        Stored::Value(param, value) => param.to_json(value),
        Stored::Start(bytes, length) => {
            json!({"truncated": true, "length": length.to_string(), "start": hex::encode(bytes)})
        }
        Stored::Struct(members) => members
            .iter()
            .map(|(name, member)| (name, stored_json(member)))
            .collect(),
        Stored::Array(items, length) => {
            let start: Json = items.iter().map(stored_json).collect();
            match U256::from(items.len()) < *length {
                true => json!({"truncated": true, "length": length.to_string(), "start": start}),
                false => start,
            }
        }
        _ => Json::Null,
    }
}
