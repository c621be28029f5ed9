//! Source as tokens.

use std::ops::Range;

use abide_primitives::excerpt;

use crate::{Diagnostic, Location};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    /// `@name`
    Declaration(&'a str),
    /// `$name`
    Offset(&'a str),
    /// `#name`
    Length(&'a str),
    /// `$$`, or the digits of `$1`.
    Placeholder(Option<&'a str>),
    Number {
        digits: &'a str,
        radix: u8,
    },
    Evaluation,
    Execution,
    Punctuation(u8),
    End,
}

pub(super) struct Lexer<'a> {
    whole: &'a Location,
    text: &'a str,
    position: usize,
    pub(super) warnings: Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(whole: &'a Location) -> Self {
        Self {
            whole,
            text: whole.source(),
            position: 0,
            warnings: Vec::new(),
        }
    }

    pub(super) fn next(&mut self) -> Result<(Token<'a>, Range<usize>), Diagnostic> {
        self.skip_whitespace();
        let start = self.position;
        let token = match *self.rest().as_bytes() {
            [] => Token::End,
            [b'{', b'{', b'=', ..] => self.script(Token::Evaluation)?,
            [b'{', b'{', b'!', ..] => self.script(Token::Execution)?,
            [
                mark @ (b'(' | b')' | b',' | b':' | b'[' | b']' | b'{' | b'}'),
                ..,
            ] => {
                self.position += 1;
                Token::Punctuation(mark)
            }
            [b'a'..=b'z' | b'A'..=b'Z', ..] => Token::Word(self.take(0, u8::is_ascii_alphanumeric)),
            [b'0'..=b'9', ..] => self.number(),
            [b'$', b'$', ..] => {
                self.position += 2;
                Token::Placeholder(None)
            }
            [b'$', b'1'..=b'9', ..] => Token::Placeholder(Some(self.take(1, u8::is_ascii_digit))),
            [b'$', ..] => Token::Offset(self.name(true)?),
            [b'#', ..] => Token::Length(self.name(true)?),
            [b'@', ..] => Token::Declaration(self.name(false)?),
            _ => return Err(self.stray()),
        };
        Ok((token, start..self.position))
    }

    fn rest(&self) -> &'a str {
        self.text.get(self.position..).unwrap_or_default()
    }

    /// Steps over `prefix` bytes, and takes the ASCII characters after them that `fit`.
    fn take(&mut self, prefix: usize, fits: impl Fn(&u8) -> bool) -> &'a str {
        self.position += prefix;
        let rest = self.rest();
        let length = rest.bytes().take_while(fits).count();
        self.position += length;
        rest.get(..length).unwrap_or_default()
    }

    fn skip_whitespace(&mut self) {
        loop {
            let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
            let rest = self.rest().trim_start_matches(is_blank);
            self.position = self.text.len() - rest.len();
            if !rest.starts_with(';') {
                return;
            }
            self.position += rest.find(['\n', '\r']).unwrap_or(rest.len());
        }
    }

    fn script(&mut self, token: Token<'a>) -> Result<Token<'a>, Diagnostic> {
        let Some(end) = self.rest().find("}}") else {
            return Err(self.fault(3, "this script is never closed by `}}`"));
        };
        self.position += end + 2;
        Ok(token)
    }

    fn name(&mut self, root_allowed: bool) -> Result<&'a str, Diagnostic> {
        match self.rest().as_bytes().get(1) {
            Some(b'_') if root_allowed => {
                self.position += 2;
                Ok(super::ROOT)
            }
            Some(first) if first.is_ascii_alphabetic() => {
                Ok(self.take(1, u8::is_ascii_alphanumeric))
            }
            _ => Err(self.fault(1, "expected a name: a letter, then letters and digits")),
        }
    }

    /// A number ends where its own grammar does, so that `0x123` is `0x12` and `3`. That is how
    /// ethers reads it, and is so seldom meant that it earns a warning.
    fn number(&mut self) -> Token<'a> {
        let start = self.position;
        let (digits, radix) = match self.rest().as_bytes() {
            [b'0', b'x', ..] => {
                let digits = self.take(2, u8::is_ascii_hexdigit);
                let half = digits.len() % 2;
                self.position -= half;
                (digits.get(..digits.len() - half).unwrap_or_default(), 16)
            }
            [b'0', b'b', b'0' | b'1', ..] => (self.take(2, |c| matches!(c, b'0' | b'1')), 2),
            [b'0', ..] => {
                self.position += 1;
                ("0", 10)
            }
            _ => (self.take(0, u8::is_ascii_digit), 10),
        };
        let is_warned_of = || {
            let last = self.warnings.last().and_then(Diagnostic::location);
            last.is_some_and(|word| word.range().contains(&start))
        };
        if self.rest().starts_with(|c: char| c.is_ascii_alphanumeric()) && !is_warned_of() {
            self.warn_of_split(start, radix);
        }
        Token::Number { digits, radix }
    }

    fn warn_of_split(&mut self, start: usize, radix: u8) {
        let tail = self.rest().bytes().take_while(u8::is_ascii_alphanumeric);
        let word = self.whole.at(start..self.position + tail.count());
        let number = self.whole.at(start..self.position);
        let rule = match radix {
            16 => "hex has two digits a byte",
            2 => "binary has only the digits 0 and 1",
            _ => "a decimal has only digits, and no leading 0",
        };
        let (whole, number) = (excerpt(word.source()), excerpt(number.source()));
        let message = format!("{whole} is not one number, and ends after {number}: {rule}");
        self.warnings.push(Diagnostic::warning(&word, message));
    }

    fn stray(&self) -> Diagnostic {
        let found = self.rest().chars().next().unwrap_or_default();
        let advice = match found {
            '/' => "; a comment starts with `;`",
            '_' => "; names and numbers have only letters and digits",
            '"' | '\'' => "; text is written `{{= toUtf8Bytes(\"…\") }}`",
            '-' => "; a literal cannot be negative",
            _ => "",
        };
        let message = format!("unexpected character {found:?}{advice}");
        self.fault(found.len_utf8(), &message)
    }

    fn fault(&self, length: usize, message: &str) -> Diagnostic {
        let location = self.whole.at(self.position..self.position + length);
        Diagnostic::error(&location, message)
    }
}
