//! The framework that abide's own command line, and a team's, are built on.

mod arguments;
mod cli;
mod completing;
mod dispatch;
mod options;
mod plugin;
pub(crate) mod usage;

pub use arguments::Arguments;
pub(crate) use arguments::subcommands;
pub use cli::Cli;
pub use options::Options;
pub use plugin::{Plugin, Verb};
