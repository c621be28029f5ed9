//! Maxonrow's addresses, hashes, signatures and units.
//!
//! An address is 20 bytes, as Ethereum's is, but of another hash: one key has two different
//! addresses. Its `id` and its message hash are both plain [`sha256`].
//!
//! ```
//! use abide_primitives::maxonrow;
//!
//! let address = maxonrow::parse_address("mxw1x7tp9tt7mu0jm6qdmljgntvzzp53lrtndr7h8x")?;
//! assert_eq!(address.to_string(), "0x379612aD7EDf1f2de80DDFE489Ad8210691F8d73");
//! assert_eq!(maxonrow::format_address(Default::default()), maxonrow::ADDRESS_ZERO);
//! # Ok::<(), maxonrow::Bech32Error>(())
//! ```

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32, Hrp};

use crate::hash::{ripemd160, sha256};
use crate::signature::{self, PublicKey, SignatureError};
use crate::units::Unit;
use crate::{Address, B256, Signature, U256, hex, keccak256};

const PREFIX: Hrp = Hrp::parse_unchecked("mxw");

/// The address of twenty zeros.
pub const ADDRESS_ZERO: &str = "mxw1qqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqgcpfl3";
/// The coin, for [`units`](crate::units) to parse and format.
pub const MXW: Unit = Unit::new(18);
/// The coin's smallest part.
pub const CIN: Unit = Unit::new(0);
/// How many cin make one MXW.
pub const CIN_PER_MXW: U256 = U256::from_limbs([1_000_000_000_000_000_000, 0, 0, 0]);

/// Text that is no Maxonrow address.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a Maxonrow address: {0}")]
pub struct Bech32Error(&'static str);

/// Reads `mxw1…`, and verifies its checksum.
pub fn parse_address(text: &str) -> Result<Address, Bech32Error> {
    let checked = CheckedHrpstring::new::<Bech32>(text);
    let checked =
        checked.map_err(|_| Bech32Error("its Bech32 checksum or a character is wrong"))?;
    if checked.hrp() != PREFIX || text.len() != ADDRESS_ZERO.len() {
        return Err(Bech32Error("expected mxw1 and 38 more characters"));
    }
    let bytes: Vec<u8> = checked.byte_iter().collect();
    Address::try_from(bytes.as_slice()).map_err(|_| Bech32Error("it is not 20 bytes"))
}

/// Writes `mxw1…`.
pub fn format_address(address: Address) -> String {
    // Only data too long for Bech32 can fail.
    bech32::encode::<Bech32>(PREFIX, address.as_slice()).unwrap_or_default()
}

/// A key's address: RIPEMD-160 of SHA-256 of its compressed form.
pub fn address(key: &PublicKey) -> Address {
    Address::from(ripemd160(sha256(key.compressed())))
}

/// A hash in mixed case, by EIP-55's rule over its 64 digits.
pub fn checksum_hash(hash: &B256) -> String {
    let lower = hex::encode(hash);
    let mask = keccak256(&lower[2..]);
    let nibbles = mask.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    let digits = lower[2..].chars().zip(nibbles);
    let cased = digits.map(|(digit, nibble)| {
        if nibble >= 8 {
            digit.to_ascii_uppercase()
        } else {
            digit
        }
    });
    "0x".chars().chain(cased).collect()
}

/// The address that signed `message`.
pub fn recover(
    message: impl AsRef<[u8]>,
    signature: &Signature,
) -> Result<Address, SignatureError> {
    signature::recover(&sha256(message), signature).map(|key| address(&key))
}

/// The readings of a signature. Its 64-byte form is bare `r` and `s`, which has two.
pub fn decode_signature(bytes: &[u8]) -> Result<Vec<Signature>, SignatureError> {
    match bytes.len() {
        64 => Ok([false, true]
            .map(|parity| Signature::from_bytes_and_parity(bytes, parity))
            .into()),
        _ => Ok(vec![signature::decode(bytes)?]),
    }
}

/// Whether `signer` signed `message`, by a signature of 64 or 65 bytes.
pub fn verify(
    message: impl AsRef<[u8]>,
    signature: &[u8],
    signer: Address,
) -> Result<bool, SignatureError> {
    Ok(decode_signature(signature)?
        .iter()
        .any(|reading| recover(&message, reading) == Ok(signer)))
}
