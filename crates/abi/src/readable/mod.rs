//! The human-readable ABI: declarations as Solidity, ethers, viem and cast spell them.

mod parser;
mod scanner;

use std::str::FromStr;

pub(crate) use parser::Parser;

use crate::{Constructor, CustomError, Event, Fragment, Function, Interface, Param, Params, Type};

/// A fault in an ABI, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(pub(crate) String);

impl FromStr for Type {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Parser::new(text).whole(|parser| parser.ty(0))
    }
}

impl FromStr for Param {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Parser::new(text).whole(|parser| parser.param(0, true))
    }
}

impl FromStr for Params {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Parser::new(text)
            .whole(|parser| parser.params(0, false))
            .map(Self::from)
    }
}

impl FromStr for Fragment {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Parser::new(text).whole(|parser| parser.fragment("function"))
    }
}

macro_rules! one_kind {
    ($($kind:ty => $variant:ident $keyword:literal),*) => {$(
        impl FromStr for $kind {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                match Parser::new(text).whole(|parser| parser.fragment($keyword))? {
                    Fragment::$variant(one) => Ok(one),
                    other => Err(ParseError(format!("expected `{}`, found `{}`", $keyword, other.keyword()))),
                }
            }
        }

        impl From<$kind> for Fragment {
            fn from(one: $kind) -> Self {
                Self::$variant(one)
            }
        }
    )*};
}

one_kind!(
    Constructor => Constructor "constructor",
    Function => Function "function",
    Event => Event "event",
    CustomError => Error "error"
);

/// One fragment a line. Comments, blank lines and `struct` declarations may stand among them.
impl FromStr for Interface {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut parser = Parser::new(text);
        parser.find_structs(text);
        Ok(parser.fragments()?.into_iter().collect())
    }
}
