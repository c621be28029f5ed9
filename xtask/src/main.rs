//! The project's chores, run as `cargo xtask CHORE`.

#![allow(clippy::print_stdout, reason = "a chore reports to whoever runs it")]

mod alloy;
mod bench;
mod cases;
mod dist;
mod example;
mod interop;
mod licences;
mod manual;
mod peers;
mod screenshot;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "usage: cargo xtask CHORE

  alloy [VERSION]    check the library in a crate that has this alloy: 2.4.2 by default, or `newest`
  bench [NAME...]    time abide beside its rivals: start, call, far, source, logs, derive, library
  cases              record what solc says of each source in crates/solidity/tests/cases
  dist               pack the binary, man page, completions and licences into target/dist/
  example            compile the contracts in examples/ and tests/fixtures/ to the JSON beside them
  interop [ARG...]   run the tests that need anvil, solc and ethers; ARGs go to the test binary
  screenshot         draw docs/preview.svg from abide's output; with --check, only compare them

All but alloy, dist and screenshot need Node, and install their npm packages under target/. Except for bench,
ABIDE_PEERS may name a folder whose node_modules already holds them. SOLAR names solar for bench.";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments
        .split_first()
        .map(|(chore, rest)| (chore.as_str(), rest))
    {
        Some(("alloy", version @ ([] | [_]))) => alloy::run(version.first().map(String::as_str)),
        Some(("bench", names)) => bench::run(names),
        Some((bench::PEAK, command)) => bench::print_peak(command),
        Some(("cases", [])) => cases::run(),
        Some(("dist", [])) => dist::run(),
        Some(("example", [])) => example::run(),
        Some(("interop", rest)) => interop::run(rest),
        Some(("screenshot", [])) => screenshot::write(),
        Some(("screenshot", [check])) if check == "--check" => screenshot::check(),
        _ => bail!(USAGE),
    }
}

/// Cargo, in the workspace's folder.
fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Builds the release binary, and gives its path.
fn release() -> Result<PathBuf> {
    execute(cargo().args(["build", "--release", "--locked"]))?;
    let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
    Ok(root()
        .join(target)
        .join(format!("release/abide{}", std::env::consts::EXE_SUFFIX)))
}

/// What a command prints, if it succeeds.
fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .with_context(|| format!("cannot run {program}"))?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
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
