//! The npm packages that chores and tests run beside abide.

use std::path::{self, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::{execute, root};

/// A folder whose `node_modules` holds the peers that tests run.
pub(crate) fn folder() -> Result<PathBuf> {
    if let Some(ready) = env::var_os("ABIDE_PEERS") {
        let ready = path::absolute(ready).context("ABIDE_PEERS is not a path")?;
        ensure!(
            ready.join("node_modules").is_dir(),
            "ABIDE_PEERS names {}, which has no node_modules",
            ready.display()
        );
        return Ok(ready);
    }

    install("peers")
}

/// Installs the packages of `xtask/NAME/package.json` under `target/NAME`, if that list has changed.
pub(crate) fn install(name: &str) -> Result<PathBuf> {
    let list = fs::read(root().join("xtask").join(name).join("package.json"))?;
    let folder = root().join("target").join(name);
    // Written last, so that an interrupted install is done again.
    let installed = folder.join("installed.json");
    if fs::read(&installed).is_ok_and(|previous| previous == list) {
        return Ok(folder);
    }
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("package.json"), &list)?;
    execute(
        Command::new("npm")
            .args(["install", "--ignore-scripts", "--no-package-lock"])
            .args(["--no-audit", "--no-fund", "--prefer-offline"])
            .current_dir(&folder),
    )
    .context("cannot install the peers, which takes Node 20 and npm")?;
    fs::write(installed, list)?;
    Ok(folder)
}
