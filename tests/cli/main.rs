//! The real binary, run in scratch folders.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod asm;
mod calls;
mod deploy;
mod help;
mod node;
mod sandbox;
mod sends;
mod settings;
mod toolbox;
