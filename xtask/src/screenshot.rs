//! `cargo xtask screenshot`: the README's picture, drawn from what abide prints on a terminal.

use std::fmt::Write;
use std::path::{self, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use crate::{cargo, execute, output, root};

const PICTURE: &str = "docs/preview.svg";

/// What happens in `examples/vault` before the picture.
const SET_UP: [&str; 3] = [
    "deploy token",
    "deploy treasury",
    "token transfer treasury 10000tokens",
];

/// The command in the picture, as it is typed.
const SHOWN: &str = "abide treasury executeBatch '[token, token]' --dry-run \\
    '[call:token.transfer(dev1, 2500tokens), call:token.approve(dev2, 40tokens)]'";

const COLUMNS: usize = 100;
/// The size of one character, and the margin, in pixels.
const CELL: (usize, usize) = (9, 20);
const MARGIN: usize = 18;

pub(crate) fn write() -> Result<()> {
    Ok(fs::write(root().join(PICTURE), draw(&record()?)?)?)
}

pub(crate) fn check() -> Result<()> {
    ensure!(
        fs::read_to_string(root().join(PICTURE))? == draw(&record()?)?,
        "{PICTURE} is stale: run `cargo xtask screenshot`"
    );
    Ok(())
}

/// The binary that `ABIDE` names, or else a new debug build.
fn binary() -> Result<PathBuf> {
    if let Some(ready) = env::var_os("ABIDE") {
        return Ok(path::absolute(ready)?);
    }
    execute(cargo().args(["build", "--locked"]))?;
    let target = env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
    Ok(root().join(target).join("debug/abide"))
}

/// Plays the scene on a new chain, and returns the screen with its colour codes.
fn record() -> Result<String> {
    let (binary, scratch) = (binary()?, root().join("target/screenshot"));
    if scratch.exists() {
        fs::remove_dir_all(&scratch)?;
    }
    fs::create_dir_all(scratch.join("vault"))?;
    for file in ["Token.json", "vault/Vault.json", "vault/abide.toml"] {
        fs::copy(root().join("examples").join(file), scratch.join(file))?;
    }
    let folder = binary.parent().context("the binary has no folder")?;
    let run = |line: &str| {
        // `script` gives the command a terminal.
        output(
            Command::new("script")
                .args(["--quiet", "--return", "--command", line, "/dev/null"])
                .current_dir(scratch.join("vault"))
                .stdin(Stdio::null())
                .env_clear()
                .env("HOME", &scratch)
                .env("PATH", format!("{}:/usr/bin:/bin", folder.display()))
                .env("COLUMNS", COLUMNS.to_string()),
        )
        .with_context(|| format!("cannot run `{line}` under util-linux's script"))
    };
    for step in SET_UP {
        run(&format!("abide {step}"))?;
    }
    Ok(format!("\x1b[2m$\x1b[0m {SHOWN}\n{}", run(SHOWN)?))
}

fn draw(screen: &str) -> Result<String> {
    let width = COLUMNS * CELL.0 + 2 * MARGIN;
    let height = screen.lines().count() * CELL.1 + 2 * MARGIN;
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<rect width="{width}" height="{height}" rx="8" fill="#0d1117"/>
<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15" fill="#e6edf3">
"##
    );
    let (mut colour, mut weight) = ("", "");
    for (row, line) in screen.lines().enumerate() {
        let (y, mut column) = (MARGIN + row * CELL.1 + 15, 0);
        for (index, piece) in line.split("\x1b[").enumerate() {
            let (code, text) = match piece.split_once('m') {
                Some(parts) if index > 0 => parts,
                _ => ("", piece),
            };
            match code {
                "" => {}
                "0" => (colour, weight) = ("", ""),
                "1" => weight = r#" font-weight="bold""#,
                "2" => colour = r##" fill="#8b949e""##,
                "31" => colour = r##" fill="#ff7b72""##,
                "32" => colour = r##" fill="#3fb950""##,
                "33" => colour = r##" fill="#e3b341""##,
                "36" => colour = r##" fill="#39c5cf""##,
                _ => bail!("unknown colour code {code}"),
            }
            // SVG collapses repeated spaces, so each run of words gets a place of its own.
            for words in text.split_inclusive("  ") {
                let indent = words.len() - words.trim_start().len();
                let x = MARGIN + (column + indent) * CELL.0;
                column += words.chars().count();
                let words = words.trim();
                if !words.is_empty() {
                    let length = words.chars().count() * CELL.0;
                    let words = words.replace('&', "&amp;").replace('<', "&lt;");
                    writeln!(
                        svg,
                        r#"<text x="{x}" y="{y}" textLength="{length}"{colour}{weight}>{words}</text>"#
                    )?;
                }
            }
        }
    }
    Ok(svg + "</g>\n</svg>\n")
}
