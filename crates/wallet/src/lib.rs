//! Ethereum keys, transactions and signers. Nothing here talks to a node.
//!
//! Every secret is wiped when it is dropped, and appears in no error and no `Debug`.
//!
//! ```
//! use abide_primitives::signature;
//! use abide_wallet::{DerivationPath, Mnemonic, Signer};
//!
//! let words: Mnemonic = "test test test test test test test test test test test junk".parse()?;
//! let key = words.derive("", &DerivationPath::default())?;
//! let signed = key.sign_message(b"hello")?;
//! assert_eq!(signature::verify_message("hello", &signed)?, key.address());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod derivation_path;
mod dev;
mod error;
mod hd_node;
mod keystore;
mod ledger;
mod mnemonic;
mod private_key;
mod signer;
mod transaction;

pub use derivation_path::DerivationPath;
pub use dev::DEV_ADDRESSES;
pub use error::KeyError;
pub use hd_node::HdNode;
pub use keystore::{Keystore, KeystoreError};
pub use ledger::{Exchange, Ledger, LedgerError, LedgerReview};
pub use mnemonic::{Language, Mnemonic};
pub use private_key::PrivateKey;
pub use signer::{Custody, SignError, Signer, WatchOnly};
pub use transaction::{
    AccessListItem, Authorization, Transaction, TransactionError, TransactionType,
    UnsignedAuthorization,
};
pub use zeroize::Zeroizing;
