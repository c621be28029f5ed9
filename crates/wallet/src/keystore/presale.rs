//! A wallet of the 2014 presale.

use abide_primitives::hash::{self, Sha2};
use abide_primitives::keccak256;
use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockModeDecrypt, KeyIvInit};
use serde_json::Value;
use zeroize::Zeroizing;

use super::{KeystoreError, Result, bytes, damaged};
use crate::PrivateKey;

/// An iv, and then the seed under AES-CBC. The key is the seed's hash.
#[derive(Clone)]
pub(super) struct Presale(Vec<u8>);

impl Presale {
    pub(super) fn read(json: &Value) -> Result<Self> {
        let seed =
            Some(bytes(json, "encseed")?).filter(|seed| seed.len() >= 32 && seed.len() % 16 == 0);
        seed.map(Self)
            .ok_or_else(|| damaged("encseed is not whole blocks of AES"))
    }

    pub(super) fn decrypt(&self, password: &[u8]) -> Result<PrivateKey> {
        let derived = hash::pbkdf2(Sha2::Sha256, password, password, 2000, 16)?;
        let (iv, ciphertext) = self.0.split_at(16);
        let mut buffer = Zeroizing::new(ciphertext.to_vec());
        let cipher = cbc::Decryptor::<aes::Aes128>::new_from_slices(&derived, iv).ok();
        let seed = cipher.and_then(|cipher| cipher.decrypt_padded::<Pkcs7>(&mut buffer).ok());
        let key = Zeroizing::new(keccak256(seed.ok_or(KeystoreError::WrongPassword)?).0);
        Ok(PrivateKey::from_bytes(&key)?)
    }
}
