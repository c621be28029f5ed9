//! A JSON value laid out for a person.

use serde_json::Value;

use super::text::{Style, Text};

/// The fields of `info` under `header`, one a line, with nested ones indented.
pub(crate) fn dump(header: &str, info: &Value) -> Text {
    let mut text = Text::new();
    let mut indent = 0;
    if !header.is_empty() {
        text.styled(Style::Heading, header).newline();
        indent = 2;
    }
    match scalar(info) {
        Some(value) => {
            text.plain(" ".repeat(indent)).plain(value).newline();
        }
        None => fields(&mut text, info, indent),
    }
    text
}

fn fields(text: &mut Text, info: &Value, indent: usize) {
    let rows: Vec<(String, &Value)> = match info {
        Value::Object(map) => map.iter().map(|(key, v)| (key.clone(), v)).collect(),
        Value::Array(items) => (0..).map(|i: u64| format!("[{i}]")).zip(items).collect(),
        _ => Vec::new(),
    };
    let widths = rows.iter().map(|(key, _)| key.chars().count());
    let width = widths.max().unwrap_or(0);
    for (key, value) in rows {
        text.plain(" ".repeat(indent));
        match scalar(value) {
            Some(value) => {
                text.styled(Style::Dim, format_args!("{key:width$}  "));
                text.plain(value).newline();
            }
            None => {
                text.styled(Style::Dim, key).newline();
                fields(text, value, indent + 2);
            }
        }
    }
}

fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Null => Some("none".to_owned()),
        Value::Array(items) if !items.is_empty() => None,
        Value::Object(map) if !map.is_empty() => None,
        other => Some(other.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn fields_line_up_and_nest() {
        let info = json!({"to": null, "nonce": 7, "list": [{"a": "x\n"}], "keys": []});
        assert_eq!(
            dump("Tx", &info).to_string(),
            "Tx\n  to     none\n  nonce  7\n  list\n    [0]\n      a  x\\n\n  keys   []\n"
        );
    }
}
