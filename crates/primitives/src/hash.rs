//! Hashes, message authentication and key derivation.
//!
//! ethers' `id` is [`keccak256`] of the text. To hash a stream, write it to a [`Hasher`].
//!
//! ```
//! use abide_primitives::{b256, hash};
//!
//! let expected = b256!("0xdf7e70e5021544f4834bbee64a9e3789febc4be81470df629cad6ddb03320a5c");
//! assert_eq!(hash::sha256([0x42]), expected);
//! ```

use std::io;

pub use alloy_primitives::keccak256;
use alloy_primitives::{FixedBytes, Keccak256};
use hmac::{Hmac, KeyInit, Mac};
use ripemd::Ripemd160;
use sha2::{Digest, Sha256, Sha512};
use zeroize::Zeroizing;

use crate::B256;

/// The most memory that scrypt may take.
const SCRYPT_MEMORY: u128 = 2 << 30;
/// The most work that a derivation may take: blocks mixed by scrypt, or rounds of PBKDF2. It is 32
/// times what geth's keystores ask of scrypt, and 256 times what they ask of PBKDF2.
const MAX_ROUNDS: u128 = 1 << 26;

/// SHA-256.
pub fn sha256(data: impl AsRef<[u8]>) -> B256 {
    B256::new(Sha256::digest(data).into())
}

/// SHA-512.
pub fn sha512(data: impl AsRef<[u8]>) -> FixedBytes<64> {
    FixedBytes::new(Sha512::digest(data).into())
}

/// RIPEMD-160.
pub fn ripemd160(data: impl AsRef<[u8]>) -> FixedBytes<20> {
    FixedBytes::new(Ripemd160::digest(data).into())
}

/// The hash that `personal_sign` signs: EIP-191's prefix and length, then the message.
pub fn message(message: impl AsRef<[u8]>) -> B256 {
    alloy_primitives::eip191_hash_message(message)
}

/// A hash that takes its input a piece at a time, through [`io::Write`].
#[derive(Clone, Debug)]
pub struct Hasher(State);

#[derive(Clone, Debug)]
enum State {
    Keccak256(Keccak256),
    Sha256(Sha256),
    Sha512(Sha512),
    Ripemd160(Ripemd160),
}

impl Hasher {
    /// Keccak-256.
    pub fn keccak256() -> Self {
        Self(State::Keccak256(Keccak256::new()))
    }

    /// SHA-256.
    pub fn sha256() -> Self {
        Self(State::Sha256(Sha256::new()))
    }

    /// SHA-512.
    pub fn sha512() -> Self {
        Self(State::Sha512(Sha512::new()))
    }

    /// RIPEMD-160.
    pub fn ripemd160() -> Self {
        Self(State::Ripemd160(Ripemd160::new()))
    }

    /// The hash of an EIP-191 [`message`] of exactly `length` bytes.
    pub fn message(length: u64) -> Self {
        let mut hasher = Self::keccak256();
        hasher.update(format!("\x19Ethereum Signed Message:\n{length}").as_bytes());
        hasher
    }

    /// Adds input.
    pub fn update(&mut self, data: &[u8]) {
        match &mut self.0 {
            State::Keccak256(state) => state.update(data),
            State::Sha256(state) => state.update(data),
            State::Sha512(state) => state.update(data),
            State::Ripemd160(state) => state.update(data),
        }
    }

    /// The hash of all the input.
    pub fn finish(self) -> Vec<u8> {
        match self.0 {
            State::Keccak256(state) => state.finalize().to_vec(),
            State::Sha256(state) => state.finalize().to_vec(),
            State::Sha512(state) => state.finalize().to_vec(),
            State::Ripemd160(state) => state.finalize().to_vec(),
        }
    }
}

impl io::Write for Hasher {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.update(data);
        Ok(data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The hash inside an HMAC or PBKDF2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sha2 {
    /// SHA-256.
    Sha256,
    /// SHA-512.
    Sha512,
}

/// Why a key was not derived.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DerivationError {
    /// A parameter is outside what the function defines.
    #[error("{0}")]
    Invalid(&'static str),
    /// scrypt would need too much memory.
    #[error("scrypt would take {mebibytes} MiB, past the limit of 2 GiB")]
    #[non_exhaustive]
    Memory {
        /// How much it would take.
        mebibytes: u128,
    },
    /// The key derivation would run for too long.
    #[error("the key derivation would take more than the limit of 2^26 rounds")]
    Work,
}

/// HMAC.
pub fn hmac(hash: Sha2, key: &[u8], data: &[u8]) -> Zeroizing<Vec<u8>> {
    fn run<M: Mac + KeyInit>(key: &[u8], data: &[u8]) -> Vec<u8> {
        // HMAC takes a key of any length.
        let mac = M::new_from_slice(key).map(|mac| mac.chain_update(data).finalize());
        mac.map(|mac| mac.into_bytes().to_vec()).unwrap_or_default()
    }
    Zeroizing::new(match hash {
        Sha2::Sha256 => run::<Hmac<Sha256>>(key, data),
        Sha2::Sha512 => run::<Hmac<Sha512>>(key, data),
    })
}

/// PBKDF2 with HMAC, giving `length` bytes.
pub fn pbkdf2(
    hash: Sha2,
    password: &[u8],
    salt: &[u8],
    rounds: u32,
    length: usize,
) -> Result<Zeroizing<Vec<u8>>, DerivationError> {
    if rounds == 0 {
        return Err(DerivationError::Invalid("PBKDF2 needs at least one round"));
    }
    if u128::from(rounds) * length.div_ceil(32) as u128 > MAX_ROUNDS {
        return Err(DerivationError::Work);
    }
    let mut key = Zeroizing::new(vec![0; length]);
    match hash {
        Sha2::Sha256 => pbkdf2::pbkdf2_hmac::<Sha256>(password, salt, rounds, &mut key),
        Sha2::Sha512 => pbkdf2::pbkdf2_hmac::<Sha512>(password, salt, rounds, &mut key),
    }
    Ok(key)
}

/// scrypt with cost `n`, block size `r` and parallelism `p`, giving `length` bytes.
pub fn scrypt(
    password: &[u8],
    salt: &[u8],
    (n, r, p): (u64, u32, u32),
    length: usize,
) -> Result<Zeroizing<Vec<u8>>, DerivationError> {
    let invalid = DerivationError::Invalid(
        "scrypt's n must be a power of two above 1, and its r, p and length above 0",
    );
    if n < 2 || !n.is_power_of_two() {
        return Err(invalid);
    }
    // It keeps `n` blocks, one more for each lane, and one to work in. Counting whole mebibytes
    // lets the usual costs reach the limit exactly.
    let memory = 128 * u128::from(r) * (u128::from(n) + u128::from(p) + 1);
    if memory >> 20 > SCRYPT_MEMORY >> 20 {
        return Err(DerivationError::Memory {
            mebibytes: memory >> 20,
        });
    }
    if u128::from(n) * u128::from(r) * u128::from(p) + length as u128 > MAX_ROUNDS {
        return Err(DerivationError::Work);
    }
    let params = scrypt::Params::new(n.ilog2() as u8, r, p).map_err(|_| invalid.clone())?;
    let mut key = Zeroizing::new(vec![0; length]);
    scrypt::scrypt(password, salt, &params, &mut key).map_err(|_| invalid)?;
    Ok(key)
}
