//! Text to tokens. No word is a keyword here, since that depends on the version and the place.

use abide_primitives::excerpt;
use memchr::{memchr_iter, memchr2};

use crate::error::{DEEPEST, Result, Span};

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
    /// Whether a documentation comment stands before it.
    pub(crate) is_documented: bool,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Tokens {
    /// Ends with [`Kind::End`], unless the file could not be read.
    pub(crate) list: Vec<Token>,
    /// The documentation comments, each with the position of the token that it stands before.
    pub(crate) comments: Vec<(usize, Span)>,
    /// The positions of `import` and `pragma` outside all brackets.
    pub(crate) directives: Vec<usize>,
}

const IS_WORD_PART: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
        byte += 1;
    }
    table
};

const MATTERS_IN_BODY: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = matches!(byte, b'{' | b'}' | b'/' | b'"' | b'\'');
        byte += 1;
    }
    table
};

pub(crate) fn is_word_part(byte: u8) -> bool {
    IS_WORD_PART[usize::from(byte)]
}

/// A file's tokens, in which each body is one.
pub(crate) fn lex(text: &str, file: u32) -> Result<Tokens> {
    split(text, file, 0, true)
}

/// The tokens of a body, from its opening brace to its closing one.
pub(crate) fn lex_body(text: &str, body: Span) -> Result<Tokens> {
    split(&text[..body.bytes().end], body.file, body.bytes().start, false)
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
            b";" | b"{" | b"}" if self.depth.is_none_or(|own| own >= depth) => *self = Self::default(),
            b"=" if self.depth == Some(depth) => self.depth = None,
            _ if self.is_begun => {}
            _ => {
                let has_body = matches!(token, b"function" | b"modifier" | b"constructor" | b"fallback" | b"receive");
                *self = Self { depth: has_body.then_some(depth), is_begun: true };
            }
        }
    }
}

fn split(text: &str, file: u32, mut at: usize, skips_bodies: bool) -> Result<Tokens> {
    let lexer = Lexer { bytes: text.as_bytes(), file };
    let mut tokens = Tokens::default();
    tokens.list.reserve((text.len() - at) / if skips_bodies { 24 } else { 4 });
    let (mut depth, mut comment, mut header) = (0_usize, None, Header::default());
    loop {
        at = lexer.run(at, |byte| matches!(byte, b' ' | b'\t'..=b'\r'));
        let start = at;
        let kind;
        (kind, at) = match lexer.byte(at) {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' => {
                let end = lexer.run(at + 1, is_word_part);
                let word = &lexer.bytes[at..end];
                if depth == 0 && matches!(word, b"import" | b"pragma") {
                    tokens.directives.push(tokens.list.len());
                }
                if matches!(lexer.byte(end), b'"' | b'\'') && matches!(word, b"hex" | b"unicode") {
                    (Kind::Text, lexer.string(end)?)
                } else {
                    (Kind::Word, end)
                }
            }
            b'{' if header.depth == Some(depth) => {
                header = Header::default();
                (Kind::Body, lexer.body(at, depth)?)
            }
            b'(' | b'[' | b'{' => {
                depth += 1;
                if depth > DEEPEST {
                    return Err(Span::new(file, at..at + 1).too_deep());
                }
                (Kind::Symbol, at + 1)
            }
            b')' | b']' | b'}' => {
                depth = depth.saturating_sub(1);
                (Kind::Symbol, at + 1)
            }
            b'/' if matches!(lexer.byte(at + 1), b'/' | b'*') => {
                let is_documentation;
                (at, is_documentation) = lexer.comment(at)?;
                if is_documentation {
                    comment = Some(Span::new(file, start..at));
                }
                continue;
            }
            b'"' | b'\'' => (Kind::Text, lexer.string(at)?),
            b'0'..=b'9' => (Kind::Number, lexer.number(at)),
            b'.' if lexer.byte(at + 1).is_ascii_digit() => (Kind::Number, lexer.number(at)),
            b';' | b',' | b'.' | b'?' | b'~' => (Kind::Symbol, at + 1),
            _ if at == text.len() => (Kind::End, at),
            _ => match lexer.operator(at) {
                Some(length) => (Kind::Symbol, at + length),
                None => {
                    at = stray(text, Span::new(file, at..text.ceil_char_boundary(at + 1)))?;
                    continue;
                }
            },
        };
        if skips_bodies && kind != Kind::Body {
            header.note(&lexer.bytes[start..at], depth);
        }
        let is_documented = comment.is_some();
        if let Some(comment) = comment.take() {
            tokens.comments.push((tokens.list.len(), comment));
        }
        tokens.list.push(Token {
            kind,
            is_documented,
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
            "the character {} can stand only in a comment or a string",
            excerpt(found)
        ))),
    }
}

