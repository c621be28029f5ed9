//! UTF-8 that may be damaged.

/// What is wrong with a sequence of bytes, as ethers tells the cases apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Utf8Reason {
    /// No sequence starts with this byte.
    #[error("no character starts with this byte")]
    BadPrefix,
    /// A byte continues a sequence, and there is none.
    #[error("a continuation byte has nothing to continue")]
    UnexpectedContinue,
    /// The bytes end inside a sequence.
    #[error("the bytes end inside a character")]
    Overrun,
    /// A sequence breaks off.
    #[error("a continuation byte is missing")]
    MissingContinue,
    /// The code point is above U+10FFFF.
    #[error("{0:#x} is past the last code point")]
    OutOfRange(u32),
    /// The code point is half of a UTF-16 pair.
    #[error("{0:#x} is a UTF-16 surrogate")]
    Utf16Surrogate(u32),
    /// The code point has a shorter encoding.
    #[error("{0:#x} is encoded in more bytes than it needs")]
    Overlong(u32),
}

/// A sequence of bytes that is not UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not UTF-8 at byte {offset}: {reason}")]
#[non_exhaustive]
pub struct Utf8Error {
    /// What is wrong.
    pub reason: Utf8Reason,
    /// Where the sequence starts.
    pub offset: usize,
    /// How many bytes belong to it.
    pub length: usize,
}

/// What to do with a sequence that is not UTF-8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Invalid {
    /// Stop.
    #[default]
    Error,
    /// Drop it.
    Ignore,
    /// Put U+FFFD in its place, or if it is only overlong, the character that it stands for.
    Replace,
}

/// Reads UTF-8.
pub fn decode(bytes: &[u8], invalid: Invalid) -> Result<String, Utf8Error> {
    decode_with(bytes, |error, text| {
        match (invalid, error.reason) {
            (Invalid::Error, _) => return Err(error),
            (Invalid::Ignore, _) => {}
            (Invalid::Replace, Utf8Reason::Overlong(point)) => text.extend(char::from_u32(point)),
            (Invalid::Replace, _) => text.push(char::REPLACEMENT_CHARACTER),
        }
        Ok(error.length)
    })
}

/// Reads UTF-8, and gives each bad sequence to `handler` with the text so far, which it may change.
/// The handler returns how many bytes to skip from the sequence's start. At least one is skipped.
pub fn decode_with<E>(
    bytes: &[u8],
    mut handler: impl FnMut(Utf8Error, &mut String) -> Result<usize, E>,
) -> Result<String, E> {
    let (mut text, mut offset) = (String::with_capacity(bytes.len()), 0);
    while let Some(chunk) = bytes
        .get(offset..)
        .and_then(|rest| rest.utf8_chunks().next())
    {
        text.push_str(chunk.valid());
        offset += chunk.valid().len();
        if let Some((&first, rest)) = bytes[offset..].split_first() {
            let (reason, length) = diagnose(first, rest);
            offset = offset.saturating_add(
                handler(
                    Utf8Error {
                        reason,
                        offset,
                        length,
                    },
                    &mut text,
                )?
                .max(1),
            );
        }
    }
    Ok(text)
}

/// The fault in a sequence that is known to have one, and its length.
fn diagnose(first: u8, rest: &[u8]) -> (Utf8Reason, usize) {
    let continuing = |most: usize| {
        rest.iter()
            .take(most)
            .take_while(|&&byte| byte & 0xc0 == 0x80)
            .count()
    };
    let wanted = match first.leading_ones() {
        1 => return (Utf8Reason::UnexpectedContinue, 1 + continuing(usize::MAX)),
        ones @ 2..=4 => ones as usize - 1,
        _ => return (Utf8Reason::BadPrefix, 1 + continuing(usize::MAX)),
    };
    let Some(tail) = rest.get(..wanted) else {
        return (Utf8Reason::Overrun, 1 + rest.len());
    };
    if continuing(wanted) < wanted {
        return (Utf8Reason::MissingContinue, 1 + continuing(wanted));
    }
    let start = u32::from(first & (0x3f >> wanted));
    let reason = match tail
        .iter()
        .fold(start, |point, byte| point << 6 | u32::from(byte & 0x3f))
    {
        point @ 0x11_0000.. => Utf8Reason::OutOfRange(point),
        point @ 0xd800..=0xdfff => Utf8Reason::Utf16Surrogate(point),
        point => Utf8Reason::Overlong(point),
    };
    (reason, 1 + wanted)
}
