//! Public keys, and the signatures that they are recovered from.
//!
//! [`Signature`] is that of `alloy-primitives`: `r()`, `s()` and `v()` split it, `as_bytes()` joins
//! it to 65 bytes, and `as_erc2098()` to the compact 64.
//!
//! ```
//! use abide_primitives::{address, hash, signature};
//!
//! let signed = signature::parse(
//!     "0xddd0a7290af9526056b4e35a077b9a11b513aa0028ec6c9880948544508f3c63\
//!      265e99e47ad31bb2cab9646c504576b3abc6939a1710afc08cbf3034d73214b81c",
//! )?;
//! let signer = signature::recover(&hash::message("hello world"), &signed)?.address();
//! assert_eq!(signer, address!("0x14791697260E4c9A71f18484C9f997B308e59325"));
//! # Ok::<(), signature::SignatureError>(())
//! ```

use std::fmt;
use std::str::FromStr;

use secp256k1::ecdsa::{RecoverableSignature, RecoveryId};
use secp256k1::{Message, SECP256K1, Scalar, SecretKey};

use crate::hex::{self, HexError};
use crate::{Address, B256, Signature, U256, hash};

/// Why bytes are not a key or a signature.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SignatureError {
    /// The text is not hex.
    #[error(transparent)]
    Hex(#[from] HexError),
    /// There are too few or too many bytes.
    #[error("a signature has 65 bytes, or 64 in compact form, and this has {0}")]
    Length(usize),
    /// `v` is not 0, 1, 27, 28, or of EIP-155's form.
    #[error("a signature's v is 27, 28, 0, 1 or at least 35, and this is {0}")]
    V(u128),
    /// No key made this signature.
    #[error("no key can be recovered from the signature")]
    Unrecoverable,
    /// The bytes are not a point on the curve.
    #[error("not a public key: expected a point of secp256k1 in 33, 64 or 65 bytes")]
    PublicKey,
    /// The private key is zero, or not below the curve's order.
    #[error("not a private key: it must be above zero and below the order of secp256k1")]
    PrivateKey,
}

/// A public key on secp256k1. `Display` gives its compressed form, and `FromStr` reads the hex of any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PublicKey(secp256k1::PublicKey);

impl PublicKey {
    /// Reads the compressed form of 33 bytes, the uncompressed one of 65, or bare `x` and `y`.
    pub fn decode(bytes: &[u8]) -> Result<Self, SignatureError> {
        let tag: &[u8] = if bytes.len() == 64 { &[4] } else { &[] };
        let key = secp256k1::PublicKey::from_slice(&[tag, bytes].concat());
        key.map(Self).map_err(|_| SignatureError::PublicKey)
    }

    /// The public key of a private one.
    pub fn from_private(private_key: &[u8; 32]) -> Result<Self, SignatureError> {
        let mut secret =
            SecretKey::from_byte_array(*private_key).map_err(|_| SignatureError::PrivateKey)?;
        let key = secret.public_key(SECP256K1);
        secret.non_secure_erase();
        Ok(Self(key))
    }

    /// The 33 bytes that start with 2 or 3.
    pub fn compressed(&self) -> [u8; 33] {
        self.0.serialize()
    }

    /// The 65 bytes that start with 4.
    pub fn uncompressed(&self) -> [u8; 65] {
        self.0.serialize_uncompressed()
    }

    /// The key's Ethereum address.
    pub fn address(&self) -> Address {
        Address::from_raw_public_key(&self.uncompressed()[1..])
    }

    /// This point plus `scalar` times the generator, as BIP-32 derives a public child.
    pub fn add_scalar(&self, scalar: &[u8; 32]) -> Result<Self, SignatureError> {
        let sum = Scalar::from_be_bytes(*scalar)
            .ok()
            .and_then(|s| self.0.add_exp_tweak(SECP256K1, &s).ok());
        sum.map(Self).ok_or(SignatureError::PublicKey)
    }
}

impl FromStr for PublicKey {
    type Err = SignatureError;

    fn from_str(text: &str) -> Result<Self, SignatureError> {
        Self::decode(&hex::decode(text)?)
    }
}

impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.compressed()))
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PublicKey({self})")
    }
}

/// Reads a signature's hex, in any form that [`decode`] takes.
pub fn parse(text: &str) -> Result<Signature, SignatureError> {
    decode(&hex::decode(text)?)
}

/// Reads `r`, `s` and `v`, or the compact 64 bytes of EIP-2098. `v` may be 0, 1, 27, 28 or of
/// EIP-155's form, which can take several bytes.
pub fn decode(bytes: &[u8]) -> Result<Signature, SignatureError> {
    match bytes.split_first_chunk::<64>() {
        Some((compact, [])) => Ok(Signature::from_erc2098(compact)),
        Some((both, v)) if v.len() == 1 || v.len() <= 9 && v.first() != Some(&0) => {
            let v = v.iter().fold(0, |v, &byte| v << 8 | u128::from(byte));
            let (r, s) = both.split_at(32);
            Ok(Signature::new(
                U256::from_be_slice(r),
                U256::from_be_slice(s),
                split_v(v)?.0,
            ))
        }
        _ => Err(SignatureError::Length(bytes.len())),
    }
}

/// The parity in a `v`, and its chain id if it has EIP-155's form.
pub fn split_v(v: u128) -> Result<(bool, Option<u64>), SignatureError> {
    match v {
        0 | 27 => Ok((false, None)),
        1 | 28 => Ok((true, None)),
        35.. => match u64::try_from((v - 35) / 2) {
            Ok(chain_id) => Ok((v.is_multiple_of(2), Some(chain_id))),
            Err(_) => Err(SignatureError::V(v)),
        },
        _ => Err(SignatureError::V(v)),
    }
}

/// The `v` of a legacy transaction: EIP-155's with a chain id, and otherwise 27 or 28.
pub fn join_v(parity: bool, chain_id: Option<u64>) -> u128 {
    chain_id.map_or(27, |id| 35 + 2 * u128::from(id)) + u128::from(parity)
}

/// The key that signed `digest`.
pub fn recover(digest: &B256, signature: &Signature) -> Result<PublicKey, SignatureError> {
    let id = if signature.v() {
        RecoveryId::One
    } else {
        RecoveryId::Zero
    };
    let key = RecoverableSignature::from_compact(&signature.as_bytes()[..64], id)
        .and_then(|signature| SECP256K1.recover_ecdsa(Message::from_digest(digest.0), &signature));
    key.map(PublicKey)
        .map_err(|_| SignatureError::Unrecoverable)
}

/// The address that signed `message` with `personal_sign`.
pub fn verify_message(
    message: impl AsRef<[u8]>,
    signature: &Signature,
) -> Result<Address, SignatureError> {
    Ok(recover(&hash::message(message), signature)?.address())
}
