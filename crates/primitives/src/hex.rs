//! Bytes as `0x` and hex digits.
//!
//! ```
//! use abide_primitives::hex;
//!
//! assert_eq!(hex::decode("0xC0de")?, [0xc0, 0xde]);
//! assert_eq!(hex::encode([0xc0, 0xde]), "0xc0de");
//! assert!(hex::decode("0xc0d").is_err());
//! # Ok::<(), hex::HexError>(())
//! ```

/// Why text is not hex. It never holds the text, which could be a key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HexError {
    /// There is no `0x`.
    #[error("expected hex that starts with 0x")]
    MissingPrefix,
    /// A character is no hex digit.
    #[error("character {position} is {found:?}, which is not a hex digit")]
    #[non_exhaustive]
    InvalidDigit {
        /// The character's position, counted from 1 and including the `0x`.
        position: usize,
        /// The character.
        found: char,
    },
    /// Half a byte is missing.
    #[error("{digits} hex digits is an odd number, and a byte takes two")]
    #[non_exhaustive]
    OddLength {
        /// How many digits there are.
        digits: usize,
    },
    /// The bytes are too many or too few.
    #[error("expected {expected} bytes, found {found}")]
    #[non_exhaustive]
    WrongLength {
        /// How many bytes were asked for.
        expected: usize,
        /// How many there are.
        found: usize,
    },
}

/// `0x` and two lower-case digits a byte.
pub fn encode(bytes: impl AsRef<[u8]>) -> String {
    alloy_primitives::hex::encode_prefixed(bytes)
}

/// The bytes of `0x` and an even number of digits, in either case.
pub fn decode(text: &str) -> Result<Vec<u8>, HexError> {
    let digits = digits(text)?;
    let odd = HexError::OddLength {
        digits: digits.len(),
    };
    alloy_primitives::hex::decode(digits).map_err(|_| odd)
}

/// Like [`decode`], for exactly `N` bytes.
pub fn decode_array<const N: usize>(text: &str) -> Result<[u8; N], HexError> {
    <[u8; N]>::try_from(decode(text)?).map_err(|bytes| HexError::WrongLength {
        expected: N,
        found: bytes.len(),
    })
}

/// A number as JSON-RPC writes it, with no leading zeros: `0x0`, `0x102`.
pub fn encode_quantity(big_endian: impl AsRef<[u8]>) -> String {
    let digits = alloy_primitives::hex::encode(big_endian);
    format!("0x{:0>1}", digits.trim_start_matches('0'))
}

/// What follows `0x`, if all of it is hex digits, however many.
pub fn digits(text: &str) -> Result<&str, HexError> {
    let digits = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    let digits = digits.ok_or(HexError::MissingPrefix)?;
    match digits.char_indices().find(|(_, c)| !c.is_ascii_hexdigit()) {
        Some((at, found)) => Err(HexError::InvalidDigit {
            position: at + 3,
            found,
        }),
        None => Ok(digits),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_is_told_apart() {
        assert_eq!(decode("0x"), Ok(Vec::new()));
        assert_eq!(decode("c0de"), Err(HexError::MissingPrefix));
        assert_eq!(decode("0xabc"), Err(HexError::OddLength { digits: 3 }));
        let (position, found) = (4, 'x');
        assert_eq!(
            decode("0x0x12"),
            Err(HexError::InvalidDigit { position, found })
        );
        let (expected, found) = (2, 1);
        assert_eq!(
            decode_array::<2>("0x12"),
            Err(HexError::WrongLength { expected, found })
        );
    }
}
