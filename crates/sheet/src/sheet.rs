//! A whole sheet: its layout, its decimal mark and its rows.

use abide_primitives::Address;
use abide_primitives::text::decode_file;

use crate::header::Layout;
use crate::number::Number;
use crate::records::{Record, Records};
use crate::template::{Piece, amount_in};
use crate::{DecimalMark, Row, SheetError, Template};

/// What a column of free text is usually called.
const NOTES: [&str; 7] = [
    "note",
    "memo",
    "comment",
    "description",
    "reason",
    "remark",
    "name",
];
/// The longest line, in bytes. Each of its cells costs several times that.
const MAX_LINE: usize = 1 << 20;

/// A CSV or TSV file, with the templates that its rows fill in.
///
/// Cells are separated by commas, semicolons, tabs or bars. The header is the first row that has
/// every column that the templates name, so titles may stand above it. Blank rows are skipped. Only
/// the text is kept in memory, and rows are read from it as they are asked for.
#[derive(Clone, Debug)]
pub struct Sheet {
    text: String,
    pub(crate) templates: Vec<Template>,
    pub(crate) layout: Layout,
    mark: Option<DecimalMark>,
    /// Whether `1.250` is a fraction although no amount proves the mark.
    assumes_point: bool,
    /// The columns of amounts whose next column is unused, and is for text.
    pub(crate) before_notes: Vec<usize>,
    row_count: usize,
    skipped: Vec<u64>,
    blank: Vec<u64>,
}

impl Sheet {
    /// Reads a file's bytes, in UTF-8, UTF-16 or Windows-1252.
    ///
    /// With no `mark`, the decimal mark is the one that the amounts prove, as `12,5` and `1,250.75`
    /// do. If none does, `1,250` is refused in its row, and so is `1.250` unless the cells are
    /// separated by commas.
    ///
    /// # Errors
    ///
    /// If the file as a whole is unusable. A bad row shows only in [`Row::arguments`].
    pub fn parse(
        bytes: &[u8],
        templates: Vec<Template>,
        mark: Option<DecimalMark>,
    ) -> Result<Self, SheetError> {
        let names: Vec<&str> = templates.iter().flat_map(Template::columns).collect();
        if names.is_empty() {
            return Err(SheetError::NoPlaceholder);
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(SheetError::Workbook);
        }
        let text = decode_file(bytes).map_err(|error| SheetError::Encoding(error.to_string()))?;
        // DOS ends a file with this character.
        let text = text.trim_end_matches('\x1a').to_owned();
        check_lines(&text)?;
        let mut sheet = Self {
            layout: Layout::find(&text, &names)?,
            text,
            templates,
            mark,
            assumes_point: false,
            before_notes: Vec::new(),
            row_count: 0,
            skipped: Vec::new(),
            blank: Vec::new(),
        };
        sheet.survey()?;
        Ok(sheet)
    }