struct Lexer<'a> {
    bytes: &'a [u8],
    file: u32,
}

impl Lexer<'_> {
    fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    fn rest(&self, at: usize) -> &[u8] {
        self.bytes.get(at..).unwrap_or_default()
    }

    /// The end of the bytes from `at` that pass `test`.
    #[inline]
    fn run(&self, at: usize, test: impl Fn(u8) -> bool) -> usize {
        at + self.rest(at).iter().take_while(|&&byte| test(byte)).count()
    }

    fn line_end(&self, at: usize) -> usize {
        memchr2(b'\n', b'\r', self.rest(at)).map_or(self.bytes.len(), |length| at + length)
    }

    /// The comment's end, and whether it is documentation. Adjacent `///` lines are one comment.
    fn comment(&self, start: usize) -> Result<(usize, bool)> {
        let is_triple = |at| self.rest(at).starts_with(b"///") && self.byte(at + 3) != b'/';
        if self.byte(start + 1) == b'*' {
            // Stars are many in a comment, and slashes few.
            let mut slashes = memchr_iter(b'/', self.rest(start + 3));
            let Some(length) = slashes.find(|&length| self.byte(start + 2 + length) == b'*') else {
                let opening = Span::new(self.file, start..start + 2);
                return Err(opening.fault("this comment is never closed with `*/`"));
            };
            let is_documentation =
                self.byte(start + 2) == b'*' && !matches!(self.byte(start + 3), b'*' | b'/');
            return Ok((start + length + 4, is_documentation));
        }
        let mut end = self.line_end(start);
        if !is_triple(start) {
            return Ok((end, false));
        }
        loop {
            let line = end + 1 + usize::from(self.rest(end).starts_with(b"\r\n"));
            let next = self.run(line, |byte| matches!(byte, b' ' | b'\t'));
            if !is_triple(next) {
                return Ok((end, true));
            }
            end = self.line_end(next);
        }
    }

    /// The end of the block that opens at `start`, inside `outer` other brackets.
    fn body(&self, start: usize, outer: usize) -> Result<usize> {
        let (mut at, mut depth) = (start, outer);
        while let Some(length) = self.rest(at).iter().position(|&byte| MATTERS_IN_BODY[usize::from(byte)]) {
            at += length;
            match self.byte(at) {
                b'{' if depth >= DEEPEST => return Err(Span::new(self.file, at..at + 1).too_deep()),
                b'{' => (at, depth) = (at + 1, depth + 1),
                b'}' if depth == outer + 1 => return Ok(at + 1),
                b'}' => (at, depth) = (at + 1, depth - 1),
                b'/' if matches!(self.byte(at + 1), b'/' | b'*') => at = self.comment(at)?.0,
                b'/' => at += 1,
                _ => at = self.string(at)?,
            }
        }
        Err(Span::new(self.file, start..start + 1).fault("this `{` is never closed"))
    }

    fn string(&self, start: usize) -> Result<usize> {
        let mut at = start + 1;
        loop {
            match self.byte(at) {
                b'\\' if self.rest(at + 1).starts_with(b"\r\n") => at += 3,
                b'\\' => at += 2,
                byte if byte == self.byte(start) => return Ok(at + 1),
                0 | b'\n' | b'\r' => {
                    let opening = Span::new(self.file, start..start + 1);
                    return Err(opening.fault("this string is not closed on its line"));
                }
                _ => at += 1,
            }
        }
    }

    /// Takes in any letters that follow, so that the parser sees `1x` as one malformed number.
    fn number(&self, start: usize) -> usize {
        let mut at = self.run(start, is_word_part);
        if self.rest(start).starts_with(b"0x") {
            return at;
        }
        if self.byte(at) == b'.' && self.byte(at + 1).is_ascii_digit() {
            at = self.run(at + 1, is_word_part);
        }
        if matches!(self.rest(at - 1), [b'e' | b'E', b'-', b'0'..=b'9', ..]) {
            at = self.run(at + 1, is_word_part);
        }
        at
    }

    fn operator(&self, at: usize) -> Option<usize> {
        const SINGLE: &[u8] = b"=<>!+-*/%&|^:";
        Some(match self.rest(at) {
            [b'>', b'>', b'>', b'=', ..] => 4,
            [b'>', b'>', b'>' | b'=', ..] | [b'<', b'<', b'=', ..] => 3,
            [b'=' | b'-', b'>', ..] => 2,
            [
                first @ (b'<' | b'>' | b'+' | b'-' | b'*' | b'&' | b'|'),
                second,
                ..,
            ] if first == second => 2,
            [first, rest @ ..] if SINGLE.contains(first) => 1 + usize::from(rest.starts_with(b"=")),
            _ => return None,
        })
    }
}
