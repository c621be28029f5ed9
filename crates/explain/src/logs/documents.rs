//! Where one JSON document of a dump ends and the next begins.
//!
//! Inside a document, a bracket can open only after `[`, `,` or `:`. A line that opens one after
//! anything else starts the next document, even if the one before is broken.

use std::io::{self, Read};

const BUFFER: usize = 64 << 10;
/// How much of a document's start tells its shape.
const HEAD: usize = 64;

/// Reads to the end of the current document, or once [`Documents::join`] is called, of them all.
pub(super) struct Documents<R> {
    input: R,
    buffer: Vec<u8>,
    at: usize,
    line: u64,
    /// The last byte that was read, and the last of this document that is not space.
    last: u8,
    last_sign: Option<u8>,
}

impl<R: Read> Documents<R> {
    pub(super) fn new(input: R) -> Self {
        Self {
            input,
            buffer: Vec::new(),
            at: 0,
            line: 1,
            last: 0,
            last_sign: None,
        }
    }

    /// The number of the line that is read next.
    pub(super) fn line(&self) -> u64 {
        self.line
    }

    /// Goes on to the next document, and gives its first bytes after any space.
    pub(super) fn begin(&mut self) -> io::Result<&[u8]> {
        self.last_sign = None;
        while self.waiting().trim_ascii_start().len() < HEAD
            && self.waiting().len() < BUFFER
            && self.fill()?
        {}
        let head = self.waiting().trim_ascii_start();
        Ok(head.get(..HEAD).unwrap_or(head))
    }

    /// All that is left.
    pub(super) fn join(mut self) -> impl Read {
        io::Cursor::new(self.buffer.split_off(self.at)).chain(self.input)
    }

    fn waiting(&self) -> &[u8] {
        &self.buffer[self.at..]
    }

    /// Reads more, and says whether there was any.
    fn fill(&mut self) -> io::Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.at));
        Ok(append(&mut self.input, &mut self.buffer, BUFFER)? > 0)
    }
}

impl<R: Read> Read for Documents<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.waiting().is_empty() {
            self.fill()?;
        }
        let waiting = &self.buffer[self.at..];
        let is_next = matches!(self.last, b'\n' | b'\r')
            && matches!(waiting.first(), Some(b'{' | b'['))
            && !matches!(self.last_sign, None | Some(b'[' | b',' | b':'));
        let most = if is_next { 0 } else { out.len() };
        let room = waiting.get(..most).unwrap_or(waiting);
        let line = memchr::memchr2(b'\n', b'\r', room).map_or(room, |end| &room[..=end]);
        out[..line.len()].copy_from_slice(line);
        self.at += line.len();
        if let Some(&last) = line.last() {
            let is_second_half = self.last == b'\r' && line == b"\n";
            self.line += u64::from(matches!(last, b'\n' | b'\r') && !is_second_half);
            self.last = last;
            self.last_sign = line.trim_ascii_end().last().copied().or(self.last_sign);
        }
        Ok(line.len())
    }
}

/// Adds up to `most` bytes with one read, so as not to wait on a pipe that has given some.
pub(super) fn append(input: &mut impl Read, to: &mut Vec<u8>, most: usize) -> io::Result<usize> {
    let kept = to.len();
    to.resize(kept + most, 0);
    let read = loop {
        match input.read(&mut to[kept..]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            read => break read,
        }
    };
    to.truncate(kept + read.as_ref().unwrap_or(&0));
    read
}
