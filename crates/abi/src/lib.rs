//! Ethereum contract interfaces, their documentation, and the ABI codec.
//!
//! | To | Start from |
//! | --- | --- |
//! | read an ABI, or a call, log or revert that nobody has named | [`Interface`] |
//! | encode or decode for one fragment | [`Function`], [`Event`], [`CustomError`], [`Constructor`] |
//! | encode or decode bare values | [`Params`] |
//! | turn text or JSON into values, and back | [`Param::parse_value`], [`Values::to_json`] |
//! | hash as Solidity packs, or as EIP-712 does | [`Params::encode_packed`], [`TypedData`] |
//! | write an ABI as source code | [`Interface::to_solidity`], [`Interface::to_typescript`] |
//! | look up documentation or storage | [`NatSpec`], [`StorageLayout`] |
//! | check that an upgrade keeps its storage | [`StorageLayout::compare_upgrade`] |

mod codec;
mod export;
mod format;
mod fragment;
mod interface;
mod json;
mod layout;
mod lookup;
mod natspec;
mod object;
mod packed;
mod param;
mod path;
mod readable;
mod revert;
mod text;
mod ty;
mod typed_data;
mod value;

pub use codec::checksums::checksummed_digits;
pub use codec::{DecodeError, EncodeError, Reading, Warning};
pub use export::SolidityInterface;
pub use format::Format;
pub use fragment::{Constructor, CustomError, Event, Fragment, Function, Mutability};
pub use interface::Interface;
pub use layout::{ConflictKind, LayoutComparison, LayoutConflict, StoragePosition, Unchecked};
pub use layout::{StorageKind, StorageLayout, StorageNamespace, StorageType, StorageVariable};
pub use lookup::{LookupError, closest};
pub use natspec::{Doc, NatSpec, NoticeValues};
pub use object::RawObject;
pub use param::{Param, Params};
pub use readable::ParseError;
pub use revert::{PanicCode, Revert};
pub use text::{NestedCall, ResolveError, Resolver, ValueError};
pub use ty::Type;
pub use typed_data::TypedData;
pub use value::{ConversionError, Value, Values};
