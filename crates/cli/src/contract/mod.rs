//! A contract as a command line.

mod call;
mod catalog;
mod deployments;
mod functions;
mod help;
mod notice;
mod overload;
mod target;
mod token;
mod values;

pub(crate) use call::read_outputs;
pub(crate) use catalog::Catalog;
pub use functions::Functions;
pub(crate) use help::{constructor_help, quoted};
pub(crate) use notice::{Blanks, short};
pub use target::Target;
pub(crate) use token::{Token, Tokens, decimals};
pub(crate) use values::{listed, print_values};
