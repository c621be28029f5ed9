//! Where each kind of token ends.

use memchr::{memchr_iter, memchr2};

use crate::error::{MAX_DEPTH, Result, Span};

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

pub(super) struct Scanner<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) file: u32,
}

impl Scanner<'_> {
    pub(super) fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    fn rest(&self, at: usize) -> &[u8] {
        self.bytes.get(at..).unwrap_or_default()
    }

    /// The end of the bytes from `at` that pass `test`.
    #[inline]
    pub(super) fn run(&self, at: usize, test: impl Fn(u8) -> bool) -> usize {
        at + self.rest(at).iter().take_while(|&&byte| test(byte)).count()
    }

    pub(super) fn comment(&self, start: usize) -> Result<usize> {
        if self.byte(start + 1) == b'/' {
            let length = memchr2(b'\n', b'\r', self.rest(start));
            return Ok(length.map_or(self.bytes.len(), |length| start + length));
        }
        // Stars are many in a comment, and slashes few.
        let mut slashes = memchr_iter(b'/', self.rest(start + 3));
        match slashes.find(|&length| self.byte(start + 2 + length) == b'*') {
            Some(length) => Ok(start + length + 4),
            None => Err(Span::new(self.file, start..start + 2)
                .fault("this comment is never closed with `*/`")),
        }
    }

    /// The end of the block that opens at `start`, inside `outer` other brackets.
    pub(super) fn body(&self, start: usize, outer: usize) -> Result<usize> {
        let (mut at, mut depth) = (start, outer);
        while let Some(length) = self
            .rest(at)
            .iter()
            .position(|&byte| MATTERS_IN_BODY[usize::from(byte)])
        {
            at += length;
            match self.byte(at) {
                b'{' if depth >= MAX_DEPTH => {
                    return Err(Span::new(self.file, at..at + 1).too_deep());
                }
                b'{' => (at, depth) = (at + 1, depth + 1),
                b'}' if depth == outer + 1 => return Ok(at + 1),
                b'}' => (at, depth) = (at + 1, depth - 1),
                b'/' if matches!(self.byte(at + 1), b'/' | b'*') => at = self.comment(at)?,
                b'/' => at += 1,
                _ => at = self.string(at)?,
            }
        }
        Err(Span::new(self.file, start..start + 1).fault("this `{` is never closed"))
    }

    pub(super) fn string(&self, start: usize) -> Result<usize> {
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
    pub(super) fn number(&self, start: usize) -> usize {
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

    pub(super) fn operator(&self, at: usize) -> Option<usize> {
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
