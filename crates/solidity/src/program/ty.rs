//! Solidity's types, with their names resolved.

use std::sync::Arc;

use abide_abi::{Mutability, Type};
use abide_primitives::U256;

use super::Id;
use crate::syntax::DataLocation;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    Bool,
    Address,
    /// `address payable`.
    Payable,
    Integer {
        is_signed: bool,
        bits: u16,
    },
    Fixed {
        is_signed: bool,
        bits: u16,
        decimals: u8,
    },
    FixedBytes(u8),
    Bytes,
    String,
    /// The items' type, and their count if that is fixed.
    Array(Arc<(Ty, Option<U256>)>),
    /// The key's type and the value's.
    Mapping(Arc<[Ty; 2]>),
    Function(Arc<FunctionTy>),
    Struct(Id),
    Enum(Id),
    Contract(Id),
    /// A user-defined value type.
    Wrapped(Id),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionTy {
    pub(crate) inputs: Vec<Typed>,
    pub(crate) outputs: Vec<Typed>,
    pub(crate) is_external: bool,
    pub(crate) mutability: Mutability,
}

/// A type with its data location, which is memory for every value type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Typed {
    pub(crate) ty: Ty,
    pub(crate) location: DataLocation,
}

impl Ty {
    pub(crate) const UINT: Self = Self::uint(256);

    pub(crate) const fn uint(bits: u16) -> Self {
        Self::Integer {
            is_signed: false,
            bits,
        }
    }

    pub(crate) fn array(item: Self, length: Option<U256>) -> Self {
        Self::Array(Arc::new((item, length)))
    }

    /// The type that one word names, such as `uint`, `byte` or `ufixed128x18`.
    pub(crate) fn elementary(word: &str) -> Option<Self> {
        // This is asked of every word, and most are names or one of a few types.
        match word.as_bytes() {
            b"uint256" => return Some(Self::UINT),
            b"address" => return Some(Self::Address),
            b"bytes32" => return Some(Self::FixedBytes(32)),
            [b'i', b'n', b't', ..] => {}
            word => match word.first_chunk()? {
                b"uint" | b"byte" | b"bool" | b"stri" | b"ufix" | b"fixe" => {}
                _ => return None,
            },
        }
        Some(match Type::elementary(word)? {
            Type::Bool => Self::Bool,
            Type::Address => Self::Address,
            Type::Uint(bits) => Self::uint(bits),
            Type::Int(bits) => Self::Integer {
                is_signed: true,
                bits,
            },
            Type::Fixed { bits, decimals } => Self::Fixed {
                is_signed: true,
                bits,
                decimals,
            },
            Type::Ufixed { bits, decimals } => Self::Fixed {
                is_signed: false,
                bits,
                decimals,
            },
            Type::FixedBytes(size) => Self::FixedBytes(size),
            Type::Bytes => Self::Bytes,
            Type::String => Self::String,
            _ => return None,
        })
    }

    /// The ABI's type for an elementary type or a function.
    pub(crate) fn as_abi(&self) -> Option<Type> {
        Some(match *self {
            Self::Bool => Type::Bool,
            Self::Address | Self::Payable => Type::Address,
            Self::Integer {
                is_signed: false,
                bits,
            } => Type::Uint(bits),
            Self::Integer { bits, .. } => Type::Int(bits),
            Self::Fixed {
                is_signed: false,
                bits,
                decimals,
            } => Type::Ufixed { bits, decimals },
            Self::Fixed { bits, decimals, .. } => Type::Fixed { bits, decimals },
            Self::FixedBytes(size) => Type::FixedBytes(size),
            Self::Bytes => Type::Bytes,
            Self::String => Type::String,
            Self::Function(_) => Type::Function,
            _ => return None,
        })
    }

    /// How many pairs of brackets it is written with.
    pub(crate) fn dimensions(&self) -> usize {
        match self {
            Self::Array(array) => 1 + array.0.dimensions(),
            _ => 0,
        }
    }

    /// Whether values of it have a data location.
    pub(crate) fn is_reference(&self) -> bool {
        matches!(
            self,
            Self::Bytes | Self::String | Self::Array(_) | Self::Mapping(_) | Self::Struct(_)
        )
    }

    pub(crate) fn at(self, location: DataLocation) -> Typed {
        let location = match self {
            Self::Mapping(_) => DataLocation::Storage,
            _ if self.is_reference() => location,
            _ => DataLocation::Memory,
        };
        Typed { ty: self, location }
    }

    pub(crate) fn in_memory(self) -> Typed {
        self.at(DataLocation::Memory)
    }
}
