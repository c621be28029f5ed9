//! The public API of abide-chain.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod contract;
mod embedded;
mod fetch;
mod listening;
mod meddler;
mod sending;
mod simulation;
