//! Text and its bytes.
//!
//! A `str` already gives its UTF-8 by `as_bytes` and its code points by `chars`.
//!
//! ```
//! use abide_primitives::text::{self, Form, Invalid};
//!
//! assert_eq!(text::normalize("é", Form::Nfd).as_bytes(), [0x65, 0xcc, 0x81]);
//! assert_eq!(text::decode(b"A\xffB", Invalid::Replace)?, "A\u{fffd}B");
//! assert_eq!(text::decode_bytes32(&text::encode_bytes32("ENS")?)?, "ENS");
//! assert_eq!(text::decode_file(b"caf\xe9")?, "café");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod file;
mod utf8;

use std::fmt::Write;

pub use file::{EncodingError, decode_file};
use unicode_normalization::UnicodeNormalization;
pub use utf8::{Invalid, Utf8Error, Utf8Reason, decode, decode_with};

use crate::B256;

/// A Unicode normalisation form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Composed.
    Nfc,
    /// Decomposed.
    Nfd,
    /// Composed, with look-alike forms such as ligatures folded.
    Nfkc,
    /// Decomposed, with those folded.
    Nfkd,
}

/// Why text does not suit its purpose.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The text takes this many bytes, which is more than 31.
    #[error("a bytes32 string holds at most 31 bytes, and this takes {0}")]
    TooLong(usize),
    /// The word has no zero byte at its end.
    #[error("a bytes32 string ends in a zero byte, and this does not")]
    Unterminated,
    /// The bytes are not UTF-8.
    #[error(transparent)]
    Utf8(#[from] Utf8Error),
    /// RFC 3491 forbids it, for this reason.
    #[error("nameprep refuses the name: {0}")]
    Nameprep(String),
}

/// The text in a normalisation form.
pub fn normalize(text: &str, form: Form) -> String {
    match form {
        Form::Nfc => text.nfc().collect(),
        Form::Nfd => text.nfd().collect(),
        Form::Nfkc => text.nfkc().collect(),
        Form::Nfkd => text.nfkd().collect(),
    }
}

/// The text as a JSON string of printable ASCII.
pub fn escape(text: &str) -> String {
    let mut quoted = String::from('"');
    for unit in text.encode_utf16() {
        // Writing to a string cannot fail.
        let _ = match u8::try_from(unit) {
            Ok(8) => quoted.write_str("\\b"),
            Ok(byte @ (b'\t' | b'\n' | b'\r' | b'"' | b'\\')) => {
                write!(quoted, "{}", byte.escape_ascii())
            }
            Ok(byte @ b' '..=b'~') => quoted.write_char(byte.into()),
            _ => write!(quoted, "\\u{unit:04x}"),
        };
    }
    quoted + "\""
}

/// Up to 31 bytes of text in one word, ended by zeros.
pub fn encode_bytes32(text: &str) -> Result<B256, TextError> {
    match text.len() {
        ..32 => Ok(B256::right_padding_from(text.as_bytes())),
        length => Err(TextError::TooLong(length)),
    }
}

/// The text of such a word.
pub fn decode_bytes32(word: &B256) -> Result<String, TextError> {
    if word[31] != 0 {
        return Err(TextError::Unterminated);
    }
    Ok(decode(word.as_slice(), Invalid::Error)?
        .trim_end_matches('\0')
        .to_owned())
}

/// A domain name under RFC 3491. ENS no longer uses this; see [`ens`](crate::ens).
pub fn nameprep(name: &str) -> Result<String, TextError> {
    let prepared =
        stringprep::nameprep(name).map_err(|error| TextError::Nameprep(error.to_string()))?;
    Ok(prepared.into_owned())
}
