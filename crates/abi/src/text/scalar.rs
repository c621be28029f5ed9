//! The text of a value that has no parts.

use abide_primitives::text::decode_file;
use abide_primitives::units::{Amount, Decimal, Unit};
use abide_primitives::{Address, I256, Sign, U256, address, excerpt, hex, keccak256};

use super::{Resolver, ValueError, call, time};
use crate::codec::{Word, does_not_fit};
use crate::{Type, Value, closest};

type Result<T> = std::result::Result<T, ValueError>;

pub(super) const EXPECTED_BYTES: &str =
    "expected hex that starts with 0x, text:WORDS, keccak:WORDS or @FILE";
/// All zeros, as an address or a `bytesN`.
const ZERO: &str = "zero";

/// Reads a value of any type but a string, an array or a tuple.
pub(super) fn parse(
    ty: &Type,
    members: Option<&[String]>,
    text: &str,
    resolver: &dyn Resolver,
) -> Result<Value> {
    if matches!(ty, Type::Bytes | Type::FixedBytes(_) | Type::Function) {
        return parse_bytes(ty, text, resolver);
    }
    let text = text.trim();
    if *ty == Type::Decimal {
        require_point(text)?;
    }
    match (Word::of(ty), members) {
        (None, _) => Err(ValueError::new(format!(
            "the ABI has no encoding for the type {ty}"
        ))),
        (Some(Word::Address), _) => parse_address(text, resolver),
        (Some(Word::Bool), _) => match text.to_ascii_lowercase().parse() {
            Ok(flag) => Ok(Value::Bool(flag)),
            Err(_) => Err(ValueError::new(format!(
                "expected true or false, found {}",
                excerpt(text)
            ))),
        },
        (Some(Word::Uint(_)), Some(members)) => parse_member(members, text),
        (Some(word), _) => parse_number(word, text, resolver),
    }
}

/// Other tools take a Vyper `decimal` as an integer scaled by 10^10, so `2` could be either scale.
fn require_point(text: &str) -> Result<()> {
    let scaled = text.parse::<Decimal>().and_then(|number| number.scale(10));
    match scaled {
        Ok((_, size)) if !size.is_zero() && !text.contains('.') => {
            let example = if text.contains(char::is_alphabetic) {
                "2"
            } else {
                text
            };
            Err(ValueError::new(format!(
                "{} could be a Vyper decimal or its value scaled by 10^10; write it with a point, as in {example}.0",
                excerpt(text)
            )))
        }
        _ => Ok(()),
    }
}

fn parse_address(text: &str, resolver: &dyn Resolver) -> Result<Value> {
    if text == ZERO && !resolver.is_defined(text) {
        return Ok(Value::Address(Address::ZERO));
    }
    // Long hex never goes to the resolver, whose error would repeat what may be a key.
    let address = match address::is_literal(text) {
        true => address::parse(text).map_err(ValueError::new),
        false => resolver.address(text).map_err(ValueError::new),
    };
    address.map(Value::Address)
}

fn parse_member(members: &[String], text: &str) -> Result<Value> {
    let number = || {
        let (sign, size) = text
            .parse::<Decimal>()
            .and_then(|number| number.scale(0))
            .ok()?;
        usize::try_from(size)
            .ok()
            .filter(|&n| sign == Sign::Positive && n < members.len())
    };
    if let Some(index) = members
        .iter()
        .position(|member| member == text)
        .or_else(number)
    {
        return Ok(Value::from(index));
    }
    let near = closest(text, members.iter().map(String::as_str));
    Err(ValueError::new(format!(
        "expected one of {}, or a number below {}, found {}{}",
        members.join(", "),
        members.len(),
        excerpt(text),
        near.map(|near| format!("; did you mean `{near}`?"))
            .unwrap_or_default()
    )))
}

