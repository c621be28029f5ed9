//! `cargo xtask interop`: the tests that compare abide with other programs.

use anyhow::Result;

use crate::{cargo, execute, peers};

pub(crate) fn run(test_arguments: &[String]) -> Result<()> {
    // `--workspace` selects the features of `cargo test --workspace`, so its build is reused.
    execute(
        cargo()
            .args([
                "test",
                "--workspace",
                "--test",
                "interop",
                "--",
                "--ignored",
            ])
            .args(test_arguments)
            .env("ABIDE_PEERS", peers::folder()?),
    )
}
