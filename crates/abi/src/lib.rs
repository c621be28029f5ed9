//! Ethereum contract interfaces, their documentation, and the ABI codec.

mod layout;
mod natspec;

pub use layout::{StorageKind, StorageLayout, StorageNamespace, StorageType, StorageVariable};
pub use natspec::{Doc, NatSpec};
