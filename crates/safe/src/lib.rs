//! A Safe's transactions: hashes, signatures, batches and the Transaction Service.
//!
//! | To | Start from | Feature |
//! | --- | --- | --- |
//! | hash, sign or encode a transaction | [`SafeTx`], [`SafeSignature`] | |
//! | read or update the file that owners pass around | [`SafeFile`] | |
//! | pack or unpack a batch | [`multi_send`], [`BatchContract`] | |
//! | read or write the Transaction Builder's file | [`BuilderBatch`] | |
//! | see who controls a Safe, from its storage | [`Control`] | |
//! | verify a domain and signatures against a chain | `Safe` | `rpc` |
//! | list, fetch, propose and confirm at the Transaction Service | `Service` | `rpc` |
//!
//! ```
//! use abide_primitives::{Address, U256};
//! use abide_safe::{Domain, SafeCall, SafeFile, SafeTx};
//! use abide_wallet::{PrivateKey, Signer};
//!
//! let domain = Domain::new(Address::repeat_byte(0x5a), Some(1));
//! let payment = SafeCall::new(Address::repeat_byte(7), U256::from(5), []);
//! let transaction = SafeTx::new(domain, payment, U256::ZERO);
//!
//! let owner = PrivateKey::dev(1).unwrap();
//! let mut file = SafeFile::new(transaction.clone());
//! file.add_signature(transaction.sign(&owner)?);
//!
//! let received: SafeFile = file.to_string().parse()?;
//! assert_eq!(received.transaction().hash(), transaction.hash());
//! assert_eq!(received.signatures()[0].signer(), owner.address());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "rpc")]
mod account;
mod batch_contract;
mod builder;
mod call;
pub mod contract;
mod control;
mod fields;
mod file;
pub mod multi_send;
#[cfg(feature = "rpc")]
mod service;
mod signature;
mod tally;
mod transaction;
mod words;

#[cfg(feature = "rpc")]
pub use account::{Safe, SafeError};
pub use batch_contract::BatchContract;
pub use builder::BuilderBatch;
pub use call::{Operation, SafeCall};
pub use control::{Control, ControlPart};
pub use fields::FormatError;
pub use file::SafeFile;
#[cfg(feature = "rpc")]
pub use service::{Queue, Service, ServiceError};
pub use signature::{SafeSignature, SignatureKind};
pub use tally::{Standing, Tally};
pub use transaction::{Domain, SafeTx};
