//! One row, and the arguments that it gives.

use abide_primitives::excerpt;

use crate::number::Number;
use crate::records::{Record, trimmed};
use crate::template::{Kind, Part, Piece, amount_in};
use crate::{RowError, Sheet, Template};

/// What starts a row of totals, in the languages that spreadsheets are most used in.
const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "totale",
    "totaal",
    "итого",
    "合计",
    "合計",
];

/// A row of a [`Sheet`].
pub struct Row<'a> {
    sheet: &'a Sheet,
    record: Record<'a>,
}

impl std::fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Row({}, {:?})", self.record.line, self.record.cells)
    }
}

impl<'a> Row<'a> {
    pub(crate) fn new(sheet: &'a Sheet, record: Record<'a>) -> Self {
        Self { sheet, record }
    }

    /// Returns the line of the file on which the row starts, from 1.
    pub fn line(&self) -> u64 {
        self.record.line
    }

    /// Returns the cells, without their outer spaces.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.cells.iter().map(trimmed)
    }

    /// Returns the text of each template, for [`Param::parse_value`](abide_abi::Param::parse_value).
    ///
    /// # Errors
    ///
    /// If a cell is empty, names a file, or has an amount that is ambiguous or rounded, or if the
    /// row is one of totals or its cells do not line up with the columns.
    pub fn arguments(&self) -> Result<Vec<String>, RowError> {
        self.check_shape()
            .map_err(|cause| self.error(None, cause))?;
        let templates = self.sheet.templates.iter();
        templates.map(|template| self.fill(template)).collect()
    }

    fn fill(&self, template: &Template) -> Result<String, RowError> {
        let mut argument = String::new();
        for part in &template.parts {
            match part {
                Part::Fixed(text) => argument.push_str(text),
                Part::Value {
                    pieces,
                    kind,
                    is_nested,
                } => {
                    let value = self.value(pieces, *kind)?;
                    match *is_nested && *kind != Kind::List {
                        true => argument.push_str(&serde_json::Value::from(value).to_string()),
                        false => argument.push_str(&value),
                    }
                }
            }
        }
        Ok(argument)
    }

    fn value(&self, pieces: &[Piece], kind: Kind) -> Result<String, RowError> {
        let (amount, mut value) = (amount_in(pieces, kind), String::new());
        for (index, piece) in pieces.iter().enumerate() {
            let name = match piece {
                Piece::Cell(name) => name,
                Piece::Text(text) => {
                    value.push_str(text);
                    continue;
                }
            };
            let column = self.sheet.layout.columns.get(name);
            let cell = column.map_or("", |&column| self.record.cell(column));
            let text = match () {
                () if cell.is_empty() => Err("the cell is empty".to_owned()),
                () if amount == Some(index) => self.amount(cell, index + 1 < pieces.len()),
                () => check_cell(cell, kind, &value).map(|()| cell.to_owned()),
            };
            value.push_str(&text.map_err(|cause| self.error(Some(name), cause))?);
        }
        Ok(value)
    }

    /// With a unit after it, a cell must be only a number: `5k` and `ether` would make another unit.
    fn amount(&self, cell: &str, has_unit: bool) -> Result<String, String> {
        let not_a_number = || format!("{} is not a number", excerpt(cell));
        let Some(number) = Number::split(cell) else {
            return if has_unit {
                Err(not_a_number())
            } else {
                Ok(cell.to_owned())
            };
        };
        let plain = match number.plain(self.sheet.mark_for(&number)) {
            // A command line's own separator may stand anywhere.
            Err(_) if cell.contains('_') && !cell.contains(',') => cell.to_owned(),
            plain => plain?,
        };
        match has_unit && !number.is_bare() {
            true => Err(not_a_number()),
            false => Ok(plain),
        }
    }

    fn check_shape(&self) -> Result<(), String> {
        let (layout, record) = (&self.sheet.layout, &self.record);
        let is_long = record.cells.len() > layout.width;
        let is_digits = |cell: &str| !cell.is_empty() && cell.bytes().all(|b| b.is_ascii_digit());
        for column in self
            .sheet
            .amount_columns()
            .filter(|_| layout.delimiter == b',')
        {
            let (whole, next) = (record.cell(column), record.cell(column.saturating_add(1)));
            let is_nameless = layout.header.get(column.saturating_add(1));
            let is_nameless = is_nameless.is_some_and(String::is_empty);
            // With no header, nothing says that a short number after an amount is a column of its own.
            let is_unread = layout.header_line == 0
                && next.len() <= 3
                && !layout.columns.values().any(|&used| used == column + 1);
            let is_in_notes =
                self.sheet.before_notes.contains(&column) && record.splits_thousands(column);
            if (is_long || is_nameless || is_unread || is_in_notes)
                && is_digits(&whole.replace(['.', '-'], ""))
                && is_digits(&next.replace('.', ""))
            {
                let or = match () {
                    () if is_unread => ", or give the sheet a header",
                    () if is_long || is_nameless => "",
                    () => ", or if they are two, put the second in them",
                };
                return Err(format!(
                    "`{whole},{next}` is two cells, and looks like one amount; put it in quotation marks{or}"
                ));
            }
        }
        if layout.header_line > 0 && self.cells().skip(layout.width).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "the row has {} cells and the header has {}; a cell with `{}` in it needs quotation marks",
                record.cells.len(),
                layout.width,
                char::from(layout.delimiter).escape_default()
            ));
        }
        let first = self.cells().enumerate().find(|(_, cell)| !cell.is_empty());
        let is_label = |(column, cell): (usize, &str)| {
            TOTALS.contains(&cell.trim_end_matches(':').to_lowercase().as_str())
                && !self.is_string(column)
        };
        match first.is_some_and(is_label) {
            true => Err("this is a row of totals; delete it".to_owned()),
            false => Ok(()),
        }
    }

    /// Whether a column is itself the value of a string, which may be any word.
    fn is_string(&self, column: usize) -> bool {
        let mut values = self.sheet.templates.iter().flat_map(Template::values);
        let columns = &self.sheet.layout.columns;
        let is_used = |p: &Piece| matches!(p, Piece::Cell(n) if columns.get(n) == Some(&column));
        values.any(|(pieces, kind)| kind == Kind::String && pieces.iter().any(is_used))
    }

    fn error(&self, column: Option<&str>, cause: String) -> RowError {
        RowError {
            line: self.line(),
            column: column.map(str::to_owned),
            cause,
        }
    }
}

