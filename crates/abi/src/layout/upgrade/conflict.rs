//! One way in which a new layout does not fit an old one.

use std::fmt;

use abide_primitives::U256;

use crate::{StorageNamespace, StorageVariable};

/// Where a value starts. A member's slot is counted from the start of its struct or namespace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct StoragePosition {
    /// The first slot.
    pub slot: U256,
    /// The bytes between the low end of that slot and the value.
    pub offset: u8,
}

/// A stored value that the new implementation would misread or lose. `Display` gives a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LayoutConflict {
    pub(super) namespace: Option<String>,
    pub(super) path: String,
    pub(super) position: StoragePosition,
    pub(super) kind: ConflictKind,
}

/// What happens to a stored value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConflictKind {
    /// A variable or a struct's member is at another position.
    #[non_exhaustive]
    Moved {
        /// The variable's new position.
        to: StoragePosition,
        /// The variable that now covers the old one.
        displaced_by: Option<String>,
    },
    /// A variable or a struct's member is gone.
    #[non_exhaustive]
    Removed {
        /// The variable that now covers its position.
        displaced_by: Option<String>,
    },
    /// A variable or a member has the same position and type under another name. That is harmless
    /// if it still means the same.
    #[non_exhaustive]
    Renamed {
        /// The new name.
        to: String,
    },
    /// A value, or a mapping's key, has another type.
    #[non_exhaustive]
    Retyped {
        /// The old type.
        from: String,
        /// The new type.
        to: String,
    },
    /// An array's items have another size, so all but the first move.
    #[non_exhaustive]
    ItemResized {
        /// The old size in bytes.
        from: U256,
        /// The new size in bytes.
        to: U256,
    },
    /// An enum's member has another number, or is gone.
    #[non_exhaustive]
    EnumChanged {
        /// The member, after its enum's name.
        member: String,
        /// The member's old number.
        from: usize,
        /// The member's new number, if it has one.
        to: Option<usize>,
    },
    /// A gap ends at another slot, which shifts whatever a derived contract declares after it.
    #[non_exhaustive]
    GapChanged {
        /// The first slot after the old gap.
        end: U256,
        /// The size in slots that would make the new gap end there, if there is one.
        right_size: Option<U256>,
    },
    /// A whole namespace is gone, or has another id.
    NamespaceRemoved,
}

impl LayoutConflict {
    pub(super) fn namespace_removed(namespace: &StorageNamespace) -> Self {
        Self {
            namespace: Some(namespace.id().to_owned()),
            path: String::new(),
            position: StoragePosition::default(),
            kind: ConflictKind::NamespaceRemoved,
        }
    }

    /// The id of the ERC-7201 namespace that it is in, if any.
    pub fn namespace(&self) -> Option<&str> {
        self.namespace.as_deref()
    }

    /// The value by its old names, such as `orders[].tip`. It is empty for a whole namespace.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The old position of the last variable or member in the path.
    pub fn position(&self) -> StoragePosition {
        self.position
    }

    /// What happens to the value.
    pub fn kind(&self) -> &ConflictKind {
        &self.kind
    }
}

impl ConflictKind {
    /// Returns the kind's name in JSON, such as `moved` or `item-resized`.
    pub fn as_str(&self) -> &'static str {
        match self {
            Self::Moved { .. } => "moved",
            Self::Removed { .. } => "removed",
            Self::Renamed { .. } => "renamed",
            Self::Retyped { .. } => "retyped",
            Self::ItemResized { .. } => "item-resized",
            Self::EnumChanged { .. } => "enum-changed",
            Self::GapChanged { .. } => "gap-changed",
            Self::NamespaceRemoved => "namespace-removed",
        }
    }
}

impl StoragePosition {
    pub(super) fn of(variable: &StorageVariable) -> Self {
        Self {
            slot: variable.slot(),
            offset: variable.offset(),
        }
    }
}

impl fmt::Display for StoragePosition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            0 => write!(f, "slot {}", self.slot),
            offset => write!(f, "slot {} offset {offset}", self.slot),
        }
    }
}

impl fmt::Display for LayoutConflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { path, position, .. } = self;
        match &self.namespace {
            Some(id) if path.is_empty() => write!(f, "the namespace {id} ")?,
            Some(id) => write!(f, "in the namespace {id}, `{path}` ")?,
            None => write!(f, "`{path}` ")?,
        }
        let displaced = |by: &Option<String>| match by {
            Some(name) => format!(", and `{name}` takes its place"),
            None => String::new(),
        };
        match &self.kind {
            ConflictKind::Moved { to, displaced_by } => {
                write!(f, "moves from {position} to {to}")?;
                f.write_str(&displaced(displaced_by))
            }
            ConflictKind::Removed { displaced_by } => {
                write!(f, "is removed from {position}{}", displaced(displaced_by))
            }
            ConflictKind::Renamed { to } => {
                write!(f, "is renamed to `{to}`, which takes over its stored value")
            }
            ConflictKind::Retyped { from, to } => write!(f, "changes from {from} to {to}"),
            ConflictKind::ItemResized { from, to } => write!(
                f,
                "has items of {to} bytes in place of {from}, so all but the first move"
            ),
            ConflictKind::EnumChanged { member, from, to } => match to {
                Some(to) => write!(f, "stores {member} as {from}, which becomes {to}"),
                None => write!(f, "stores {member} as {from}, which is removed"),
            },
            ConflictKind::GapChanged { end, right_size } => {
                write!(f, "no longer ends just before slot {end}")?;
                match right_size {
                    Some(size) => write!(f, "; a gap of {size} slots would"),
                    None => Ok(()),
                }
            }
            ConflictKind::NamespaceRemoved => f.write_str("is removed, with all that it stores"),
        }
    }
}
