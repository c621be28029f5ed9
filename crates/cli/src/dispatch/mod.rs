//! A whole command line: from the arguments as typed to the plugin that they name.

mod cli;
mod completing;
mod phases;

pub use cli::Cli;
