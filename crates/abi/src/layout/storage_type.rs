//! The types of state variables.

use abide_primitives::U256;

use super::StorageVariable;
use crate::Type;

/// How values of a type are laid out. Other types are named by id.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StorageKind {
    /// A value type, which fits one slot and may share it.
    Value,
    /// `bytes` or `string`: in its slot if short, else from the hash of its slot.
    Bytes,
    /// A struct, with its members in place.
    Struct(Vec<StorageVariable>),
    /// An array with its items in place.
    FixedArray {
        /// The items' type.
        base: String,
        /// How many items it has.
        length: U256,
    },
    /// An array with its length in its slot, and its items from the hash of that slot.
    Array {
        /// The items' type.
        base: String,
    },
    /// A mapping, with each value at the hash of its key and the mapping's slot.
    Mapping {
        /// The keys' type.
        key: String,
        /// The values' type.
        value: String,
    },
}

/// One entry in a layout's table of types.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StorageType {
    label: String,
    size: U256,
    kind: StorageKind,
    enum_members: Option<Vec<String>>,
    underlying: Option<Type>,
    is_vyper: bool,
}

impl StorageType {
    /// A type that takes `size` bytes in place.
    pub fn new(label: impl Into<String>, size: U256, kind: StorageKind) -> Self {
        Self {
            label: label.into(),
            size,
            kind,
            enum_members: None,
            underlying: None,
            is_vyper: false,
        }
    }

    /// Marks it as laid out by Vyper: the content of an array or string follows its length, and a
    /// mapping hashes its slot before the key.
    #[must_use]
    pub fn in_vyper(mut self) -> Self {
        self.is_vyper = true;
        self
    }

    /// Returns whether it is [laid out by Vyper](Self::in_vyper).
    pub fn is_vyper(&self) -> bool {
        self.is_vyper
    }

    /// Names an enum's members, in order.
    #[must_use]
    pub fn with_enum_members(mut self, members: Vec<String>) -> Self {
        self.enum_members = Some(members);
        self
    }

    /// The type as solc writes it: `uint128`, `enum Shop.State`, `mapping(address => bool)`.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// How many bytes it takes in place. Above 32, that is a whole number of slots.
    pub fn size(&self) -> U256 {
        self.size
    }

    /// How it is laid out.
    pub fn kind(&self) -> &StorageKind {
        &self.kind
    }

    /// An enum's members, where the source gave them.
    pub fn enum_members(&self) -> Option<&[String]> {
        self.enum_members.as_deref()
    }

    /// Sets the type under a user-defined value type, which solc's JSON does not tell.
    #[must_use]
    pub fn with_underlying(mut self, underlying: Type) -> Self {
        self.underlying = Some(underlying);
        self
    }

    /// The ABI's type for a value, string or bytes, where that is known.
    pub fn abi_type(&self) -> Option<Type> {
        let size: u16 = self.size.saturating_to();
        self.underlying
            .clone()
            .or_else(|| match self.label.split([' ', '(']).next()? {
                _ if !matches!(self.kind, StorageKind::Value | StorageKind::Bytes) => None,
                "contract" => Some(Type::Address),
                "enum" => Some(Type::Uint(size.saturating_mul(8))),
                // An internal function is a place in the code, and takes fewer bytes.
                "function" => (size == 24).then_some(Type::Function),
                name => Type::elementary(name),
            })
    }
}
