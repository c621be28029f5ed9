//! What a command is made of: the `Plugin` trait, its options and arguments, and its help.

pub(crate) mod arguments;
pub(crate) mod candidate;
pub(crate) mod options;
mod plugin;
pub(crate) mod usage;

pub use arguments::Arguments;
pub use candidate::Candidate;
pub use options::Options;
pub(crate) use plugin::Declared;
pub use plugin::{Plugin, Verb};
