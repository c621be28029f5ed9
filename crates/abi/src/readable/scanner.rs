//! Words and punctuation, past spaces and comments.

use super::ParseError;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    /// Always starts at a token, or is empty.
    rest: &'a str,
    /// Whether a line ends between the last token and the next.
    pub(super) on_new_line: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut scanner = Self {
            text,
            rest: text,
            on_new_line: false,
        };
        scanner.advance(0);
        scanner
    }

    /// The next word or other character; empty at the end.
    pub(super) fn peek(&self) -> &'a str {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
        let length = match self.rest.find(|c| !is_word(c)) {
            Some(0) => self.rest.ceil_char_boundary(1),
            Some(length) => length,
            None => self.rest.len(),
        };
        &self.rest[..length]
    }

    pub(super) fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.advance(token.len());
        token
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance(token.len());
        }
        found
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<(), ParseError> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{token}`"))),
        }
    }

    pub(super) fn identifier(&mut self) -> Option<&'a str> {
        let starts = |c: char| c.is_ascii_alphabetic() || c == '_' || c == '$';
        self.rest.starts_with(starts).then(|| self.next())
    }

    pub(super) fn expected(&self, what: &str) -> ParseError {
        match self.peek() {
            "" => self.fault(&format!("expected {what}, found the end")),
            found => self.fault(&format!(
                "expected {what}, found {}",
                abide_primitives::excerpt(found)
            )),
        }
    }

    /// An error at the next token.
    pub(super) fn fault(&self, message: &str) -> ParseError {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let column = before
            .chars()
            .rev()
            .take_while(|c| !matches!(c, '\n' | '\r'))
            .count()
            + 1;
        let line = before.replace("\r\n", "\n").matches(['\n', '\r']).count() + 1;
        ParseError(match self.text.trim_end().contains(['\n', '\r']) {
            true => format!("line {line}, column {column}: {message}"),
            false => format!("column {column}: {message}"),
        })
    }

    fn advance(&mut self, length: usize) {
        let start = &self.rest[length..];
        let mut rest = start.trim_start();
        loop {
            if rest.starts_with("//") || rest.starts_with('#') {
                rest = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
            } else if let Some((_, after)) =
                rest.strip_prefix("/*").and_then(|r| r.split_once("*/"))
            {
                rest = after;
            } else {
                break;
            }
            rest = rest.trim_start();
        }
        self.on_new_line = start[..start.len() - rest.len()].contains(['\n', '\r']);
        self.rest = rest;
    }
}
