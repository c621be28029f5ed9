//! `cargo xtask interop`: the tests that compare abide with other programs.

use std::env;
use std::process::Command;

use anyhow::Result;

use crate::{execute, peers, root};

pub(crate) fn run(test_arguments: &[String]) -> Result<()> {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    // `--workspace` selects the features of `cargo test --workspace`, so its build is reused.
    execute(
        Command::new(cargo)
            .args([
                "test",
                "--workspace",
                "--test",
                "interop",
                "--",
                "--ignored",
            ])
            .args(test_arguments)
            .env("ABIDE_PEERS", peers::folder()?)
            .current_dir(root()),
    )
}
