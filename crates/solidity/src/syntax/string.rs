//! String literals.

use abide_primitives::hex;

/// The bytes that a literal stands for, or nothing if it is malformed.
pub(crate) fn string_value(literal: &str) -> Option<Vec<u8>> {
    read(literal, true)
}

/// Whether today's compilers take it. Those of 0.4 read an unknown escape as its letter.
pub(super) fn is_well_formed(literal: &str) -> bool {
    read(literal, false).is_some()
}

fn read(literal: &str, takes_any_escape: bool) -> Option<Vec<u8>> {
    let (prefix, quoted) = literal.split_once(['"', '\''])?;
    let mut rest = quoted.strip_suffix(['"', '\''])?;
    if prefix == "hex" {
        return hex::decode(&format!("0x{}", rest.replace('_', ""))).ok();
    }
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.as_bytes());
        let (letter, after) = escape.split_at_checked(escape.chars().next()?.len_utf8())?;
        rest = after;
        let mut number = |length| {
            let digits;
            (digits, rest) = after.split_at_checked(length)?;
            u32::from_str_radix(digits, 16).ok()
        };
        match letter {
            "x" => bytes.push(u8::try_from(number(2)?).ok()?),
            "u" => {
                let character = char::from_u32(number(4)?).unwrap_or(char::REPLACEMENT_CHARACTER);
                bytes.extend(character.to_string().as_bytes());
            }
            "\r" => rest = after.strip_prefix('\n').unwrap_or(after),
            "\n" => {}
            "\\" | "\"" | "'" => bytes.extend(letter.as_bytes()),
            _ => match "nrtbfv".find(letter) {
                Some(place) => bytes.push(b"\n\r\t\x08\x0c\x0b"[place]),
                None if takes_any_escape => bytes.extend(letter.as_bytes()),
                None => return None,
            },
        }
    }
    bytes.extend(rest.as_bytes());
    Some(bytes)
}
