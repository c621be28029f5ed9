//! The entries of an ABI.

mod constructor;
mod custom_error;
mod event;
mod function;
mod signature;

use std::fmt::{self, Display};

pub use constructor::Constructor;
pub use custom_error::CustomError;
pub use event::Event;
pub use function::Function;

/// One entry of an ABI. It is read from JSON by serde, and from the human-readable form by
/// `FromStr`; `Display` gives that form in full.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fragment {
    /// The constructor.
    Constructor(Constructor),
    /// A function.
    Function(Function),
    /// An event.
    Event(Event),
    /// A custom error.
    Error(CustomError),
    /// The function that takes calls which match no other.
    Fallback(Mutability),
    /// The function that takes plain payments.
    Receive,
}

impl Fragment {
    /// The signature of a function, event or error.
    pub fn signature(&self) -> Option<&str> {
        match self {
            Self::Function(function) => Some(function.signature()),
            Self::Event(event) => Some(event.signature()),
            Self::Error(error) => Some(error.signature()),
            _ => None,
        }
    }

    /// The keyword that declares it, which is also its `type` in JSON.
    pub(crate) fn keyword(&self) -> &'static str {
        match self {
            Self::Constructor(_) => "constructor",
            Self::Function(_) => "function",
            Self::Event(_) => "event",
            Self::Error(_) => "error",
            Self::Fallback(_) => "fallback",
            Self::Receive => "receive",
        }
    }
}

/// What a function may do to the chain's state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mutability {
    /// Neither reads nor writes it.
    Pure,
    /// Only reads it.
    View,
    /// May write it, and refuses ether.
    #[default]
    NonPayable,
    /// May write it, and takes ether.
    Payable,
}

impl Mutability {
    /// Whether it is `pure` or `view`, so that a call will do.
    pub fn is_read(self) -> bool {
        matches!(self, Self::Pure | Self::View)
    }

    /// Whether it takes ether.
    pub fn is_payable(self) -> bool {
        self == Self::Payable
    }

    /// The value of `stateMutability` in a JSON ABI.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Pure => "pure",
            Self::View => "view",
            Self::NonPayable => "nonpayable",
            Self::Payable => "payable",
        }
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        match word {
            "pure" => Some(Self::Pure),
            "view" | "constant" => Some(Self::View),
            "nonpayable" => Some(Self::NonPayable),
            "payable" => Some(Self::Payable),
            _ => None,
        }
    }
}

impl Display for Mutability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
