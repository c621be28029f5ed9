//! The types of state variables.

use abide_primitives::U256;

use super::StorageVariable;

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
}

impl StorageType {
    /// A type that takes `size` bytes in place.
    pub fn new(label: impl Into<String>, size: U256, kind: StorageKind) -> Self {
        Self {
            label: label.into(),
            size,
            kind,
            enum_members: None,
        }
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
}
