//! What an expression stands for.

use crate::program::{Id, Parameter, Ratio, Ty, Typed};
use crate::syntax::DataLocation;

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
    /// An external call, whose callee is not part of this contract's code.
    External,
}

impl Candidate {
    /// The parameters' types as a caller sees them: another message's calldata is memory here.
    pub(super) fn types(
        self,
        parameters: &[Parameter<'_>],
    ) -> impl ExactSizeIterator<Item = Typed> {
        parameters.iter().map(move |Parameter { typed, .. }| {
            match (self.dispatch, typed.location) {
                (Dispatch::External, DataLocation::Calldata) => typed.ty.clone().in_memory(),
                _ => typed.clone(),
            }
        })
    }
}

impl Meaning<'_> {
    pub(super) fn of(ty: Ty) -> Self {
        Self::Value(ty.in_memory())
    }

    pub(super) fn returning(ty: Ty) -> Self {
        Self::Builtin(Box::new(Self::of(ty)))
    }

    /// The result of a call that has these outputs.
    pub(super) fn results(outputs: impl ExactSizeIterator<Item = Typed>) -> Self {
        let mut values = outputs.map(Self::Value);
        match values.len() {
            1 => values.next().unwrap_or(Self::Unknown),
            _ => Self::Tuple(values.collect()),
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
