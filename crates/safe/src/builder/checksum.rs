//! The Builder's checksum, which reveals a careless edit. Anyone can compute it anew.

use abide_primitives::{B256, keccak256};
use serde_json::{Value as Json, json};

/// The checksum of a file. It leaves out the file's name and any checksum already there.
pub(super) fn of(mut file: Json) -> B256 {
    if let Some(meta) = file.get_mut("meta").and_then(Json::as_object_mut) {
        meta.remove("checksum");
        meta.insert("name".to_owned(), Json::Null);
    }
    let mut text = String::new();
    write(&file, &mut text);
    keccak256(text)
}

pub(super) fn is_wrong(file: Json) -> bool {
    let stated = file["meta"]["checksum"].as_str().filter(|s| !s.is_empty());
    let stated = stated.map(str::parse::<B256>);
    stated.is_some_and(|stated| stated.ok() != Some(of(file)))
}

fn write(value: &Json, text: &mut String) {
    match value {
        Json::Array(items) => {
            text.push('[');
            for (index, item) in items.iter().enumerate() {
                text.push_str(if index > 0 { "," } else { "" });
                write(item, text);
            }
            text.push(']');
        }
        Json::Object(members) => {
            let mut members = Vec::from_iter(members);
            // JavaScript orders strings by their UTF-16 units.
            members.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
            let keys = Vec::from_iter(members.iter().map(|(key, _)| key));
            text.push('{');
            text.push_str(&json!(keys).to_string());
            for (_, member) in members {
                write(member, text);
                text.push(',');
            }
            text.push('}');
        }
        scalar => text.push_str(&scalar.to_string()),
    }
}
