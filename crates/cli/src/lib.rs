//! The `abide` command line, and the framework for building your own.
//!
//! A [`Cli`] is a set of [`Plugin`]s, each of which runs in a [`Context`] that gives it the chain,
//! the accounts and the terminal. [`Functions`] is the plugin that makes a contract's functions
//! commands, and a [`Proposal`] sends a transaction with every safeguard that `abide` has.

mod completion;
mod console;
mod context;
mod contract;
mod dispatch;
mod error;
mod framework;
mod functions;
mod safe;
mod screen;
mod send;
mod settings;
mod sheet;
mod verbs;

pub use clap;
pub use completion::Completions;
pub use console::{Style, Text};
pub use context::{Context, Network};
pub use contract::Target;
pub use dispatch::Cli;
pub use error::{Error, Result};
pub use framework::{Arguments, Candidate, Options, Plugin, Verb};
pub use functions::Functions;
pub use send::{Proposal, SendOptions};
