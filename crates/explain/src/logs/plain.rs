//! A quick reader for a log as nodes write it: flat, with hex in every string.
//!
//! It gives up at anything else, and serde then reads the record, or says what is wrong with it.

use abide_primitives::{Address, B256};
use alloy_primitives::hex;

use super::LogLine;

/// The log in `line`, with its topics and data kept in the buffers given.
pub(super) fn read<'a>(
    line: &[u8],
    topics: &'a mut [B256; 4],
    data: &'a mut Vec<u8>,
) -> Option<LogLine<'a>> {
    let mut json = Cursor(line.strip_prefix(b"{")?);
    let (mut address, mut topic_count, mut data_length) = (None, None, None);
    let (mut block_number, mut transaction_hash, mut log_index) = (None, None, None);
    let mut removed = None;
    loop {
        if json.key(b"\"address\":") {
            once(&mut address, Address::new(json.fixed()?))?;
        } else if json.key(b"\"topics\":") {
            once(&mut topic_count, json.topics(topics)?)?;
        } else if json.key(b"\"data\":") {
            let digits = json.digits()?;
            data.resize(digits.len() / 2, 0);
            hex::decode_to_slice(digits, data).ok()?;
            once(&mut data_length, data.len())?;
        } else if json.key(b"\"blockNumber\":") {
            once(&mut block_number, json.count()?)?;
        } else if json.key(b"\"transactionHash\":") {
            once(&mut transaction_hash, B256::new(json.fixed()?))?;
        } else if json.key(b"\"logIndex\":") {
            once(&mut log_index, json.count()?)?;
        } else if json.key(b"\"removed\":") {
            once(&mut removed, json.flag()?)?;
        } else if json.key(b"\"blockHash\":") {
            json.fixed::<32>()?;
        } else if json.key(b"\"transactionIndex\":") || json.key(b"\"blockTimestamp\":") {
            json.count()?;
        } else {
            return None;
        }
        if !json.key(b",") {
            break;
        }
    }
    (json.0 == b"}").then_some(LogLine {
        address: address?,
        block_number,
        transaction_hash,
        log_index,
        topics: topics.get(..topic_count?)?,
        data: data.get(..data_length?)?,
        removed: removed.unwrap_or(false),
    })
}

fn once<T>(place: &mut Option<T>, value: T) -> Option<()> {
    place.replace(value).is_none().then_some(())
}

/// What is left of the line.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn take(&mut self, text: &[u8]) -> Option<()> {
        self.0 = self.0.strip_prefix(text)?;
        Some(())
    }

    /// Takes `text` and a space after it, if it comes next.
    #[inline(always)]
    fn key(&mut self, text: &[u8]) -> bool {
        self.take(text).map(|()| self.take(b" ")).is_some()
    }

    #[inline(always)]
    fn fixed<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(b"\"0x")?;
        let digits;
        (digits, self.0) = self.0.split_at_checked(2 * N)?;
        self.take(b"\"")?;
        hex::decode_to_array(digits).ok()
    }

    /// What stands between `"0x` and the next quote. A second `0x` would pass the hex decoder.
    fn digits(&mut self) -> Option<&'a [u8]> {
        self.take(b"\"0x")?;
        let digits;
        (digits, self.0) = self.0.split_at(memchr::memchr(b'"', self.0)?);
        self.take(b"\"")?;
        (!matches!(digits, [_, b'x' | b'X', ..])).then_some(digits)
    }

    fn count(&mut self) -> Option<u64> {
        self.take(b"\"0x")?;
        let mut number = 0;
        for (length, &byte) in self.0.iter().take(17).enumerate() {
            if byte == b'"' {
                self.0 = &self.0[length + 1..];
                return Some(number);
            }
            number = number << 4 | u64::from(char::from(byte).to_digit(16)?);
        }
        None
    }

    fn flag(&mut self) -> Option<bool> {
        let is_false = self.take(b"false").map(|()| false);
        is_false.or_else(|| self.take(b"true").map(|()| true))
    }

    fn topics(&mut self, topics: &mut [B256; 4]) -> Option<usize> {
        self.take(b"[")?;
        for (index, topic) in topics.iter_mut().enumerate() {
            *topic = B256::new(self.fixed()?);
            if !self.key(b",") {
                return self.take(b"]").map(|()| index + 1);
            }
        }
        None
    }
}
