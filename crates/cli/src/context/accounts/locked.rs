//! A keystore that asks for its password only when it must sign.

use std::path::Path;
use std::sync::OnceLock;

use abide_abi::TypedData;
use abide_primitives::{Address, Signature};
use abide_wallet::{Keystore, KeystoreError, PrivateKey, SignError, Signer, Transaction};

use super::secret::ask_password;
use crate::{Error, Result};

#[derive(Debug)]
pub(in crate::context) struct Locked {
    keystore: Keystore,
    name: String,
    key: OnceLock<PrivateKey>,
}

impl Locked {
    /// Decrypts the keystore at once if the password is given, or if the file states no address.
    pub(super) fn new(keystore: Keystore, path: &Path, password: Option<&str>) -> Result<Self> {
        let locked = Self {
            keystore,
            name: path.display().to_string(),
            key: OnceLock::new(),
        };
        if let Some(password) = password {
            locked.open(password)?;
        } else if locked.keystore.address().is_none() {
            locked.key()?;
        }
        Ok(locked)
    }

    pub(super) fn key(&self) -> Result<&PrivateKey> {
        match self.key.get() {
            Some(key) => Ok(key),
            None => self.open(&ask_password(&format!("Password for {}:", self.name))?),
        }
    }

    fn open(&self, password: &str) -> Result<&PrivateKey> {
        let key = self.keystore.decrypt(password).map_err(|error| {
            let is_padded = error == KeystoreError::WrongPassword && password.trim() != password;
            let error = Error::input(error).within(&self.name);
            match is_padded {
                true => error.with_hint("blanks before or after a password count as part of it"),
                false => error,
            }
        })?;
        Ok(self.key.get_or_init(|| key))
    }

    fn signer(&self) -> Result<&PrivateKey, SignError> {
        self.key()
            .map_err(|error| SignError::Other(Box::new(error)))
    }
}

impl Signer for Locked {
    fn address(&self) -> Address {
        self.key
            .get()
            .map(PrivateKey::address)
            .or(self.keystore.address())
            .unwrap_or_default()
    }

    fn sign_transaction(&self, transaction: &Transaction) -> Result<Signature, SignError> {
        self.signer()?.sign_transaction(transaction)
    }

    fn sign_message(&self, message: &[u8]) -> Result<Signature, SignError> {
        self.signer()?.sign_message(message)
    }

    fn sign_typed_data(&self, data: &TypedData) -> Result<Signature, SignError> {
        self.signer()?.sign_typed_data(data)
    }
}
