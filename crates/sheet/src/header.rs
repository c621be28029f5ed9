//! Finding a sheet's delimiter and header, from the names that the templates use.

use std::collections::HashMap;

use crate::SheetError;
use crate::records::{Record, Records, trimmed};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How many rows of titles and notes may stand above the header.
const MAX_TITLE_ROWS: usize = 100;

/// How a sheet is laid out.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) delimiter: u8,
    /// The header's line, or 0 if there is none.
    pub(crate) header_line: u64,
    pub(crate) header: Vec<String>,
    /// How many cells a row has.
    pub(crate) width: usize,
    /// The column of each placeholder's name.
    pub(crate) columns: HashMap<String, usize>,
}

impl Layout {
    pub(crate) fn find(text: &str, names: &[&str]) -> Result<Self, SheetError> {
        if names.iter().all(|name| position(name).is_some()) {
            return Self::without_header(text, names);
        }
        // The row that has the most of the names. Of equals, the widest and then the first.
        let mut best: Option<((usize, usize), u8, Record<'_>)> = None;
        for delimiter in DELIMITERS {
            for record in Records::new(text, delimiter).take(MAX_TITLE_ROWS) {
                let found = names.iter().filter(|n| column_of(&record, n).is_some());
                let score = (found.count(), record.cells.len());
                let is_whole = score.0 == names.len();
                if !record.is_blank() && best.as_ref().is_none_or(|(most, ..)| score > *most) {
                    best = Some((score, delimiter, record));
                }
                if is_whole {
                    break;
                }
            }
        }
        let (_, delimiter, record) = best.ok_or(SheetError::Empty)?;
        let header = record.cells.iter().map(|cell| trimmed(cell).to_owned());
        let mut layout = Self {
            delimiter,
            header_line: record.line,
            header: header.collect(),
            width: record.cells.len(),
            columns: HashMap::new(),
        };
        for &name in names {
            let column = column_of(&record, name).ok_or_else(|| layout.missing(name))?;
            if layout
                .header
                .iter()
                .filter(|one| is_same(one, name))
                .count()
                > 1
            {
                let (line, name) = (record.line, name.to_owned());
                return Err(SheetError::RepeatedColumn { line, name });
            }
            layout.columns.insert(name.to_owned(), column);
        }
        Ok(layout)
    }

    fn without_header(text: &str, names: &[&str]) -> Result<Self, SheetError> {
        let widths = |delimiter| {
            let rows = Records::new(text, delimiter).filter(|record| !record.is_blank());
            rows.map(|record| record.cells.len())
        };
        // A comma comes last, as it may be a decimal mark.
        let mut rarer = DELIMITERS
            .into_iter()
            .filter(|&delimiter| delimiter != b',');
        let delimiter = rarer.find(|&one| widths(one).take(MAX_TITLE_ROWS).min() > Some(1));
        let delimiter = delimiter.unwrap_or(b',');
        let columns = names
            .iter()
            .filter_map(|&n| Some((n.to_owned(), position(n)?)));
        Ok(Self {
            delimiter,
            header_line: 0,
            header: Vec::new(),
            width: widths(delimiter).min().ok_or(SheetError::Empty)?,
            columns: columns.collect(),
        })
    }

    fn missing(&self, name: &str) -> SheetError {
        let found = self.header.iter().filter(|one| !one.is_empty());
        SheetError::MissingColumn {
            name: name.to_owned(),
            found: found
                .take(20)
                .map(|one| abide_primitives::excerpt(one))
                .collect(),
        }
    }
}

fn column_of(header: &Record<'_>, name: &str) -> Option<usize> {
    let named = header.cells.iter().position(|cell| is_same(cell, name));
    named.or(position(name))
}

fn is_same(cell: &str, name: &str) -> bool {
    let words = |text: &str| {
        let lower = trimmed(text).to_lowercase();
        lower.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    words(cell) == words(name)
}

/// The column that `{1}`, `{2}` and so on count to.
fn position(name: &str) -> Option<usize> {
    name.parse::<usize>().ok()?.checked_sub(1)
}
