//! A network's `headers`, whose values are secrets.

use std::fmt;

use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};

use crate::Located;

const EXPECTED: &str = r#"headers as { name = "value" } or ["name: value"]"#;

/// Reads names and values from a table, or from a list as in `foundry.toml`.
pub(crate) fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<(String, Located)>, D::Error> {
    from.deserialize_any(Headers)
}

struct Headers;

impl<'de> Visitor<'de> for Headers {
    type Value = Vec<(String, Located)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(EXPECTED)
    }

    /// The usual error would quote the string.
    fn visit_str<E: Error>(self, _: &str) -> Result<Self::Value, E> {
        Err(E::custom(format_args!("expected {EXPECTED}")))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| table.next_entry().transpose()).collect()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut headers = Vec::new();
        while let Some(line) = list.next_element::<Located>()? {
            let Some((name, value)) = line.get_ref().split_once(':') else {
                return self.visit_str("");
            };
            headers.push((name.to_owned(), line.with_value(value.to_owned())));
        }
        Ok(headers)
    }
}
