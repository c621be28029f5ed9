//! `cargo xtask cases`: renews the expected outputs of the Solidity front end's cases.

use std::process::Command;

use anyhow::Result;

use crate::{execute, peers, root};

pub(crate) fn run() -> Result<()> {
    execute(
        Command::new("node")
            .args(["--no-warnings", "-e", include_str!("cases.cjs")])
            .arg(root().join("crates/solidity/tests/cases"))
            .current_dir(peers::folder()?),
    )
}
