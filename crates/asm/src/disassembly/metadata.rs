//! The trailer that solc appends to runtime code: a CBOR map, then its length in two bytes.

use std::fmt;

use abide_primitives::hex;

use super::{Operation, OperationKind};

/// A map counts as a trailer only if it has no keys but these, so code is not mistaken for one.
const KEYS: [&str; 6] = ["ipfs", "bzzr0", "bzzr1", "solc", "vyper", "experimental"];

/// What a compiler's trailer records.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Metadata {
    fields: Vec<(&'static str, String)>,
}

impl Metadata {
    /// Each key with its value as text: `ipfs` with a content id, `solc` with `0.8.30`.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields
            .iter()
            .map(|(key, value)| (*key, value.as_str()))
    }
}

impl fmt::Display for Metadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<String> = self
            .fields()
            .map(|(key, value)| format!("{key} {value}"))
            .collect();
        f.write_str(&fields.join(", "))
    }
}

/// Every trailer, in order. Creation code has one for each contract in it, and may go on after them.
pub(super) fn trailers(code: &[u8]) -> impl Iterator<Item = Operation<'_>> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let mut starts = position..code.len();
        let trailer = starts.find_map(|start| trailer_at(code, start))?;
        position = trailer.end();
        Some(trailer)
    })
}

fn trailer_at(code: &[u8], start: usize) -> Option<Operation<'_>> {
    let mut reader = Reader(code.get(start..)?);
    let count = reader.byte()?.checked_sub(0xa0);
    let count = count.filter(|count| (1..=4).contains(count))?;
    let fields = (0..count).map(|_| reader.field()).collect::<Option<_>>()?;
    let end = code.len() - reader.0.len();
    let stated = u16::from_be_bytes([reader.byte()?, reader.byte()?]);
    if usize::from(stated) != end - start {
        return None;
    }
    let kind = OperationKind::Metadata(Metadata { fields });
    Operation::new(code, start..end + 2, kind)
}

/// The little of CBOR that compilers use.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    const BYTES: u8 = 0x40;
    const TEXT: u8 = 0x60;

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// A string of up to 255 bytes, of the major type `kind`.
    fn string(&mut self, kind: u8) -> Option<&'a [u8]> {
        let length = match self.byte()?.checked_sub(kind)? {
            short @ ..24 => short,
            24 => self.byte()?,
            _ => return None,
        };
        self.0.split_off(..usize::from(length))
    }

    fn field(&mut self) -> Option<(&'static str, String)> {
        let key = self.string(Self::TEXT)?;
        let key = KEYS.into_iter().find(|known| known.as_bytes() == key)?;
        let version = |[major, minor, patch]: [u8; 3]| format!("{major}.{minor}.{patch}");
        let value = match (key, *self.0.first()?) {
            ("experimental", 0xf4 | 0xf5) => (self.byte()? == 0xf5).to_string(),
            ("solc", 0x43) => version(self.string(Self::BYTES)?.try_into().ok()?),
            // A prerelease states its whole version as text.
            ("solc", _) => self.string(Self::TEXT)?.escape_ascii().to_string(),
            ("vyper", 0x83) => {
                let [_, numbers @ ..]: [u8; 4] = self.0.split_off(..4)?.try_into().ok()?;
                version(numbers)
            }
            ("ipfs", _) => bs58::encode(self.string(Self::BYTES)?).into_string(),
            ("bzzr0" | "bzzr1", _) => hex::encode(self.string(Self::BYTES)?),
            _ => return None,
        };
        Some((key, value))
    }
}
