//! Addresses as text.
//!
//! [`Address`]'s own `FromStr` ignores the checksum, so use [`parse`] for whatever a person typed.
//! Its `Display` is EIP-55.
//!
//! ```
//! use abide_primitives::address;
//!
//! let parsed = address::parse("0xd115bffabbdd893a6f7cea402e7338643ced44a6")?;
//! assert_eq!(parsed.to_string(), "0xD115BFFAbbdd893A6f7ceA402e7338643Ced44a6");
//! assert!(address::parse("0xd115BFFAbbdd893A6f7ceA402e7338643Ced44a6").is_err());
//! # Ok::<(), address::AddressError>(())
//! ```

use crate::Address;
use crate::hex::{self, HexError};

/// Why text is not an address. It never holds the text, which could be a key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AddressError {
    /// It is not hex.
    #[error("not an address: {0}")]
    Hex(#[from] HexError),
    /// It has too many or too few digits.
    #[error("an address has 40 hex digits, and this has {digits}")]
    Length {
        /// How many digits there are.
        digits: usize,
    },
    /// Its mixed case is not its EIP-55 checksum. The right case is withheld, since a digit may
    /// be what is wrong.
    #[error("the address's checksum (its mixed case) is wrong, so it may be mistyped")]
    Checksum,
}

/// Reads 40 hex digits. In mixed case they must carry their EIP-55 checksum.
pub fn parse(text: &str) -> Result<Address, AddressError> {
    let is_bare = text.len() == 40 && text.bytes().all(|b| b.is_ascii_hexdigit());
    let digits = if is_bare { text } else { hex::digits(text)? };
    let length = AddressError::Length {
        digits: digits.len(),
    };
    let address: Address = digits.parse().map_err(|_| length)?;
    let is_mixed = digits.contains(|c: char| c.is_ascii_lowercase())
        && digits.contains(|c: char| c.is_ascii_uppercase());
    if is_mixed && !address.to_checksum_buffer(None).as_str().ends_with(digits) {
        return Err(AddressError::Checksum);
    }
    Ok(address)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_examples_of_eip_55_pass_and_fail_with_one_case_changed() {
        for text in [
            "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed",
            "0xfB6916095ca1df60bB79Ce92cE3Ea74c37c5d359",
        ] {
            let address = parse(text).unwrap();
            assert_eq!(parse(&text.to_lowercase()), Ok(address));
            assert_eq!(parse(&text.to_uppercase()), Ok(address));
            assert_eq!(
                parse(&text.replacen('a', "A", 1)),
                Err(AddressError::Checksum)
            );
        }
        assert_eq!(parse("0xdeadbeef"), Err(AddressError::Length { digits: 8 }));
    }
}
