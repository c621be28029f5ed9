//! The licences of the crates that are built into the binary.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::{cargo, output};

/// Each crate with its terms, and then each licence file's text once, under the crates that have it.
pub(crate) fn notices() -> Result<String> {
    let tree = "tree --locked --package abide --edges normal,no-proc-macro --prefix none";
    let built = output(cargo().args(tree.split(' ')))?;
    let metadata = "metadata --locked --format-version 1 --filter-platform host-tuple";
    let metadata: Value = serde_json::from_str(&output(cargo().args(metadata.split(' ')))?)?;
    let packages = metadata["packages"].as_array().context("no packages")?;

    let mut notices = "abide is built with these crates, under these terms.\n\n".to_owned();
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in packages
        .iter()
        .filter(|package| !package["source"].is_null())
    {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if built
            .lines()
            .any(|line| line.trim_end_matches(" (*)") == name)
        {
            writeln!(
                notices,
                "{name}: {} {}",
                field("license"),
                field("repository")
            )?;
            for text in licence_files(&Path::new(field("manifest_path")).with_file_name(""))? {
                texts.entry(text).or_default().push(name.clone());
            }
        }
    }
    for (text, names) in texts {
        writeln!(notices, "\n===== {}\n\n{text}", names.join(", "))?;
    }
    Ok(notices)
}

fn licence_files(folder: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        let is_licence = ["LICEN", "COPYING", "COPYRIGHT", "NOTICE"]
            .iter()
            .any(|start| name.starts_with(start));
        if is_licence && entry.path().is_file() {
            texts.push(
                String::from_utf8_lossy(&fs::read(entry.path())?)
                    .trim()
                    .to_owned(),
            );
        }
    }
    Ok(texts)
}
