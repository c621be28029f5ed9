//! A contract as a command line.

mod call;
mod catalog;
mod functions;
mod help;
mod location;
mod log_line;
mod notice;
mod overload;
mod stored;
mod tailoring;
mod target;
mod token;
mod values;

pub(crate) use call::read_outputs;
pub(crate) use catalog::Catalog;
pub use functions::Functions;
pub(crate) use help::{constructor_help, form, param_key, quoted, summary, title, type_name};
pub(crate) use log_line::{LogLine, LogWriter};
pub(crate) use notice::{Blanks, short};
pub(crate) use stored::{stored_json, stored_text};
pub use target::Target;
pub(crate) use token::{Token, Tokens, decimals, uncertain_token};
pub(crate) use values::{listed, print_values};
