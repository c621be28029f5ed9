//! Addresses as text.
//!
//! [`Address`]'s own `FromStr` ignores the checksum, so use [`parse`] for whatever a person typed.
//! Its `Display` is EIP-55, and its `create` and `create2` give the addresses of contracts.
//!
//! ```
//! use abide_primitives::address;
//!
//! let parsed = address::parse("0xd115bffabbdd893a6f7cea402e7338643ced44a6")?;
//! assert_eq!(parsed.to_string(), "0xD115BFFAbbdd893A6f7ceA402e7338643Ced44a6");
//! assert!(address::parse("0xd115BFFAbbdd893A6f7ceA402e7338643Ced44a6").is_err());
//! # Ok::<(), address::AddressError>(())
//! ```

use crate::hex::{self, HexError};
use crate::{Address, U256};

/// Why text is not an address. It never holds the text, which could be a key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AddressError {
    /// The text is not hex.
    #[error("not an address: {0}")]
    Hex(#[from] HexError),
    /// The text has too many or too few digits.
    #[error("an address has 40 hex digits, and this has {digits}")]
    #[non_exhaustive]
    Length {
        /// How many digits there are.
        digits: usize,
    },
    /// The mixed case is not the EIP-55 checksum. The right case is withheld, since a digit may
    /// be what is wrong.
    #[error("the address's checksum (its mixed case) is wrong, so it may be mistyped")]
    Checksum,
    /// The text starts like an ICAP address, and is not a valid one.
    #[error("not an ICAP address: {0}")]
    Icap(&'static str),
}

/// Reads 40 hex digits, which in mixed case must carry their EIP-55 checksum, or ICAP.
///
/// # Errors
///
/// Fails on the wrong length, a character that is no digit, or a bad checksum.
pub fn parse(text: &str) -> Result<Address, AddressError> {
    if is_icap(text) {
        return from_icap(text);
    }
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

/// Whether `text` looks like hex or ICAP, valid or not, and so should go to [`parse`] and never be
/// resolved as a name.
pub fn is_literal(text: &str) -> bool {
    let is_hex = text.len() >= 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_prefixed = matches!(text.as_bytes(), [b'0', b'x' | b'X', ..]);
    (is_hex || is_prefixed || is_icap(text)) && !text.contains('.')
}

/// The address as an IBAN of the country `XE`.
pub fn to_icap(address: Address) -> String {
    let number = U256::from_be_slice(address.as_slice());
    let digits: String = number
        .to_base_be(36)
        .filter_map(|digit| char::from_digit(digit as u32, 36))
        .collect();
    let body = format!("{:0>30}", digits.to_ascii_uppercase());
    format!("XE{:02}{body}", check_digits(&body))
}

fn is_icap(text: &str) -> bool {
    matches!(text.as_bytes(), [b'X', b'E', b'0'..=b'9', b'0'..=b'9', ..])
}

fn from_icap(text: &str) -> Result<Address, AddressError> {
    let (check, body) = text[2..].split_at(2);
    if !(30..=31).contains(&body.len()) || !body.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return Err(AddressError::Icap(
            "expected 30 or 31 letters and digits after the first four",
        ));
    }
    if check.parse() != Ok(check_digits(body)) {
        return Err(AddressError::Icap("its checksum is wrong"));
    }
    let number = U256::from_str_radix(body, 36)
        .ok()
        .filter(|number| number.bit_len() <= 160);
    let number = number.ok_or(AddressError::Icap("it is more than 160 bits"))?;
    Ok(Address::from_word(number.into()))
}

/// ISO 13616's check digits: each letter counts as two decimal digits.
fn check_digits(body: &str) -> u32 {
    let values = body
        .chars()
        .chain("XE00".chars())
        .filter_map(|c| c.to_digit(36));
    98 - values.fold(0, |rest, value| {
        (rest * if value < 10 { 10 } else { 100 } + value) % 97
    })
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
