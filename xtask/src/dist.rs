//! `cargo xtask dist`: the archive that a release ships.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{execute, licences, manual, output, release, root};

const FILES: [&str; 5] = [
    "README.md",
    "CONTRIBUTING.md",
    "SECURITY.md",
    "LICENSE-APACHE",
    "LICENSE-MIT",
];
const FOLDERS: [&str; 5] = [
    "docs",
    "docs/guide",
    "examples",
    "examples/spark",
    "examples/vault",
];
const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "abide.bash"),
    ("zsh", "_abide"),
    ("fish", "abide.fish"),
];

pub(crate) fn run() -> Result<()> {
    let (binary, dist) = (release()?, root().join("target/dist"));
    let name = format!("abide-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    for part in ["completions", "man"].iter().chain(&FOLDERS) {
        fs::create_dir_all(folder.join(part))?;
    }
    fs::copy(
        &binary,
        folder.join(binary.file_name().context("the binary has no name")?),
    )?;
    for file in FILES {
        fs::copy(root().join(file), folder.join(file))?;
    }
    for part in FOLDERS {
        for entry in fs::read_dir(root().join(part))? {
            let entry = entry?;
            // A hidden file may be someone's `.env`.
            if entry.path().is_file() && !entry.file_name().to_string_lossy().starts_with('.') {
                fs::copy(entry.path(), folder.join(part).join(entry.file_name()))?;
            }
        }
    }
    fs::write(folder.join("LICENSE-THIRD-PARTY"), licences::notices()?)?;
    for (shell, file) in COMPLETIONS {
        fs::write(
            folder.join("completions").join(file),
            output(Command::new(&binary).args(["completions", shell]))?,
        )?;
    }
    fs::write(folder.join("man/abide.1"), manual::page(&binary)?)?;

    let archive = format!("{name}.tar.gz");
    execute(
        Command::new("tar")
            .args(["-czf", &archive, &name])
            .current_dir(&dist),
    )?;
    println!("{}", dist.join(archive).display());
    Ok(())
}