    /// Returns the rows, in order.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let records = Records::new(&self.text, self.layout.delimiter);
        let records = records.filter(|record| self.is_row(record));
        records.map(|record| Row::new(self, record))
    }

    /// Returns the number of rows, which is never zero.
    pub fn row_count(&self) -> usize {
        self.row_count
    }

    /// Returns the header's cells; none if the templates only count columns.
    pub fn header(&self) -> &[String] {
        &self.layout.header
    }

    /// Returns what separates the cells.
    pub fn delimiter(&self) -> u8 {
        self.layout.delimiter
    }

    /// Returns the decimal mark that amounts are read with. `None` if nothing settles it.
    pub fn decimal_mark(&self) -> Option<DecimalMark> {
        self.mark
            .or(self.assumes_point.then_some(DecimalMark::Point))
    }

    /// Returns the lines above the header that are not blank, and are left out.
    pub fn skipped_lines(&self) -> &[u64] {
        &self.skipped
    }

    /// Returns the lines below the header whose cells are all empty.
    pub fn blank_lines(&self) -> &[u64] {
        &self.blank
    }

    /// Returns the templates.
    pub fn templates(&self) -> &[Template] {
        &self.templates
    }

    fn is_row(&self, record: &Record<'_>) -> bool {
        record.line > self.layout.header_line && !record.is_blank()
    }

    /// Whether a record has an address and amounts where the rows have theirs, as no title does.
    fn is_payment(&self, record: &Record<'_>, amounts: &[usize]) -> bool {
        let mut used = self.layout.columns.values().map(|&at| record.cell(at));
        used.any(|cell| cell.parse::<Address>().is_ok() || cell.ends_with(".eth"))
            && !amounts.is_empty()
            && amounts
                .iter()
                .all(|&at| Number::split(record.cell(at)).is_some())
    }

    /// The columns that hold amounts.
    pub(crate) fn amount_columns(&self) -> impl Iterator<Item = usize> {
        let values = self.templates.iter().flat_map(Template::values);
        values.filter_map(
            |(pieces, kind)| match pieces.get(amount_in(pieces, kind)?)? {
                Piece::Cell(name) => self.layout.columns.get(name).copied(),
                Piece::Text(_) => None,
            },
        )
    }

    /// Counts the rows, and settles the decimal mark.
    fn survey(&mut self) -> Result<(), SheetError> {
        let amounts: Vec<usize> = self.amount_columns().collect();
        let (mut points, mut commas, mut has_point) = (0usize, 0usize, false);
        // For the column after each of amounts: whether it has text, and a number that is its own.
        let mut after = vec![(false, false); amounts.len()];
        for record in Records::new(&self.text, self.layout.delimiter) {
            if record.has_open_quote(self.layout.delimiter) {
                return Err(SheetError::OpenQuote { line: record.line });
            }
            if !self.is_row(&record) {
                let is_title = record.line < self.layout.header_line && !record.is_blank();
                if is_title && self.is_payment(&record, &amounts) {
                    return Err(SheetError::AboveHeader { line: record.line });
                }
                self.skipped.extend(is_title.then_some(record.line));
                let is_blank = record.line > self.layout.header_line;
                self.blank.extend(is_blank.then_some(record.line));
                continue;
            }
            self.row_count += 1;
            for (&at, (has_text, has_number)) in amounts.iter().zip(&mut after) {
                let cell = record.cell(at.saturating_add(1));
                let is_number = Number::split(cell).is_some_and(|number| number.is_bare());
                *has_text |= !is_number && !cell.is_empty();
                *has_number |= is_number && !record.splits_thousands(at);
            }
            for number in amounts
                .iter()
                .filter_map(|&at| Number::split(record.cell(at)))
            {
                has_point |= number.has_point();
                match number.proves() {
                    Some(DecimalMark::Point) => points += 1,
                    Some(DecimalMark::Comma) => commas += 1,
                    None => {}
                }
            }
        }
        let is_unused = |column| self.layout.columns.values().all(|&used| used != column);
        let is_named_for_text = |column: usize| {
            let name = self
                .layout
                .header
                .get(column)
                .map(|name| name.to_lowercase());
            name.is_some_and(|name| NOTES.contains(&name.trim_end_matches('s')))
        };
        let before_notes = amounts
            .iter()
            .zip(after)
            .filter(|&(at, (has_text, has_number))| {
                let next = at.saturating_add(1);
                is_unused(next) && !has_number && (has_text || is_named_for_text(next))
            });
        self.before_notes = before_notes.map(|(&at, _)| at).collect();
        // Where they disagree, the rows of the rarer mark are the ones that are refused.
        self.mark = self.mark.or(match (points, commas) {
            (0, 0) => None,
            _ if commas > points => Some(DecimalMark::Comma),
            _ => Some(DecimalMark::Point),
        });
        self.assumes_point = has_point && self.layout.delimiter == b',' && self.layout.width > 1;
        match self.row_count {
            0 => Err(SheetError::Empty),
            _ => Ok(()),
        }
    }

    /// The mark for one amount. A program that writes decimal commas separates cells otherwise.
    pub(crate) fn mark_for(&self, number: &Number<'_>) -> Option<DecimalMark> {
        let is_point = self.assumes_point && number.has_point();
        self.mark.or(is_point.then_some(DecimalMark::Point))
    }
}

fn check_lines(text: &str) -> Result<(), SheetError> {
    let lines = text.lines().flat_map(|line| line.split('\r'));
    match (1..).zip(lines).find(|(_, text)| text.len() > MAX_LINE) {
        Some((line, _)) => Err(SheetError::LongLine { line }),
        None => Ok(()),
    }
}
