//! Tests against other programs: anvil, solc and ethers. `cargo xtask interop` runs them.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod artifacts;
mod asm;
mod embedded;
mod ens;
mod example;
mod exports;
#[cfg(unix)]
mod forge;
#[cfg(unix)]
mod guide;
mod ledger;
mod nodes;
mod peers;
mod safe_service;
mod safe_world;
mod safes;
mod solc;
mod traces;
mod upgrades;

#[allow(dead_code, reason = "these tests use a part of it")]
#[path = "../cli/device.rs"]
mod device;
#[path = "../cli/manual.rs"]
mod manual;
#[allow(dead_code, reason = "these tests use a part of it")]
#[path = "../cli/node.rs"]
mod node;
#[allow(dead_code, reason = "these tests use a part of it")]
#[path = "../cli/sandbox.rs"]
mod sandbox;
#[allow(dead_code, reason = "these tests use a part of it")]
#[path = "../cli/upgrade_cases.rs"]
mod upgrade_cases;
