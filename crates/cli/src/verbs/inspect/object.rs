//! JSON objects whose values are text already. They are large, so they are never joined.

use serde_json::json;

#[derive(Default)]
pub(super) struct Object {
    /// Everything between the braces.
    pieces: Vec<String>,
}

impl Object {
    pub(super) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub(super) fn add(&mut self, key: &str, json: String) {
        let comma = if self.is_empty() { "" } else { "," };
        self.pieces
            .extend([format!("{comma}{}:", json!(key)), json]);
    }

    pub(super) fn nest(&mut self, key: &str, mut object: Self) {
        self.add(key, "{".to_owned());
        self.pieces.append(&mut object.pieces);
        self.pieces.push("}".to_owned());
    }

    /// The JSON, in pieces that each hold whole tokens.
    pub(super) fn into_pieces(self) -> impl Iterator<Item = String> {
        ["{".to_owned()]
            .into_iter()
            .chain(self.pieces)
            .chain(["}".to_owned()])
    }
}

/// Lays JSON out by its text, since a syntax tree can be too deep to parse.
pub(super) fn indented(json: &str) -> String {
    let mut out = String::with_capacity(json.len() * 2);
    let (mut depth, mut in_string, mut is_escaped, mut last) = (0_usize, false, false, ' ');
    for c in json.chars() {
        if in_string {
            (in_string, is_escaped) = (is_escaped || c != '"', !is_escaped && c == '\\');
            out.push(c);
            continue;
        }
        if c.is_whitespace() {
            continue;
        }
        let (was_opened, closes) = (matches!(last, '{' | '['), matches!(c, '}' | ']'));
        depth = (depth + usize::from(was_opened)).saturating_sub(usize::from(closes));
        if was_opened != closes || last == ',' {
            out.push('\n');
            out.extend(std::iter::repeat_n("  ", depth));
        } else if last == ':' {
            out.push(' ');
        }
        out.push(c);
        (in_string, last) = (c == '"', c);
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indents_as_serde_json_does() {
        let value = json!({ "a": [], "b": [{}, [1, "x\\", "\",{[: "]], "c": { "d": null } });
        assert_eq!(
            indented(&value.to_string()),
            serde_json::to_string_pretty(&value).unwrap()
        );
    }
}
