//! Whatever can act as an account.

use std::fmt::Debug;

use abide_abi::TypedData;
use abide_primitives::{Address, Signature};

use crate::{Transaction, TransactionError, UnsignedAuthorization};

/// An account that signs: a key in memory, a device, a node's own account, or your own kind.
pub trait Signer: Debug + Send + Sync {
    /// The account's address.
    fn address(&self) -> Address;

    /// Signs a transaction. [`Transaction::sign`] also checks and attaches the signature.
    fn sign_transaction(&self, transaction: &Transaction) -> Result<Signature, SignError>;

    /// Signs a message as `personal_sign` does.
    fn sign_message(&self, message: &[u8]) -> Result<Signature, SignError>;

    /// Signs EIP-712 data.
    fn sign_typed_data(&self, data: &TypedData) -> Result<Signature, SignError>;

    /// Signs an EIP-7702 authorisation. [`UnsignedAuthorization::sign`] also checks the signature.
    /// By default this is refused.
    fn sign_authorization(
        &self,
        authorization: &UnsignedAuthorization,
    ) -> Result<Signature, SignError> {
        let _ = authorization;
        Err(match self.custody() {
            Custody::WatchOnly => SignError::WatchOnly(self.address()),
            _ => SignError::Other("this account cannot sign an EIP-7702 authorisation".into()),
        })
    }

    /// Who holds the key.
    fn custody(&self) -> Custody {
        Custody::Local
    }
}

/// Who holds an account's key, which decides how its transactions are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Custody {
    /// The signer itself, or a device beside it. Transactions are signed and then broadcast.
    Local,
    /// The node, which signs and sends in one step.
    Node,
    /// Nobody here.
    WatchOnly,
}

/// Why there is no signature.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SignError {
    /// The account has no key.
    #[error("{0} is a watch-only account, and cannot sign")]
    WatchOnly(Address),
    /// The transaction is not one that can be signed.
    #[error(transparent)]
    Transaction(#[from] TransactionError),
    /// The signer gave a signature that is not its own account's.
    #[error("the signature is not by {0}, so it was not used")]
    WrongSigner(Address),
    /// A device, a node or a signer of your own failed.
    #[error("{0}")]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

/// An address with no key, good for calls, estimates and simulations.
#[derive(Clone, Copy, Debug)]
pub struct WatchOnly(Address);

impl WatchOnly {
    /// Watches `address`.
    pub fn new(address: Address) -> Self {
        Self(address)
    }
}

impl Signer for WatchOnly {
    fn address(&self) -> Address {
        self.0
    }

    fn sign_transaction(&self, _: &Transaction) -> Result<Signature, SignError> {
        Err(SignError::WatchOnly(self.0))
    }

    fn sign_message(&self, _: &[u8]) -> Result<Signature, SignError> {
        Err(SignError::WatchOnly(self.0))
    }

    fn sign_typed_data(&self, _: &TypedData) -> Result<Signature, SignError> {
        Err(SignError::WatchOnly(self.0))
    }

    fn custody(&self) -> Custody {
        Custody::WatchOnly
    }
}
