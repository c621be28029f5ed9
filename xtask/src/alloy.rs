//! `cargo xtask alloy`: builds abide as a dependency of a crate that has its own alloy.

use std::fs;

use anyhow::{Result, ensure};

use crate::{cargo, execute, output, root};

/// The lower bound in the workspace's `Cargo.toml`.
const OLDEST: &str = "2.4.2";
const CRATES: [&str; 2] = ["alloy-consensus", "alloy-eips"];

/// `version` is a release of alloy, or `newest` for what a new project would resolve to.
pub(crate) fn run(version: Option<&str>) -> Result<()> {
    let requirement = match version.unwrap_or(OLDEST) {
        "newest" => "2".to_owned(),
        exact => format!("={exact}"),
    };
    let folder = root().join("target/alloy");
    fs::create_dir_all(folder.join("src"))?;
    fs::write(folder.join("src/lib.rs"), "pub use abide;\n")?;
    fs::write(folder.join("Cargo.toml"), manifest(&requirement))?;
    execute(cargo().arg("generate-lockfile").current_dir(&folder))?;

    // With every feature, the two must share one copy of each crate, or their types would differ.
    let tree = ["tree", "--all-features", "--prefix", "none"];
    let tree = output(cargo().args(tree).current_dir(&folder))?;
    for name in CRATES {
        let versions = tree.lines().filter_map(|line| {
            let rest = line.strip_prefix(name)?.strip_prefix(' ')?;
            rest.split(' ').next()
        });
        let mut versions: Vec<&str> = versions.collect();
        versions.dedup();
        ensure!(versions.len() == 1, "{name} resolves to {versions:?}");
        println!("{name} {}", versions.concat());
    }
    execute(cargo().arg("check").current_dir(&folder))
}

fn manifest(requirement: &str) -> String {
    let dependencies = CRATES.map(|name| format!("{name} = \"{requirement}\"\n"));
    format!(
        r#"[package]
name = "dependent"
edition = "2024"

[workspace]

[features]
everything = ["abide/cli"]

[dependencies]
abide = {{ path = "../..", default-features = false }}
{}"#,
        dependencies.concat()
    )
}