/// Refuses a cell that would be more than one value. `before` is the value so far.
fn check_cell(cell: &str, kind: Kind, before: &str) -> Result<(), String> {
    let shown = || excerpt(cell);
    let is_text = before.starts_with("text:") || before.starts_with("keccak:");
    let is_parsed = match kind {
        Kind::List => true,
        Kind::Bytes | Kind::Unknown => !is_text && !cell.starts_with("text:"),
        _ => false,
    };
    if is_parsed && (names_file(cell) || before.starts_with('@')) {
        return Err(format!(
            "{} would name a file, which a cell cannot",
            shown()
        ));
    }
    if kind == Kind::List && !(before.trim().is_empty() && is_one_list(cell)) {
        return Err(format!("{} is not one list in brackets", shown()));
    }
    let is_marked = |n: Number<'_>| n.plain(None).ok().as_deref() != Some(cell) && n.is_bare();
    if kind == Kind::Unknown && before.is_empty() && Number::split(cell).is_some_and(is_marked) {
        return Err(format!(
            "{} could be an amount or text; inside call:, put a unit after an amount's placeholder",
            shown()
        ));
    }
    Ok(())
}

/// The characters of `text` that are outside quoted strings, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    text.char_indices().filter(move |&(_, c)| {
        let was_quoted = is_quoted;
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = is_quoted && c == '\\' && !is_escaped;
        !was_quoted
    })
}

/// Whether `@` starts a value anywhere, in quotation marks too: they may hold a nested `call:`.
fn names_file(cell: &str) -> bool {
    cell.match_indices('@').any(|(at, _)| {
        let before = cell[..at].trim_end();
        before.is_empty() || before.ends_with(['[', '(', ',', ':'])
    })
}

fn is_one_list(cell: &str) -> bool {
    let mut depth = 0usize;
    let end = unquoted(cell).find(|&(_, c)| {
        match c {
            '[' | '(' | '{' => depth += 1,
            ']' | ')' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    });
    end.is_some_and(|(at, _)| at > 0 && at + 1 == cell.len())
}
