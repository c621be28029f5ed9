//! Version 3 of the Web3 Secret Storage Definition.

use abide_primitives::hash::{self, Sha2};
use abide_primitives::{B256, keccak256, random};
use aes::cipher::{KeyIvInit, StreamCipher};
use alloy_primitives::hex::encode;
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::{KeystoreError, Result, bytes, damaged, member, sized};
use crate::{KeyError, PrivateKey};

/// geth's standard n, r and p.
const COST: (u64, u32, u32) = (1 << 18, 8, 1);

#[derive(Clone)]
pub(super) struct V3 {
    derivation: Derivation,
    salt: Vec<u8>,
    iv: [u8; 16],
    ciphertext: Vec<u8>,
    mac: [u8; 32],
}

#[derive(Clone, Copy)]
enum Derivation {
    Scrypt((u64, u32, u32)),
    Pbkdf2(Sha2, u32),
}

impl V3 {
    pub(super) fn read(json: &Value) -> Result<Self> {
        match number::<u64>(json, "version") {
            Ok(3) => {}
            Ok(other) => {
                return Err(damaged(format!(
                    "it has version {other}, and only version 3 is known"
                )));
            }
            Err(error) => return Err(error),
        }
        if member(json, "crypto.cipher") != "aes-128-ctr" {
            return Err(damaged("its cipher is not aes-128-ctr"));
        }
        let cost = |name: &str| number(json, &format!("crypto.kdfparams.{name}"));
        let derivation = match (
            member(json, "crypto.kdf").as_str(),
            member(json, "crypto.kdfparams.prf").as_str(),
        ) {
            (Some("scrypt"), _) => {
                Derivation::Scrypt((number(json, "crypto.kdfparams.n")?, cost("r")?, cost("p")?))
            }
            (Some("pbkdf2"), Some("hmac-sha256")) => Derivation::Pbkdf2(Sha2::Sha256, cost("c")?),
            (Some("pbkdf2"), Some("hmac-sha512")) => Derivation::Pbkdf2(Sha2::Sha512, cost("c")?),
            _ => return Err(damaged("its kdf is neither scrypt nor PBKDF2 with SHA-2")),
        };
        // Early geth dropped a key's leading zeros.
        let ciphertext = Some(bytes(json, "crypto.ciphertext")?)
            .filter(|bytes| (28..=32).contains(&bytes.len()));
        Ok(Self {
            derivation,
            salt: bytes(json, "crypto.kdfparams.salt")?,
            iv: iv(json)?,
            ciphertext: ciphertext.ok_or_else(|| damaged("crypto.ciphertext is not 32 bytes"))?,
            mac: sized(json, "crypto.mac")?,
        })
    }

    pub(super) fn decrypt(&self, password: &[u8]) -> Result<PrivateKey> {
        let derived = match self.derivation {
            Derivation::Scrypt(cost) => hash::scrypt(password, &self.salt, cost, 32)?,
            Derivation::Pbkdf2(sha, rounds) => hash::pbkdf2(sha, password, &self.salt, rounds, 32)?,
        };
        if mac(&derived, &self.ciphertext) != self.mac {
            return Err(KeystoreError::WrongPassword);
        }
        let mut key = Zeroizing::new([0; 32]);
        let tail = &mut key[32 - self.ciphertext.len()..];
        tail.copy_from_slice(&self.ciphertext);
        cipher(&derived, &self.iv, tail)?;
        Ok(PrivateKey::from_bytes(&key)?)
    }
}

pub(super) fn encrypt(key: &PrivateKey, password: &[u8]) -> Result<Value> {
    let random = || -> std::result::Result<_, KeyError> {
        Ok((random::bytes()?, random::bytes()?, random::bytes()?))
    };
    let (salt, iv, id): ([u8; 32], [u8; 16], [u8; 16]) = random()?;
    let derived = hash::scrypt(password, &salt, COST, 32)?;
    let mut ciphertext = key.to_bytes();
    cipher(&derived, &iv, &mut *ciphertext)?;
    Ok(json!({
        "version": 3,
        "id": uuid(id),
        "address": encode(key.address()),
        "crypto": {
            "cipher": "aes-128-ctr",
            "cipherparams": {"iv": encode(iv)},
            "ciphertext": encode(*ciphertext),
            "kdf": "scrypt",
            "kdfparams": {"dklen": 32, "n": COST.0, "r": COST.1, "p": COST.2, "salt": encode(salt)},
            "mac": encode(mac(&derived, &*ciphertext)),
        },
    }))
}

/// Python's eth-keyfile writes the IV as a number, which drops its leading zeros.
fn iv(json: &Value) -> Result<[u8; 16]> {
    const PATH: &str = "crypto.cipherparams.iv";
    let digits = member(json, PATH).as_str().unwrap_or_default();
    let digits = digits.strip_prefix("0x").unwrap_or(digits);
    match u128::from_str_radix(digits, 16) {
        // The MAC does not cover the IV, so one that is short beyond chance is taken for damage.
        Ok(number) if (26..32).contains(&digits.len()) => Ok(number.to_be_bytes()),
        _ => sized(json, PATH),
    }
}

/// Encrypts or decrypts in place, under the first half of the derived key.
fn cipher(derived: &[u8], iv: &[u8], data: &mut [u8]) -> Result<()> {
    let cipher = ctr::Ctr128BE::<aes::Aes128>::new_from_slices(&derived[..16], iv);
    cipher
        .map_err(|_| damaged("its iv is not 16 bytes"))?
        .apply_keystream(data);
    Ok(())
}

fn mac(derived: &[u8], ciphertext: &[u8]) -> B256 {
    keccak256(&*Zeroizing::new([&derived[16..], ciphertext].concat()))
}

/// A UUID of version 4.
fn uuid(mut bytes: [u8; 16]) -> String {
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x40, bytes[8] & 0x3f | 0x80);
    [0..4, 4..6, 6..8, 8..10, 10..16]
        .map(|part| encode(&bytes[part]))
        .join("-")
}

fn number<T: TryFrom<u64>>(json: &Value, path: &str) -> Result<T> {
    let value = member(json, path);
    let number = value.as_u64().or_else(|| value.as_str()?.parse().ok());
    number.and_then(|n| n.try_into().ok()).ok_or_else(|| {
        damaged(format!(
            "{path} is missing, or is not a whole number in range"
        ))
    })
}
