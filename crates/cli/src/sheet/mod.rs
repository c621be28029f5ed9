//! `--each`: one call or send for each row of a sheet.
//!
//! `rows` turns the rows into calls, and knows nothing of sending. `read`, `send` and
//! `print_calldata` are what can then be done with them.

mod confirmation;
mod execute;
mod output;
mod read;
mod resolver;
mod rows;
mod safe;
mod send;

use std::path::PathBuf;

use abide_sheet::DecimalMark;
use clap::{Args, ValueEnum};
use rows::SheetCalls;

/// The options that repeat a command for each row of a sheet.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub(crate) struct EachOptions {
    /// Repeat it for each row of a CSV or TSV file. {name} in an argument, --value or --at is the
    /// cell in that column
    #[arg(long, value_name = "FILE", help_heading = Self::HEADING)]
    each: Option<PathBuf>,
    /// The sheet's decimal mark (default: the one that its amounts prove)
    #[arg(long, value_name = "MARK", requires = "each", help_heading = Self::HEADING)]
    decimal_mark: Option<Mark>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

/// A sheet that is still to be read.
pub(crate) struct Each {
    file: String,
    mark: Option<DecimalMark>,
}

impl EachOptions {
    const HEADING: &str = "Many calls";

    /// Returns the sheet, if `--each` was given.
    pub(crate) fn sheet(&self) -> Option<Each> {
        Some(Each {
            file: self.each.as_ref()?.to_string_lossy().into_owned(),
            mark: self.decimal_mark.map(|mark| match mark {
                Mark::Point => DecimalMark::Point,
                Mark::Comma => DecimalMark::Comma,
            }),
        })
    }
}
