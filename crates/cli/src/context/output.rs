//! Results to standard output; notes, warnings and questions to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

use super::Context;
use crate::console::{self, escape_json};
use crate::error::labelled;
use crate::{Error, Result, Style, Text};

impl Context {
    /// Whether `--json` was given.
    pub fn json(&self) -> bool {
        self.flags.json
    }

    /// Prints a result on standard output. A string is one line, with unsafe characters escaped.
    pub fn print(&self, text: impl Into<Text>) -> Result<()> {
        Ok(console::print(&text.into())?)
    }

    /// Prints a result as one line of JSON.
    pub fn print_json(&self, value: &impl Serialize) -> Result<()> {
        let json = serde_json::to_string(value).map_err(Error::failed)?;
        self.print(escape_json(&json).as_ref())
    }

    /// Prints the fields of `info` under `header`, or with `--json` prints `info` alone as JSON.
    /// With an empty header, a lone string or number is printed bare.
    pub fn dump(&self, header: &str, info: &impl Serialize) -> Result<()> {
        if self.json() {
            return self.print_json(info);
        }
        let info = serde_json::to_value(info).map_err(Error::failed)?;
        self.print(console::dump(header, &info))
    }

    /// Standard output itself, for a stream or a file's content. Nothing written here is escaped.
    pub fn raw_output(&self) -> impl Write + Send + use<> {
        io::stdout()
    }

    /// Shows progress or a preview on standard error.
    pub fn note(&self, text: impl Into<Text>) {
        console::remark(&text.into());
    }

    /// Shows a warning on standard error.
    pub fn warn(&self, message: impl Display) {
        console::remark(&labelled(Style::Warning, "warning", &message.to_string()));
    }

    /// Goes on only with `--yes`, or if a person at a terminal says yes.
    pub fn confirm(&self, question: &str) -> Result<()> {
        if self.flags.yes {
            return Ok(());
        }
        let Some(answer) = console::ask(&format!("{question} [y/N]"))? else {
            return Err(
                Error::input("cannot ask for confirmation: there is no terminal")
                    .with_hint("pass --yes to confirm in advance"),
            );
        };
        match answer.trim().to_ascii_lowercase().as_str() {
            "y" | "yes" => Ok(()),
            _ if self.has_sent() => Err(Error::failed("declined")),
            _ => Err(Error::failed("declined; nothing was done")),
        }
    }
}
