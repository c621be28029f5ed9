//! What can be wrong with a sheet, or with one of its rows.

/// Why a whole sheet cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described with their variants")]
pub enum SheetError {
    /// The file is not text.
    #[error("{0}")]
    Encoding(String),
    /// The file is a spreadsheet program's own, such as `.xlsx`.
    #[error("it is a workbook or an archive; save the sheet as CSV")]
    Workbook,
    /// No template has a placeholder, so every row would be the same call.
    #[error("no argument names a column; write {{name}} for the cell in the column `name`")]
    NoPlaceholder,
    /// No row has every column that is named. The likeliest header lacks `name`, and has `found`.
    #[error("there is no column `{name}`; the header has {}", .found.join(", "))]
    #[non_exhaustive]
    MissingColumn { name: String, found: Vec<String> },
    /// The header on `line` has `name` more than once.
    #[error("line {line}: more than one column is called `{name}`")]
    #[non_exhaustive]
    RepeatedColumn { line: u64, name: String },
    /// A quotation mark on `line` is not closed, and would swallow the rows after it.
    #[error("line {line}: a quotation mark opens a cell and does not close it")]
    #[non_exhaustive]
    OpenQuote { line: u64 },
    /// What is on `line` looks like a row, and would be skipped as a title.
    #[error(
        "line {line} looks like a row, and stands above the header; move it below, or delete it"
    )]
    #[non_exhaustive]
    AboveHeader { line: u64 },
    /// The text of `line` is past the limit.
    #[error("line {line} is longer than the limit of 1 MiB")]
    #[non_exhaustive]
    LongLine { line: u64 },
    /// There are no rows, other than a header and blank ones.
    #[error("it has no rows")]
    Empty,
}

/// Why a row gives no arguments.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}{}: {cause}", .column.as_ref().map(|c| format!(", {{{c}}}")).unwrap_or_default())]
#[non_exhaustive]
pub struct RowError {
    /// The line of the file on which the row starts, from 1.
    pub line: u64,
    /// The placeholder's name, if one cell is at fault.
    pub column: Option<String>,
    /// What is wrong, and what would do.
    pub cause: String,
}
