//! The project's chores, run as `cargo xtask CHORE`.

mod cases;
mod example;
mod interop;
mod peers;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "usage: cargo xtask CHORE

  cases              record what solc says of each source in crates/solidity/tests/cases
  example            compile examples/Token.sol and tests/fixtures/Lab.sol to the JSON beside them
  interop [ARG...]   run the tests that need anvil, solc and ethers; ARGs go to the test binary

All need Node. They install their npm packages under target/, unless ABIDE_PEERS
names a folder whose node_modules already holds them.";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.split_first() {
        Some((chore, [])) if chore == "cases" => cases::run(),
        Some((chore, [])) if chore == "example" => example::run(),
        Some((chore, rest)) if chore == "interop" => interop::run(rest),
        _ => bail!(USAGE),
    }
}

/// The workspace's folder.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

/// Runs a command to its end, and fails if it does.
fn execute(command: &mut Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let status = command
        .status()
        .with_context(|| format!("cannot run {program}"))?;
    ensure!(status.success(), "{program} failed ({status})");
    Ok(())
}
