//! The wallet through its public API.

#![allow(clippy::unwrap_used)]

mod keys;
mod transactions;
