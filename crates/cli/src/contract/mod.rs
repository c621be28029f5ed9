//! The CONTRACT of a command line: what and where it is, and how its arguments are read.

mod constant;
pub(crate) mod help;
mod location;
mod nested;
pub(crate) mod overload;
mod parameters;
mod registry;
mod tailoring;
mod target;
mod token;
mod unverified;
mod values;

pub(crate) use help::{constructor_help, form, quoted, summary, title};
pub(crate) use nested::Undeployed;
pub(crate) use parameters::{param_key, type_name};
pub(crate) use registry::{may_be_implementation, offline_registry, registry};
pub use target::Target;
pub(crate) use token::Tokens;
pub(crate) use values::{listed, print_values, read_outputs};
