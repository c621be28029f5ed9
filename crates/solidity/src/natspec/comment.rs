//! A comment's text without its markers. Every space that solc keeps is kept.

use crate::error::Span;
use crate::lexer;
use crate::sources::File;

/// Where old compilers read comments otherwise. The default is today's way.
#[derive(Clone, Copy, Default)]
pub(super) struct Rules {
    /// Before 0.6.11, `////` and `/***` began documentation too.
    pub(super) takes_banners: bool,
    /// Before 0.6.9, `///` went on across blank lines, and the character after a marker went unseen.
    pub(super) is_loose: bool,
    /// To a person, a no-break space is a space. To every compiler it is text.
    pub(super) takes_any_space: bool,
}

impl Rules {
    pub(super) fn of(file: &File) -> Self {
        let takes_banners = file.is_compiled_before(6, 11);
        Self {
            takes_banners,
            is_loose: takes_banners && file.is_compiled_before(6, 9),
            takes_any_space: false,
        }
    }

    fn is_documentation(self, comment: &str) -> bool {
        match comment.as_bytes() {
            b"/**/" => false,
            [b'/', b'/', b'/', b'/', ..] | [b'/', b'*', b'*', b'*', ..] => self.takes_banners,
            comment => comment.starts_with(b"///") || comment.starts_with(b"/**"),
        }
    }

    /// Whether two `///` lines with this between them are one comment.
    fn joins(self, between: &str) -> bool {
        let line_ends = between.trim_end_matches([' ', '\t']);
        matches!(line_ends, "\n" | "\r\n" | "\r") || self.is_loose && between.trim().is_empty()
    }
}

pub(super) struct Comment {
    /// Lines end in `\n`, and empty ones are dropped.
    pub(super) text: String,
    span: Span,
    /// Where each piece begins in the text, and in the file.
    pieces: Vec<(usize, usize)>,
}

impl Comment {
    /// The documentation that is nearest to the end of `lead`.
    pub(super) fn last_in(file: &File, lead: Span, rules: Rules) -> Option<Self> {
        let is_line = |span| file.slice(span).starts_with("//");
        let comments = lexer::comments(&file.text, lead)
            .filter(|&span| rules.is_documentation(file.slice(span)));
        let last = comments.reduce(|last, next| {
            let between = file.slice(Span {
                start: last.end,
                end: next.start,
                ..last
            });
            if is_line(last) && is_line(next) && rules.joins(between) {
                last.to(next)
            } else {
                next
            }
        });
        last.map(|span| Self::new(file, span, rules))
    }

    fn new(file: &File, span: Span, rules: Rules) -> Self {
        let written = file.slice(span);
        let spaced =
            (rules.takes_any_space && !written.is_ascii()).then(|| with_plain_spaces(written));
        let written = spaced.as_deref().unwrap_or(written);
        let mut comment = Self {
            text: String::with_capacity(written.len()),
            span,
            pieces: Vec::new(),
        };
        let is_block = written.starts_with("/*");
        let inner = &written[3..written.len() - if is_block { 2 } else { 0 }];
        let (mut start, mut follows_marker) = (0, false);
        for end in memchr::memchr2_iter(b'\n', b'\r', inner.as_bytes()).chain([inner.len()]) {
            let line = inner[start..end].trim_start_matches([' ', '\t']);
            let (piece, begins_line) = match line {
                _ if start == 0 => (line, false),
                _ if !is_block && follows_marker && rules.is_loose => (line, true),
                _ if !is_block => (line.get(3..).unwrap_or(""), true),
                // solc takes these stars for text, and joins them to the line before.
                _ if line.starts_with("**") || line == "*" && end == inner.len() => (line, false),
                _ => {
                    let unseen = |text: &str| {
                        if rules.is_loose {
                            text.ceil_char_boundary(1)
                        } else {
                            0
                        }
                    };
                    let after_star = line.strip_prefix('*').map(|text| &text[unseen(text)..]);
                    (after_star.unwrap_or(line), !comment.text.is_empty())
                }
            };
            follows_marker = start > 0 && line == "///";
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

/// Replaces each Unicode space with as many plain ones as it has bytes, so that offsets stay true.
fn with_plain_spaces(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        match !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')) {
            true => plain.extend(std::iter::repeat_n(' ', c.len_utf8())),
            false => plain.push(c),
        }
    }
    plain
}
