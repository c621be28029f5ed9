//! Completion in the shell. Its script hands the line to the program, which works out the rest.

mod candidates;
mod line;
mod script;

pub(crate) use candidates::{arguments_of, contracts, expand, functions_of};
pub(crate) use line::split;
pub use script::Completions;

/// The first argument with which a script asks for completions.
pub(crate) const REQUEST: &str = "__complete";
