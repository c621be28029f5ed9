//! Explanations of a small protocol on the embedded chain, and of calldata alone.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod effects;
mod governance;
mod nested;
mod permits;
mod protocol;
mod warnings;
