//! A keystore that asks for its password only when it must sign.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use abide_abi::TypedData;
use abide_primitives::{Address, Signature};
use abide_wallet::{
    Keystore, KeystoreError, PrivateKey, SignError, Signer, Transaction, UnsignedAuthorization,
};

use super::keystores;
use super::secret::{ask_password, cast_password};
use crate::settings::Setting;
use crate::{Error, Result};

pub(in crate::context) struct Locked {
    keystore: Keystore,
    path: PathBuf,
    /// cast's `ETH_PASSWORD`, which names a file that is tried before a person is asked.
    password_file: Option<Setting>,
    key: OnceLock<PrivateKey>,
}

// `ETH_PASSWORD` may have been given the password itself.
impl std::fmt::Debug for Locked {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Locked")
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}

impl Locked {
    pub(super) fn new(path: &Path, password_file: Option<Setting>) -> Result<Self> {
        Ok(Self {
            keystore: keystores::read(path)?,
            path: path.to_owned(),
            password_file,
            key: OnceLock::new(),
        })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The address that the file states, or that its key has if it is decrypted by now.
    pub(super) fn known_address(&self) -> Option<Address> {
        let decrypted = self.key.get().map(PrivateKey::address);
        decrypted.or(self.keystore.address())
    }

    pub(super) fn key(&self) -> Result<&PrivateKey> {
        if let Some(key) = self.key.get() {
            return Ok(key);
        }
        let refused = match self.open_with_cast_password() {
            Some(Ok(key)) => return Ok(key),
            other => other.and_then(Result::err),
        };
        let password = ask_password(&format!("Password for {}:", self.path.display()));
        self.open(&password.map_err(|error| refused.unwrap_or(error))?)
    }

    /// `None` if `ETH_PASSWORD` is not set.
    pub(super) fn open_with_cast_password(&self) -> Option<Result<&PrivateKey>> {
        let file = self.password_file.as_ref()?;
        let key = cast_password(file).and_then(|password| {
            // cast drops trailing spaces, and `--password-file` keeps them.
            let key = match self.open(password.trim_end()) {
                Err(_) if password.trim_end() != *password => self.open(&password),
                key => key,
            };
            key.map_err(|error| error.within(&file.origin))
        });
        Some(key)
    }

    pub(super) fn open(&self, password: &str) -> Result<&PrivateKey> {
        let key = self.keystore.decrypt(password).map_err(|error| {
            let is_padded = error == KeystoreError::WrongPassword && password.trim() != password;
            let error = Error::input(error).within(self.path.display());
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
        self.known_address().unwrap_or_default()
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

    fn sign_authorization(
        &self,
        authorization: &UnsignedAuthorization,
    ) -> Result<Signature, SignError> {
        self.signer()?.sign_authorization(authorization)
    }
}
