//! What is wrong with a source, and where.

use std::fmt;
use std::ops::Range;

use crate::sources::File;

/// The deepest nesting of brackets, statements, expressions, types and inheritance.
pub(crate) const MAX_DEPTH: usize = 256;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// Bytes of one file's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// Files are limited to far less than 4 GiB, so offsets fit.
    pub(crate) fn new(file: u32, bytes: Range<usize>) -> Self {
        Self {
            file,
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }

    pub(crate) fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }

    pub(crate) fn fault(self, message: impl Into<Box<str>>) -> Fault {
        Fault {
            span: self,
            message: message.into(),
        }
    }

    pub(crate) fn too_deep(self) -> Fault {
        self.fault(format!(
            "this is nested deeper than the limit of {MAX_DEPTH}"
        ))
    }
}

/// An error whose line has not been looked up yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) span: Span,
    pub(crate) message: Box<str>,
}

/// The step of reading at which a fault was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Syntax,
    Import,
    Names,
}

/// A place in a source file. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: String,
    bytes: Range<usize>,
    line: usize,
    column: usize,
    excerpt: String,
    marked: Range<usize>,
}

impl Location {
    pub(crate) fn new(file: &File, span: Span) -> Self {
        /// How much of a very long line is kept on each side.
        const MARGIN: usize = 120;
        let text = file.text.as_str();
        let start = text.floor_char_boundary(span.bytes().start);
        let end = text.ceil_char_boundary(span.bytes().end).max(start);
        let (line, bounds) = file.line_at(start);
        let from = text.floor_char_boundary(bounds.start.max(start.saturating_sub(MARGIN)));
        let to = text.floor_char_boundary(bounds.end.min(start + MARGIN).max(start));
        Self {
            file: file.shown(),
            bytes: start + file.mark_length..end + file.mark_length,
            line,
            column: text[bounds.start..start].chars().count() + 1,
            excerpt: text[from..to].to_owned(),
            marked: start - from..end.min(to) - from,
        }
    }

    /// The file's path.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The offsets in the file as it was saved if that is UTF-8, and else in its UTF-8 form.
    pub fn bytes(&self) -> Range<usize> {
        self.bytes.clone()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The line's text, cut short if it is very long, and the bytes of it that are meant.
    pub fn excerpt(&self) -> (&str, Range<usize>) {
        (&self.excerpt, self.marked.clone())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Why source cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SourceError {
    /// A file that was asked for cannot be read as text.
    #[error("{file}: {reason}")]
    #[non_exhaustive]
    Unreadable {
        /// The file's path.
        file: String,
        /// Why not.
        reason: String,
    },
    /// Something is wrong at one place. The message goes on to show the line, with a caret.
    #[error("{location}: {message}\n{}", with_caret(.location))]
    #[non_exhaustive]
    Invalid {
        /// The place.
        location: Box<Location>,
        /// What was found, and what would do.
        message: String,
    },
}

fn with_caret(location: &Location) -> String {
    let (line, marked) = location.excerpt();
    let plain = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String = line.chars().map(plain).collect();
    let indent = " ".repeat(line[..marked.start].chars().count());
    let carets = "^".repeat(line[marked].chars().count().max(1));
    let number = location.line.to_string();
    let gutter = " ".repeat(number.len());
    format!(" {number} | {shown}\n {gutter} | {indent}{carets}")
}
