//! Text to tokens. No word is a keyword here, since that depends on the version and the place.

mod scanner;

use abide_primitives::excerpt;

pub(crate) use scanner::is_word_part;

use crate::error::{MAX_DEPTH, Result, Span};
use scanner::Scanner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Number,
    /// A string with its quotes, and any `hex` or `unicode` before them.
    Text,
    Symbol,
    /// The whole body of a function or modifier, which is split only if it is asked for.
    Body,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Token {
    pub(crate) fn span(self, file: u32) -> Span {
        let Self { start, end, .. } = self;
        Span { file, start, end }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Tokens {
    /// Ends with [`Kind::End`], unless the file could not be read.
    pub(crate) list: Vec<Token>,
    /// The positions of `import` and `pragma` outside all brackets.
    pub(crate) directives: Vec<usize>,
}

/// A file's tokens, in which each body is one.
pub(crate) fn lex(text: &str, file: u32) -> Result<Tokens> {
    split(text, file, 0, true)
}

/// The tokens of a body, from its opening brace to its closing one.
pub(crate) fn lex_body(text: &str, body: Span) -> Result<Tokens> {
    split(
        &text[..body.bytes().end],
        body.file,
        body.bytes().start,
        false,
    )
}

/// The comments in a stretch that holds no tokens.
pub(crate) fn comments(text: &str, gap: Span) -> impl Iterator<Item = Span> {
    let scanner = Scanner {
        bytes: &text.as_bytes()[..gap.bytes().end],
        file: gap.file,
    };
    let mut at = gap.bytes().start;
    std::iter::from_fn(move || {
        let start = at + memchr::memchr(b'/', scanner.bytes.get(at..)?)?;
        at = scanner.comment(start).ok()?;
        Some(Span::new(gap.file, start..at))
    })
}

/// Tells a body's brace from that of a contract, a struct or a call's options.
#[derive(Default)]
struct Header {
    /// The depth of the declaration that is being read, if it is one that can have a body.
    depth: Option<usize>,
    is_begun: bool,
}

impl Header {
    fn note(&mut self, token: &[u8], depth: usize) {
        match token {
            b";" | b"{" | b"}" if self.depth.is_none_or(|own| own >= depth) => {
                *self = Self::default()
            }
            b"=" if self.depth == Some(depth) => self.depth = None,
            _ if self.is_begun => {}
            _ => {
                let has_body = matches!(
                    token,
                    b"function" | b"modifier" | b"constructor" | b"fallback" | b"receive"
                );
                *self = Self {
                    depth: has_body.then_some(depth),
                    is_begun: true,
                };
            }
        }
    }
}

fn split(text: &str, file: u32, mut at: usize, skips_bodies: bool) -> Result<Tokens> {
    let scanner = Scanner {
        bytes: text.as_bytes(),
        file,
    };
    let mut tokens = Tokens::default();
    tokens
        .list
        .reserve((text.len() - at) / if skips_bodies { 24 } else { 4 });
    let (mut depth, mut header) = (0_usize, Header::default());
    loop {
        at = scanner.run(at, |byte| matches!(byte, b' ' | b'\t'..=b'\r'));
        let start = at;
        let kind;
        (kind, at) = match scanner.byte(at) {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' => {
                let end = scanner.run(at + 1, is_word_part);
                let word = &scanner.bytes[at..end];
                if depth == 0 && matches!(word, b"import" | b"pragma") {
                    tokens.directives.push(tokens.list.len());
                }
                if matches!(scanner.byte(end), b'"' | b'\'') && matches!(word, b"hex" | b"unicode")
                {
                    (Kind::Text, scanner.string(end)?)
                } else {
                    (Kind::Word, end)
                }
            }
            b'{' if header.depth == Some(depth) => {
                header = Header::default();
                (Kind::Body, scanner.body(at, depth)?)
            }
            b'(' | b'[' | b'{' => {
                depth += 1;
                if depth > MAX_DEPTH {
                    return Err(Span::new(file, at..at + 1).too_deep());
                }
                (Kind::Symbol, at + 1)
            }
            b')' | b']' | b'}' => {
                depth = depth.saturating_sub(1);
                (Kind::Symbol, at + 1)
            }
            b'/' if matches!(scanner.byte(at + 1), b'/' | b'*') => {
                at = scanner.comment(at)?;
                continue;
            }
            b'"' | b'\'' => (Kind::Text, scanner.string(at)?),
            b'0'..=b'9' => (Kind::Number, scanner.number(at)),
            b'.' if scanner.byte(at + 1).is_ascii_digit() => (Kind::Number, scanner.number(at)),
            b';' | b',' | b'.' | b'?' | b'~' => (Kind::Symbol, at + 1),
            _ if at == text.len() => (Kind::End, at),
            _ => match scanner.operator(at) {
                Some(length) => (Kind::Symbol, at + length),
                None => {
                    at = stray(text, Span::new(file, at..text.ceil_char_boundary(at + 1)))?;
                    continue;
                }
            },
        };
        if skips_bodies && kind != Kind::Body {
            header.note(&scanner.bytes[start..at], depth);
        }
        tokens.list.push(Token {
            kind,
            start: start as u32,
            end: at as u32,
        });
        if kind == Kind::End {
            return Ok(tokens);
        }
    }
}

/// Steps over what editors and web pages leave in a file unseen, and refuses anything else.
fn stray(text: &str, span: Span) -> Result<usize> {
    match &text[span.bytes()] {
        "\u{a0}" | "\u{feff}" | "\u{1a}" => Ok(span.bytes().end),
        found => Err(span.fault(format!(
            "the character {} is allowed only in a comment or a string",
            excerpt(found)
        ))),
    }
}
