//! Tokens to trees, for every version at once. Declarations are parsed first, and bodies on demand.

mod assembly;
mod callable;
mod directive;
mod expression;
mod item;
mod parser;
mod statement;
mod string;
mod tree;
mod type_name;

pub(crate) use directive::{Import, Imported, Pragma, PragmaKind, directives};
pub(crate) use item::declarations;
pub(crate) use statement::{Assembly, body};
pub(crate) use string::string_value;
pub(crate) use tree::*;
