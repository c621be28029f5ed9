//! The public API of abide-chain.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod batches;
mod contract;
mod embedded;
mod ens;
mod far;
mod fetch;
mod fork;
mod history;
mod listening;
mod meddler;
mod model;
mod prefetching;
mod proxies;
mod replay;
mod sending;
mod server;
mod simulation;
mod simulator;
mod tracing;
