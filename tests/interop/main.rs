//! Tests against other programs: anvil, solc and ethers. `cargo xtask interop` runs them.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod artifacts;
#[cfg(feature = "asm")]
mod asm;
#[cfg(feature = "chain")]
mod embedded;
mod example;
mod peers;
