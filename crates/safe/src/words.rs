//! The 32-byte words of the few fixed shapes that a Safe takes.

use abide_primitives::{B256, U256};

pub(crate) fn number(number: usize) -> B256 {
    U256::from(number).into()
}

/// A `bytes` argument's tail: its length, then the bytes padded to whole words.
pub(crate) fn tail(bytes: &[u8]) -> Vec<u8> {
    let mut tail = [number(bytes.len()).as_slice(), bytes].concat();
    tail.resize(tail.len().next_multiple_of(32), 0);
    tail
}

/// The word at `offset`, if it is whole and small enough to be a length or an offset.
pub(crate) fn read_size(bytes: &[u8], offset: usize) -> Option<usize> {
    let word = bytes.get(offset..)?.first_chunk::<32>()?;
    U256::from_be_bytes(*word).try_into().ok()
}

/// The bytes whose length is the word at `offset`.
pub(crate) fn read_tail(bytes: &[u8], offset: usize) -> Option<&[u8]> {
    let length = read_size(bytes, offset)?;
    bytes.get(offset..)?.get(32..)?.get(..length)
}

pub(crate) fn join(words: &[B256]) -> Vec<u8> {
    words.iter().flat_map(|word| word.0).collect()
}
