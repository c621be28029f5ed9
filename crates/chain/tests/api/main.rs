//! The public API of abide-chain.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod embedded;
mod simulation;
