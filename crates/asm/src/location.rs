//! A place in a program's source.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A stretch of a program's source.
#[derive(Clone, PartialEq, Eq)]
pub struct Location {
    text: Arc<str>,
    range: Range<usize>,
}

impl Location {
    pub(crate) fn whole(text: &str) -> Self {
        Self {
            text: text.into(),
            range: 0..text.len(),
        }
    }

    /// Another stretch of the same source.
    pub(crate) fn at(&self, range: Range<usize>) -> Self {
        Self {
            text: Arc::clone(&self.text),
            range,
        }
    }

    /// The byte range within the source.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The source text at this location.
    pub fn source(&self) -> &str {
        self.text.get(self.range()).unwrap_or_default()
    }

    /// The line that it starts on, counted from 1. A line ends with LF, CRLF or CR.
    pub fn line(&self) -> usize {
        line_starts(self.before()).count()
    }

    /// The character of that line that it starts at, counted from 1.
    pub fn column(&self) -> usize {
        let line = self.before().rsplit(['\n', '\r']).next();
        let line = line.unwrap_or_default().trim_start_matches('\u{feff}');
        line.chars().count() + 1
    }

    /// The word, or else the character, at a line and a byte of that line within this stretch.
    /// Both count from 1.
    pub(crate) fn word_at(&self, line: usize, column: usize) -> Option<Self> {
        let source = self.source();
        let start = line_starts(source).nth(line.checked_sub(1)?)?;
        let start = start.checked_add(column.saturating_sub(1))?;
        // The engine may place a fault in the blank before a word.
        let rest = source.get(start..)?.trim_start();
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let length = word.unwrap_or(rest.len());
        let length = length.max(rest.chars().next()?.len_utf8());
        let start = self.range.end - rest.len();
        Some(self.at(start..start + length))
    }

    /// The source text with every line ended by LF, so that no result depends on how the file was saved.
    pub(crate) fn clean_source(&self) -> String {
        let source = self.source().trim_start_matches('\u{feff}');
        source.replace("\r\n", "\n").replace('\r', "\n")
    }

    fn before(&self) -> &str {
        self.text.get(..self.range.start).unwrap_or_default()
    }
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']);
    let ends = ends.filter(|&(at, end)| end == "\n" || text.as_bytes().get(at + 1) != Some(&b'\n'));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1))
}

/// `line:column`.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.range.fmt(f)
    }
}
