//! A private key under a password.

mod presale;
mod v3;

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use abide_primitives::Address;
use abide_primitives::hash::DerivationError;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use self::presale::Presale;
use self::v3::V3;
use crate::mnemonic::collect_secret;
use crate::{KeyError, PrivateKey};

/// Why a keystore cannot be opened or made. No variant holds any of the file's content.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeystoreError {
    /// The password does not open it.
    #[error("wrong password")]
    WrongPassword,
    /// The file is not a keystore, or is damaged.
    #[error("not a usable keystore: {0}")]
    Format(String),
    /// The key derivation's parameters are invalid or past a limit.
    #[error(transparent)]
    Derivation(#[from] DerivationError),
    /// The decrypted bytes are not a private key.
    #[error(transparent)]
    Key(#[from] KeyError),
}

type Result<T> = std::result::Result<T, KeystoreError>;

/// An encrypted key: a V3 keystore, as geth, Parity, ethers and Foundry write it, or a wallet of
/// the 2014 presale. `FromStr` reads its JSON.
///
/// ```no_run
/// use abide_wallet::{Keystore, PrivateKey};
///
/// let key = PrivateKey::random()?;
/// Keystore::encrypt(&key, "sesame")?.save("key.json".as_ref())?;
/// let keystore: Keystore = std::fs::read_to_string("key.json")?.parse()?;
/// assert_eq!(keystore.decrypt("sesame")?.address(), key.address());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Keystore {
    json: Value,
    address: Option<Address>,
    scheme: Scheme,
}

#[derive(Clone)]
enum Scheme {
    V3(V3),
    Presale(Presale),
}

impl Keystore {
    /// Encrypts a key as V3, with geth's cost for scrypt: 256 MiB and most of a second.
    pub fn encrypt(key: &PrivateKey, password: &str) -> Result<Self> {
        // ethers normalises every password, and so could not open a file made with another form.
        Self::read(v3::encrypt(
            key,
            collect_secret(password.nfkc()).as_bytes(),
        )?)
    }

    /// The key. The password is tried as it is, as geth takes it, and then as ethers normalises it.
    ///
    /// # Errors
    ///
    /// [`KeystoreError::WrongPassword`] is worth asking again for. Any other error means that the
    /// file is damaged or past a limit.
    pub fn decrypt(&self, password: &str) -> Result<PrivateKey> {
        let normal = collect_secret(password.nfkc());
        match self.open(password.as_bytes()) {
            Err(KeystoreError::WrongPassword) if *normal != password => {
                self.open(normal.as_bytes())
            }
            other => other,
        }
    }

    /// The address that the file claims. Only [`decrypt`](Self::decrypt) proves it.
    pub fn address(&self) -> Option<Address> {
        self.address
    }

    /// The keystore's JSON.
    pub fn to_json(&self) -> &Value {
        &self.json
    }

    /// Writes a new file that only its owner can read. It appears whole or not at all, and never
    /// in place of another.
    ///
    /// # Errors
    ///
    /// Fails if `path` exists, or its folder cannot be written.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        writeln!(draft, "{}", self.json)?;
        draft.as_file().sync_all()?;
        draft.persist_noclobber(path).map_err(|error| error.error)?;
        // Its name must outlast a power cut as well. Only Unix can sync a folder.
        #[cfg(unix)]
        std::fs::File::open(folder)?.sync_all()?;
        Ok(())
    }

    fn read(json: Value) -> Result<Self> {
        let is_presale = member(&json, "encseed").is_string();
        let (scheme, name) = match is_presale {
            true => (Scheme::Presale(Presale::read(&json)?), "ethaddr"),
            false => (Scheme::V3(V3::read(&json)?), "address"),
        };
        let is_stated = is_presale
            || member(&json, name)
                .as_str()
                .is_some_and(|text| !text.is_empty());
        let address = is_stated
            .then(|| sized(&json, name).map(Address::new))
            .transpose()?;
        Ok(Self {
            json,
            address,
            scheme,
        })
    }

    fn open(&self, password: &[u8]) -> Result<PrivateKey> {
        let key = match &self.scheme {
            Scheme::V3(file) => file.decrypt(password)?,
            Scheme::Presale(file) => file.decrypt(password)?,
        };
        match &self.scheme {
            _ if self.address.is_none_or(|address| address == key.address()) => Ok(key),
            // A presale wallet has only its address to tell a wrong password by.
            Scheme::Presale(_) => Err(KeystoreError::WrongPassword),
            Scheme::V3(_) => Err(damaged("the decrypted key does not match its `address`")),
        }
    }
}

impl FromStr for Keystore {
    type Err = KeystoreError;

    fn from_str(text: &str) -> Result<Self> {
        let json = serde_json::from_str(text);
        Self::read(json.map_err(|e| {
            damaged(format!(
                "it is not JSON at line {}, column {}",
                e.line(),
                e.column()
            ))
        })?)
    }
}

impl std::fmt::Debug for Keystore {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Keystore")
            .field("address", &self.address)
            .finish_non_exhaustive()
    }
}

fn damaged(cause: impl Into<String>) -> KeystoreError {
    KeystoreError::Format(cause.into())
}

/// The value at a dotted path, in any case: files have both `crypto` and `Crypto`.
fn member<'a>(json: &'a Value, path: &str) -> &'a Value {
    path.split('.').fold(json, |json, name| {
        let mut members = json.as_object().into_iter().flatten();
        members
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map_or(&Value::Null, |(_, value)| value)
    })
}

fn bytes(json: &Value, path: &str) -> Result<Vec<u8>> {
    let bytes = member(json, path)
        .as_str()
        .and_then(|text| alloy_primitives::hex::decode(text).ok());
    bytes.ok_or_else(|| damaged(format!("{path} is missing, or is not hex")))
}

fn sized<const N: usize>(json: &Value, path: &str) -> Result<[u8; N]> {
    bytes(json, path)?
        .try_into()
        .map_err(|_| damaged(format!("{path} is not {N} bytes")))
}
