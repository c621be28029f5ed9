//! What the decoder writes to: values, or JSON.

use std::io::Write;

use abide_primitives::{Address, B256, U256};

use super::{DecodeError, Fields, Word, checksums};
use crate::Value;

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Array,
    Tuple { is_object: bool },
}

pub(crate) trait Sink {
    /// A word whose padding is clean.
    fn word(&mut self, word: Word, bytes: &[u8; 32]);
    fn bytes(&mut self, bytes: &[u8]);
    fn string(&mut self, text: &str);
    fn hash(&mut self, hash: &B256);
    /// Comes before each item or member.
    fn separate(&mut self, index: usize, key: &str);
    /// An array or tuple of `length` values, which `fill` supplies.
    fn list<T>(
        &mut self,
        shape: Shape,
        length: usize,
        fill: impl FnOnce(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<T, DecodeError>;
}

impl Sink for Vec<Value> {
    #[inline(always)]
    fn word(&mut self, word: Word, bytes: &[u8; 32]) {
        self.push(word.decode(bytes));
    }

    #[inline(always)]
    fn bytes(&mut self, bytes: &[u8]) {
        self.push(Value::Bytes(bytes.to_vec()));
    }

    #[inline(always)]
    fn string(&mut self, text: &str) {
        self.push(Value::String(text.to_owned()));
    }

    fn hash(&mut self, hash: &B256) {
        self.push(Value::Hash(*hash));
    }

    #[inline(always)]
    fn separate(&mut self, _: usize, _: &str) {}

    #[inline(always)]
    fn list<T>(
        &mut self,
        shape: Shape,
        length: usize,
        fill: impl FnOnce(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<T, DecodeError> {
        let mut inner = Vec::with_capacity(length);
        let filled = fill(&mut inner)?;
        self.push(match shape {
            Shape::Array => Value::Array(inner),
            Shape::Tuple { .. } => Value::Tuple(inner),
        });
        Ok(filled)
    }
}

/// JSON text. Writing to memory cannot fail, so results of writes are dropped.
pub(crate) struct Json<'a>(&'a mut Vec<u8>);

impl<'a> Json<'a> {
    /// Appends a parameter list that `fill` supplies, or after an error nothing.
    pub(crate) fn write<T>(
        out: &'a mut Vec<u8>,
        fields: &Fields,
        fill: impl FnOnce(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<T, DecodeError> {
        let (start, mut json) = (out.len(), Self(out));
        let shape = Shape::Tuple {
            is_object: fields.is_object,
        };
        json.list(shape, fields.members.len(), fill)
            .inspect_err(|_| json.0.truncate(start))
    }

    fn quoted(&mut self, text: &str) {
        self.0.push(b'"');
        self.0.extend_from_slice(text.as_bytes());
        self.0.push(b'"');
    }
}

impl Sink for Json<'_> {
    fn word(&mut self, word: Word, bytes: &[u8; 32]) {
        match word {
            Word::Address => {
                let address = Address::from_word(B256::new(*bytes));
                self.0.extend_from_slice(b"\"0x");
                self.0
                    .extend_from_slice(&checksums::checksummed_digits(&address));
                self.0.push(b'"');
            }
            Word::Bool => self
                .0
                .extend_from_slice(if bytes[31] == 0 { b"false" } else { b"true" }),
            Word::Bytes(_) | Word::Function => self.bytes(&bytes[word.span()]),
            _ => match u128::try_from(U256::from_be_bytes(*bytes)) {
                Ok(small) if matches!(word, Word::Uint(_) | Word::Int(_)) => {
                    self.quoted(itoa::Buffer::new().format(small));
                }
                _ => drop(write!(self.0, "\"{}\"", word.decode(bytes))),
            },
        }
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(b"\"0x");
        let start = self.0.len();
        self.0.resize(start + 2 * bytes.len(), 0);
        let _ = alloy_primitives::hex::encode_to_slice(bytes, &mut self.0[start..]);
        self.0.push(b'"');
    }

    fn string(&mut self, text: &str) {
        let _ = serde_json::to_writer(&mut *self.0, text);
    }

    fn hash(&mut self, hash: &B256) {
        self.bytes(hash.as_slice());
    }

    fn separate(&mut self, index: usize, key: &str) {
        if index > 0 {
            self.0.push(b',');
        }
        self.0.extend_from_slice(key.as_bytes());
    }

    fn list<T>(
        &mut self,
        shape: Shape,
        _: usize,
        fill: impl FnOnce(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<T, DecodeError> {
        let [open, close] = match shape {
            Shape::Tuple { is_object: true } => *b"{}",
            _ => *b"[]",
        };
        self.0.push(open);
        let filled = fill(self)?;
        self.0.push(close);
        Ok(filled)
    }
}
