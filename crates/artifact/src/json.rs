//! JSON that is parsed only as far as it is asked for.
//!
//! Most of a large artifact is syntax trees and source maps. A [`Json`] is a slice of the file's
//! text, so those are stepped over without being built, and any value can name its line and column.

use std::fmt::{self, Display};

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{ArtifactError, Result};

/// How deep a value may nest if it is built as a tree.
pub(crate) const MAX_DEPTH: usize = 64;

/// One value in a file.
#[derive(Clone, Copy)]
pub(crate) struct Json<'a> {
    file: &'a str,
    whole: &'a str,
    text: &'a str,
    /// Where the value starts in `whole`, or where the string that holds it does.
    offset: usize,
    is_in_string: bool,
}

/// An object's members, in the file's order.
pub(crate) struct Object<'a> {
    pub(crate) json: Json<'a>,
    pub(crate) members: Vec<(String, Json<'a>)>,
}

impl<'a> Json<'a> {
    pub(crate) fn root(file: &'a str, whole: &'a str) -> Self {
        Self {
            file,
            whole,
            text: whole,
            offset: 0,
            is_in_string: false,
        }
        .part(whole.trim())
    }

    pub(crate) fn file(self) -> &'a str {
        self.file
    }

    pub(crate) fn text(self) -> &'a str {
        self.text
    }

    pub(crate) fn is_object(self) -> bool {
        self.text.starts_with('{')
    }

    pub(crate) fn is_array(self) -> bool {
        self.text.starts_with('[')
    }

    pub(crate) fn is_string(self) -> bool {
        self.text.starts_with('"')
    }

    pub(crate) fn error(self, message: impl Display) -> ArtifactError {
        ArtifactError::at(self.file, self.whole, self.offset, message.to_string())
    }

    /// Deserializes the value. `what` names it in an error.
    pub(crate) fn parse<T: Deserialize<'a>>(self, what: &str) -> Result<T> {
        serde_json::from_str(self.text).map_err(|error| self.locate(&error, what))
    }

    /// Builds the value as a tree, within the limit on nesting.
    pub(crate) fn tree(self, what: &str) -> Result<serde_json::Value> {
        if depth(self.text) > MAX_DEPTH {
            return Err(self.error(format!(
                "{what} is nested deeper than the limit of {MAX_DEPTH}"
            )));
        }
        self.parse(what)
    }

    pub(crate) fn object(self) -> Result<Object<'a>> {
        let Members(members) = self.parse("JSON")?;
        let members: Vec<_> = members
            .into_iter()
            .map(|(key, raw)| (key, self.part(raw.get())))
            .collect();

        // Readers disagree on which of two equal keys counts, so neither is believed.
        let mut by_key: Vec<_> = members.iter().collect();
        by_key.sort_by_key(|(key, _)| key);
        for pair in by_key.windows(2) {
            if let [(first, value), (second, again)] = pair
                && first == second
                && value.text != again.text
            {
                return Err(again.error(format!("`{first}` is given twice, with different values")));
            }
        }
        Ok(Object {
            json: self,
            members,
        })
    }

    pub(crate) fn items(self) -> Result<Vec<Self>> {
        let items: Vec<&RawValue> = self.parse("JSON")?;
        Ok(items.into_iter().map(|raw| self.part(raw.get())).collect())
    }

    /// The value if it is a string.
    pub(crate) fn string(self) -> Option<String> {
        self.is_string()
            .then(|| serde_json::from_str(self.text).ok())?
    }

    /// Reads the value or, if it is a string, the JSON inside it, which is how many tools nest it.
    pub(crate) fn unquoted<T>(self, read: impl FnOnce(Json<'_>) -> Result<T>) -> Result<T> {
        if !self.is_string() {
            return read(self);
        }
        let inner: String = self.parse("string")?;
        read(Json {
            text: inner.trim(),
            is_in_string: true,
            ..self
        })
    }

    /// The value at `text`, which is a slice of this one's.
    fn part(self, text: &'a str) -> Self {
        let start = text
            .as_ptr()
            .addr()
            .saturating_sub(self.text.as_ptr().addr());
        Self {
            text,
            ..self.advanced(start)
        }
    }

    fn advanced(self, bytes: usize) -> Self {
        if self.is_in_string {
            self
        } else {
            Self {
                offset: self.offset + bytes,
                ..self
            }
        }
    }

    /// Moves a position within this value to one within the file.
    fn locate(self, error: &serde_json::Error, what: &str) -> ArtifactError {
        let message = error.to_string();
        let position = format!(" at line {} column {}", error.line(), error.column());
        let message = message.strip_suffix(&position).unwrap_or(&message);
        let lines_before = self
            .text
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1));
        let place = self
            .advanced(lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1));
        if error.is_eof() {
            return place.error(format!(
                "the {what} ends too early; was the file cut short?"
            ));
        }
        // serde_json stops at 128 levels, and does not say so.
        if message == "recursion limit exceeded" {
            return place.error(format!(
                "the {what} is nested deeper than the limit of {MAX_DEPTH}"
            ));
        }
        place.error(format!("invalid {what}: {message}"))
    }
}

impl<'a> Object<'a> {
    /// A member, unless it is null or an empty string, which tools write for what they lack.
    pub(crate) fn get(&self, key: &str) -> Option<Json<'a>> {
        let (_, value) = self.members.iter().find(|(name, _)| name == key)?;
        (!matches!(value.text, "null" | "\"\"")).then_some(*value)
    }

    /// The first of these members that is present.
    pub(crate) fn any(&self, keys: &[&str]) -> Option<Json<'a>> {
        keys.iter().find_map(|key| self.get(key))
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.members.iter().any(|(name, _)| name == key)
    }

    pub(crate) fn string(&self, key: &str) -> Option<String> {
        self.get(key)?.string()
    }

    /// A member, if it is an object.
    pub(crate) fn object(&self, key: &str) -> Result<Option<Self>> {
        self.get(key)
            .filter(|value| value.is_object())
            .map(Json::object)
            .transpose()
    }
}

fn depth(json: &str) -> usize {
    let (mut open, mut deepest, mut in_string) = (0_usize, 0, false);
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => open += 1,
            b']' | b'}' if !in_string => open = open.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(open);
    }
    deepest
}

struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
