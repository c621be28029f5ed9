//! What an expression stands for.

use crate::program::{Id, Ratio, Ty, Typed};

#[derive(Clone, Debug)]
pub(super) enum Meaning<'a> {
    /// No value, or one whose type cannot be told. It fits any parameter.
    Unknown,
    Value(Typed),
    /// A constant of no type yet, with its count of digits if it is one hex literal.
    Number(Ratio, Option<usize>),
    /// A string literal, with its length in bytes and whether it is UTF-8.
    Text(usize, bool),
    Tuple(Vec<Meaning<'a>>),
    Type(Ty),
    /// `type(T)`.
    TypeInfo(Ty),
    Module(u32),
    Super,
    /// A name that the language gives, such as `msg` or `keccak256`.
    Global(&'a str),
    /// Overloads, and what to fall back on if none fits a call.
    Callables(Vec<Candidate>, Box<Meaning<'a>>),
    /// A function of the language, with its result.
    Builtin(Box<Meaning<'a>>),
    /// `abi.decode`, whose result is named by its second argument.
    Decode,
}

/// A function, getter, error or event, and how it was named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Candidate {
    pub(super) id: Id,
    pub(super) dispatch: Dispatch,
    /// Whether `using for` has supplied its first argument.
    pub(super) is_bound: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dispatch {
    Static,
    Virtual,
    Super,
    /// It runs as another message, so it is no part of this contract's code.
    External,
}

impl Meaning<'_> {
    pub(super) fn of(ty: Ty) -> Self {
        Self::Value(ty.in_memory())
    }

    pub(super) fn returning(ty: Ty) -> Self {
        Self::Builtin(Box::new(Self::of(ty)))
    }

    /// The result of a call that has these outputs.
    pub(super) fn results<'t>(outputs: impl IntoIterator<Item = &'t Typed>) -> Self {
        let values: Vec<Self> = outputs.into_iter().cloned().map(Self::Value).collect();
        match <[Self; 1]>::try_from(values) {
            Ok([only]) => only,
            Err(values) => Self::Tuple(values),
        }
    }

    /// The type that it has when put in a variable: for a number, the smallest that holds it.
    pub(super) fn mobile(&self) -> Option<Typed> {
        match self {
            Self::Value(typed) => Some(typed.clone()),
            Self::Text(..) => Some(Ty::String.in_memory()),
            Self::Number(value, _) => {
                let is_signed = value.is_negative();
                let bits = (8..=256)
                    .step_by(8)
                    .find(|&bits| value.fits(is_signed, bits))?;
                Some(Ty::Integer { is_signed, bits }.in_memory())
            }
            _ => None,
        }
    }
}
