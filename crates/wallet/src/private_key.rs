//! A private key.

use std::fmt;
use std::str::FromStr;

use abide_abi::TypedData;
use abide_primitives::signature::PublicKey;
use abide_primitives::{Address, B256, Signature, hash};
use secp256k1::ecdsa::RecoveryId;
use secp256k1::{Message, SECP256K1, Scalar, SecretKey};
use zeroize::Zeroizing;

use crate::{KeyError, SignError, Signer, Transaction, UnsignedAuthorization};

/// A private key on secp256k1. As text it is 64 hex digits, with or without `0x`.
#[derive(Clone)]
pub struct PrivateKey {
    /// Boxed, so that moving the key leaves no copy of it behind.
    secret: Box<Secret>,
    public: PublicKey,
}

#[derive(Clone)]
struct Secret(SecretKey);

impl Drop for Secret {
    fn drop(&mut self) {
        // A volatile overwrite, as `zeroize` makes.
        self.0.non_secure_erase();
    }
}

impl PrivateKey {
    /// The key with these bytes.
    pub fn from_bytes(bytes: &[u8; 32]) -> Result<Self, KeyError> {
        let secret = SecretKey::from_byte_array(*bytes).map_err(|_| KeyError::Range)?;
        Ok(Self {
            secret: Box::new(Secret(secret)),
            public: PublicKey::from_private(bytes).map_err(|_| KeyError::Range)?,
        })
    }

    /// A new key from the system's randomness.
    pub fn random() -> Result<Self, KeyError> {
        let mut bytes = Zeroizing::new([0; 32]);
        abide_primitives::random::fill(&mut *bytes)?;
        Self::from_bytes(&bytes)
    }

    /// The secret itself.
    pub fn to_bytes(&self) -> Zeroizing<[u8; 32]> {
        Zeroizing::new(self.secret.0.secret_bytes())
    }

    /// The public key.
    pub fn public_key(&self) -> PublicKey {
        self.public
    }

    /// The address of the key's account.
    pub fn address(&self) -> Address {
        self.public.address()
    }

    /// Signs a bare digest, deterministically and with a low `s`. Whoever chose the digest chose
    /// what is signed, so prefer the methods of [`Signer`].
    pub fn sign_hash(&self, digest: &B256) -> Signature {
        let signed =
            SECP256K1.sign_ecdsa_recoverable(Message::from_digest(digest.0), &self.secret.0);
        let (id, bytes) = signed.serialize_compact();
        Signature::from_bytes_and_parity(&bytes, id == RecoveryId::One)
    }

    /// This key plus `scalar`, as BIP-32 derives a child.
    pub(crate) fn add_scalar(&self, scalar: &[u8; 32]) -> Result<Self, KeyError> {
        let mut scalar = Scalar::from_be_bytes(*scalar).map_err(|_| KeyError::Range)?;
        let sum = self.secret.0.add_tweak(&scalar).map(Secret);
        scalar.non_secure_erase();
        Self::from_bytes(&Zeroizing::new(
            sum.map_err(|_| KeyError::Range)?.0.secret_bytes(),
        ))
    }
}

impl FromStr for PrivateKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let text = text.trim();
        let digits = text.strip_prefix("0x").unwrap_or(text);
        if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(KeyError::Digits("not hex".to_owned()));
        }
        let mut bytes = Zeroizing::new([0; 32]);
        alloy_primitives::hex::decode_to_slice(digits, &mut *bytes)
            .map_err(|_| KeyError::Digits(digits.len().to_string()))?;
        Self::from_bytes(&bytes)
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PrivateKey(of {})", self.address())
    }
}

impl Signer for PrivateKey {
    fn address(&self) -> Address {
        self.address()
    }

    fn sign_transaction(&self, transaction: &Transaction) -> Result<Signature, SignError> {
        Ok(self.sign_hash(&transaction.signing_hash()?))
    }

    fn sign_message(&self, message: &[u8]) -> Result<Signature, SignError> {
        Ok(self.sign_hash(&hash::message(message)))
    }

    fn sign_typed_data(&self, data: &TypedData) -> Result<Signature, SignError> {
        Ok(self.sign_hash(&data.digest()))
    }

    fn sign_authorization(
        &self,
        authorization: &UnsignedAuthorization,
    ) -> Result<Signature, SignError> {
        Ok(self.sign_hash(&authorization.signing_hash()))
    }
}
