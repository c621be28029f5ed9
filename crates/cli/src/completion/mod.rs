//! Completion in the shell. Its script hands the line to the program, which works out the rest.

mod candidates;
mod line;
mod script;

pub use candidates::Candidate;
pub(crate) use candidates::{
    arguments_of, contracts, declared, functions_of, option_values, options,
};
pub(crate) use line::split;
pub use script::Completions;

/// The first argument with which a script asks for completions.
pub(crate) const REQUEST: &str = "__complete";
