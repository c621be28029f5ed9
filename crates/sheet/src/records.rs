//! A file's records, each with the line on which it starts.

use csv::{Reader, ReaderBuilder, StringRecord};

pub(crate) struct Record<'a> {
    pub(crate) line: u64,
    pub(crate) cells: StringRecord,
    /// The record as it is in the file.
    text: &'a str,
}

impl Record<'_> {
    /// A cell without its outer spaces, empty if the record ends before it.
    pub(crate) fn cell(&self, column: usize) -> &str {
        trimmed(self.cells.get(column).unwrap_or_default())
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| trimmed(cell).is_empty())
    }

    /// Whether the cell in `column` and the next, with no quotation marks, read as `1,250.75` does.
    pub(crate) fn splits_thousands(&self, column: usize) -> bool {
        let (whole, next) = (self.cell(column), self.cell(column.saturating_add(1)));
        let (group, fraction) = next.split_once('.').unwrap_or((next, "0"));
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        whole.len() <= 3
            && group.len() == 3
            && [whole, group, fraction].into_iter().all(is_digits)
            && self.text.contains(&format!("{whole},{next}"))
    }

    /// Whether a stray quotation mark has joined several lines into this record. A cell that really
    /// has a line break ends with a quotation mark just before a delimiter or the line's end.
    pub(crate) fn has_open_quote(&self, delimiter: u8) -> bool {
        if !self.text.trim_end().contains(['\n', '\r']) {
            return false;
        }
        let ends_cell = |byte: u8| byte == delimiter || byte == b'\n' || byte == b'\r';
        let (mut bytes, mut starts_cell) = (self.text.bytes().peekable(), true);
        while let Some(byte) = bytes.next() {
            if starts_cell && byte == b'"' {
                loop {
                    match bytes.next() {
                        None => return true,
                        Some(b'"') if bytes.next_if_eq(&b'"').is_none() => break,
                        Some(_) => {}
                    }
                }
                if bytes.peek().is_some_and(|&next| !ends_cell(next)) {
                    return true;
                }
            }
            starts_cell = ends_cell(byte);
        }
        false
    }
}

/// Text without outer spaces, or the marks with no width that come along when it is pasted.
pub(crate) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
}

pub(crate) struct Records<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    /// The offset up to which lines are counted, and the line there.
    counted: (usize, u64),
}

impl<'a> Records<'a> {
    pub(crate) fn new(text: &'a str, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true);
        Self {
            text,
            reader: builder.from_reader(text.as_bytes()),
            counted: (0, 1),
        }
    }

    fn offset(&self) -> usize {
        usize::try_from(self.reader.position().byte()).unwrap_or(usize::MAX)
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let (before, mut cells) = (self.offset(), StringRecord::new());
        // The input is valid UTF-8 in memory and records may differ in length, so nothing can fail.
        self.reader
            .read_record(&mut cells)
            .ok()
            .filter(|&more| more)?;
        let end = self.offset();
        // The reader counts neither the empty lines that it skips nor a lone carriage return.
        let text = self.text.get(before..end)?.trim_start_matches(['\r', '\n']);
        let (start, (from, line)) = (end - text.len(), self.counted);
        let passed = self.text.get(from..start)?;
        let breaks = passed.matches(['\r', '\n']).count() - passed.matches("\r\n").count();
        let line = line + breaks as u64;
        self.counted = (start, line);
        Some(Record { line, cells, text })
    }
}
