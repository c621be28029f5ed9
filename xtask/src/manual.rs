//! The man page, made from the binary's own help so that the two cannot differ.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::output;

const EXIT_STATUS: [&str; 5] = [
    "Done.",
    "The work failed. Nothing was sent.",
    "Bad usage or input. Nothing was sent.",
    "The contract reverted.",
    "A transaction may be out, and its outcome is unknown. Do not retry.",
];

pub(crate) fn page(binary: &Path) -> Result<String> {
    let mut page = format!(".TH ABIDE 1 \"\" \"abide {}\"\n", env!("CARGO_PKG_VERSION"));
    page.push_str(".SH NAME\nabide \\- use an Ethereum contract as its own command line\n");
    command(binary, &[], &mut page)?;
    page.push_str(".SH EXIT STATUS\n");
    for (status, meaning) in EXIT_STATUS.iter().enumerate() {
        writeln!(page, ".TP\n.B {status}\n{meaning}")?;
    }
    Ok(page)
}

/// Adds the section of one command, and then those of the commands under it.
fn command(binary: &Path, words: &[String], page: &mut String) -> Result<()> {
    let ask = |words: &[String]| {
        let mut abide = Command::new(binary);
        abide.arg("help").args(words).env_remove("COLUMNS");
        output(abide.current_dir(std::env::temp_dir()))
    };
    let mut help = ask(words)?;
    // The usage screen only names the options.
    if let ([], Some((commands, _))) = (words, help.split_once("\nOptions\n")) {
        help = format!("{commands}\n{}", ask(&["options".to_owned()])?);
    }
    match words {
        [] => page.push_str(".SH DESCRIPTION\n"),
        _ => writeln!(page, ".SH ABIDE {}", words.join(" ").to_uppercase())?,
    }
    let mut below = Vec::new();
    for block in help
        .split("\n\n")
        .filter(|block| !block.starts_with("`abide --help`"))
    {
        let (heading, list) = block.split_once("\n  ").unwrap_or((block, ""));
        if block.starts_with("Usage:") {
            writeln!(page, ".PP\n.nf\n{}\n.fi", escape(block))?;
        } else if list.is_empty() {
            writeln!(page, ".PP\n{}", escape(block))?;
        } else {
            writeln!(page, ".SS {}", escape(heading))?;
            // A term is indented by two, and the further lines of its description by more.
            for line in list.lines().enumerate().map(|(n, line)| {
                if n == 0 {
                    line
                } else {
                    line.strip_prefix("  ").unwrap_or(line)
                }
            }) {
                let (term, description) = line.split_once("  ").unwrap_or((line, ""));
                if !term.is_empty() {
                    writeln!(page, ".TP\n.B {}", escape(term))?;
                    below.extend(
                        (heading == "Commands").then(|| [words, &[term.to_owned()]].concat()),
                    );
                }
                if !description.is_empty() {
                    writeln!(page, "{}", escape(description.trim()))?;
                }
            }
        }
    }
    below
        .iter()
        .try_for_each(|words| command(binary, words, page))
}

/// Text with nothing in it that roff would act on.
fn escape(text: &str) -> String {
    let lines = text.lines().map(|line| {
        format!(
            "\\&{}",
            line.replace('\\', "\\e")
                .replace('-', "\\-")
                .replace('…', "...")
        )
    });
    lines.collect::<Vec<_>>().join("\n")
}
