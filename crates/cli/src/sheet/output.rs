//! One line of output for each row.

use std::io::{BufWriter, IsTerminal, Write};

use abide_primitives::{Bytes, hex};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use super::SheetCalls;
use crate::console::escape_json;
use crate::{Context, Error, Result};

/// A row's usual `--json` object, with its line in the file.
#[derive(Serialize)]
pub(super) struct Lined<T> {
    pub(super) line: u64,
    #[serde(flatten)]
    pub(super) fields: T,
}

/// Writes one line of JSON to a buffered stream.
pub(super) fn write_json(out: &mut impl Write, line: u64, fields: impl Serialize) -> Result<()> {
    let json = serde_json::to_string(&Lined { line, fields }).map_err(Error::failed)?;
    Ok(writeln!(out, "{}", escape_json(&json))?)
}

/// Returns a bar for `rows` rows, which only a terminal shows.
pub(super) fn progress(rows: usize) -> ProgressBar {
    if !std::io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} rows, {eta} left");
    let bar = ProgressBar::new(rows as u64).with_finish(ProgressFinish::AndClear);
    style.into_iter().fold(bar, ProgressBar::with_style)
}

impl SheetCalls<'_> {
    /// Prints each row's calldata on a line.
    pub(crate) fn print_calldata(&self, context: &Context) -> Result<()> {
        #[derive(Serialize)]
        struct Calldata<'a> {
            calldata: &'a Bytes,
        }
        let mut out = BufWriter::new(context.raw_output());
        for call in &self.calls {
            match context.json() {
                true => write_json(
                    &mut out,
                    call.line,
                    Calldata {
                        calldata: &call.data,
                    },
                )?,
                false => writeln!(out, "{}", hex::encode(&call.data))?,
            }
        }
        Ok(out.flush()?)
    }
}
