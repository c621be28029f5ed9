//! A text file in whichever encoding an editor or a shell saved it.

use std::borrow::Cow;

/// Why a file's bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodingError {
    /// The file starts in this encoding, and is truncated or corrupt.
    #[error("the file is not valid {0}")]
    Damaged(&'static str),
    /// The file has NUL bytes, so it is not text.
    #[error("the file is binary, not text: byte {offset} is zero")]
    #[non_exhaustive]
    Binary {
        /// Where the first one is.
        offset: usize,
    },
}

/// Reads UTF-8, UTF-16 or UTF-32, each with or without a byte-order mark, or Windows-1252.
///
/// The mark is dropped, and line ends stay as they are. In a file that is UTF-8 but for some stray
/// bytes, only those are read as Windows-1252.
pub fn decode_file(bytes: &[u8]) -> Result<Cow<'_, str>, EncodingError> {
    // With no mark, the zeros around a first character that is ASCII tell the encoding.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => {
            if bytes.contains(&0) {
                let offset = bytes.iter().take_while(|&&byte| byte != 0).count();
                return Err(EncodingError::Binary { offset });
            }
            let mut bytes = bytes;
            while let Some(rest) = bytes.strip_prefix("\u{feff}".as_bytes()) {
                bytes = rest;
            }
            return Ok(str::from_utf8(bytes).map_or_else(|_| mixed(bytes).into(), Cow::Borrowed));
        }
    };
    Ok(text.trim_start_matches('\u{feff}').to_owned().into())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    let text = text.ok().filter(|_| rest.is_empty());
    text.ok_or(EncodingError::Damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, EncodingError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&u| char::from_u32(unit(u))).collect();
    text.filter(|_| rest.is_empty())
        .ok_or(EncodingError::Damaged("UTF-32"))
}

fn mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(
            &encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(chunk.invalid())
                .0,
        );
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let text = "{ é€🚀\r\n";
        for saved in [text.to_owned(), format!("\u{feff}{text}")] {
            let forms: [Vec<u8>; 5] = [
                saved.bytes().collect(),
                saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                saved
                    .chars()
                    .flat_map(|c| u32::from(c).to_le_bytes())
                    .collect(),
                saved
                    .chars()
                    .flat_map(|c| u32::from(c).to_be_bytes())
                    .collect(),
            ];
            for bytes in forms {
                assert_eq!(decode_file(&bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn stray_bytes_are_windows_1252() {
        assert_eq!(
            decode_file(b"\x93caf\xe9\x94 \x80 \xc3\xa9").unwrap(),
            "“café” € é"
        );
    }

    #[test]
    fn damage_is_named() {
        assert_eq!(
            decode_file(b"\xff\xfea\0b"),
            Err(EncodingError::Damaged("UTF-16"))
        );
        assert_eq!(
            decode_file(b"PK\x03\x04\0"),
            Err(EncodingError::Binary { offset: 4 })
        );
    }
}