fn parse_number(word: Word, text: &str, resolver: &dyn Resolver) -> Result<Value> {
    match (text, word.range()) {
        ("min", Some((least, _))) => return Ok(least),
        ("max", Some((_, most))) => return Ok(most),
        _ => {}
    }
    let (sign, size) = match word {
        Word::Fixed(_, decimals) | Word::Ufixed(_, decimals) => text
            .parse::<Decimal>()
            .and_then(|number| number.scale(decimals)),
        _ if let Some(seconds) = time::seconds(text, resolver) => {
            Ok((Sign::Positive, U256::from(seconds?)))
        }
        _ => {
            let amount: Amount = text.parse().map_err(ValueError::new)?;
            amount.number().scale(decimals_of(&amount, resolver)?)
        }
    }
    .map_err(ValueError::new)?;
    let unsigned: Option<U256> = (sign == Sign::Positive).then_some(size);
    let signed = I256::checked_from_sign_and_abs(sign, size);
    let value = match word {
        Word::Int(_) => signed.map(Value::Int),
        Word::Fixed(_, decimals) => signed.map(|number| Value::Fixed(number, decimals)),
        Word::Ufixed(_, decimals) => unsigned.map(|number| Value::Ufixed(number, decimals)),
        _ => unsigned.map(Value::Uint),
    };
    value
        .filter(|value| word.encode(value).is_ok())
        .ok_or_else(|| ValueError::new(does_not_fit(excerpt(text).trim_matches('`'), word)))
}

fn decimals_of(amount: &Amount, resolver: &dyn Resolver) -> Result<u8> {
    let Some(suffix) = amount.suffix() else {
        return amount.number().as_count().map_err(ValueError::new);
    };
    match suffix.strip_prefix('@') {
        Some(token) => resolver.decimals(Some(token)).map_err(ValueError::new),
        None if ["token", "tokens"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(suffix)) =>
        {
            resolver.decimals(None).map_err(ValueError::new)
        }
        None => Unit::named(suffix).map(Unit::decimals).map_err(|error| {
            ValueError::new(format!(
                "{error}; tokens and @TOKEN; and seconds, minutes, hours, days and weeks"
            ))
        }),
    }
}

fn parse_bytes(ty: &Type, text: &str, resolver: &dyn Resolver) -> Result<Value> {
    if let Some(words) = text.strip_prefix("text:") {
        let mut bytes = words.as_bytes().to_vec();
        if let Type::FixedBytes(size) = ty {
            bytes.resize(bytes.len().max((*size).into()), 0);
        }
        return sized(ty, bytes);
    }
    if let Some(words) = text.strip_prefix("keccak:") {
        return sized(ty, keccak256(words).to_vec());
    }
    let bytes = match (ty, text.trim()) {
        (Type::FixedBytes(size), ZERO) => Ok(vec![0; (*size).into()]),
        (Type::Bytes, ZERO) => Err("`zero` needs a fixed size; empty bytes are 0x".into()),
        (Type::FixedBytes(32), name) if is_constant_name(name) => {
            resolver.constant(name).map(|word| word.to_vec())
        }
        (_, text) if text.starts_with(call::PREFIX) => {
            Err(format!("`call:` gives bytes, and this is {ty}").into())
        }
        (_, text) => hex::decode(text).map_err(|error| match error {
            hex::HexError::MissingPrefix => EXPECTED_BYTES.into(),
            other => other.into(),
        }),
    };
    sized(ty, bytes.map_err(ValueError::new)?)
}

/// Whether `text` is an identifier. Long bare hex is not: it may be a key, which no error repeats.
fn is_constant_name(text: &str) -> bool {
    let is_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$');
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(is_part)
        && !address::is_literal(text)
}

/// A file holds hex if it starts with `0x`, and otherwise the bytes themselves.
pub(super) fn from_file(ty: &Type, content: Vec<u8>) -> Result<Value> {
    let text = decode_file(&content).unwrap_or_default();
    let digits: String = text.split_whitespace().collect();
    if digits.starts_with("0x") {
        return sized(ty, hex::decode(&digits).map_err(ValueError::new)?);
    }
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Err(ValueError::new(
            "the file has only hex digits and no 0x, so it could be hex or text; start it with 0x",
        ));
    }
    sized(ty, content)
}

fn sized(ty: &Type, bytes: Vec<u8>) -> Result<Value> {
    let Some(word) = Word::of(ty) else {
        return Ok(Value::Bytes(bytes));
    };
    let (expected, found) = (word.span().len(), bytes.len());
    if found != expected {
        return Err(ValueError::new(format!(
            "{ty} takes {expected} bytes, and this has {found}"
        )));
    }
    Ok(word.decode(&abide_primitives::B256::right_padding_from(&bytes).0))
}
