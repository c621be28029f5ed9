//! A comment's text without its markers. Every space that solc keeps is kept.

use crate::error::Span;
use crate::sources::File;

pub(super) struct Comment {
    /// Lines end in `\n`, and empty ones are dropped.
    pub(super) text: String,
    span: Span,
    /// Where each piece begins in the text, and in the file.
    pieces: Vec<(usize, usize)>,
}

impl Comment {
    pub(super) fn new(file: &File, span: Span) -> Self {
        let written = file.slice(span);
        let mut comment = Self {
            text: String::with_capacity(written.len()),
            span,
            pieces: Vec::new(),
        };
        let is_block = written.starts_with("/*");
        let inner = &written[3..written.len() - if is_block { 2 } else { 0 }];
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', inner.as_bytes()).chain([inner.len()]) {
            let line = inner[start..end].trim_start_matches([' ', '\t']);
            let (piece, begins_line) = match line {
                _ if start == 0 => (line, false),
                _ if !is_block => (line.get(3..).unwrap_or(""), true),
                // solc takes these stars for text, and joins them to the line before.
                _ if line.starts_with("**") || line == "*" && end == inner.len() => (line, false),
                _ => (
                    line.strip_prefix('*').unwrap_or(line),
                    !comment.text.is_empty(),
                ),
            };
            if !piece.is_empty() {
                if begins_line {
                    comment.text.push('\n');
                }
                let in_file = span.bytes().start + 3 + end - piece.len();
                comment.pieces.push((comment.text.len(), in_file));
                comment.text.push_str(piece);
            }
            start = end + 1;
        }
        comment
    }

    /// Where some bytes of one line of the text are in the file.
    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        let piece = self
            .pieces
            .partition_point(|&(in_text, _)| in_text <= start);
        let Some(&(in_text, in_file)) = self.pieces[..piece].last() else {
            return self.span;
        };
        let place = |offset: usize| (in_file + offset - in_text).min(self.span.bytes().end);
        Span::new(self.span.file, place(start)..place(end))
    }
}
