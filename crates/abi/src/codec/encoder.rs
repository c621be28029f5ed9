//! Values to bytes.

use super::word::mismatch;
use super::{EncodeError, Fields, Kind, Plan};
use crate::Value;

/// A head this small is taken on trust when memory is reserved. A larger one may be a huge fixed
/// array for which no values were given.
const TRUSTED_HEAD: usize = 4096;

/// `prefix` and then the encoding of `values`, in one allocation.
#[inline]
pub(crate) fn encode_with_prefix(
    prefix: &[u8],
    fields: &Fields,
    values: &[Value],
) -> Result<Vec<u8>, EncodeError> {
    let size = match fields.dynamic || fields.head > TRUSTED_HEAD {
        true => members_size(fields, values),
        false => fields.head,
    };
    let mut out = Vec::with_capacity(prefix.len() + size);
    if !prefix.is_empty() {
        out.extend_from_slice(prefix);
    }
    members(fields, values, &mut out)?;
    Ok(out)
}

fn members_size(fields: &Fields, values: &[Value]) -> usize {
    let pairs = fields.members.iter().zip(values);
    pairs.map(|(member, value)| size(&member.plan, value)).sum()
}

/// The bytes of a value with its offset, if it has one. Only a guide, if the value is wrong.
#[inline(always)]
fn size(plan: &Plan, value: &Value) -> usize {
    if !plan.dynamic && plan.head <= TRUSTED_HEAD {
        return plan.head;
    }
    match value {
        Value::Bytes(bytes) => 64 + bytes.len().next_multiple_of(32),
        Value::String(text) => 64 + text.len().next_multiple_of(32),
        _ => nested_size(plan, value),
    }
}

fn nested_size(plan: &Plan, value: &Value) -> usize {
    let offset = if plan.dynamic { 32 } else { 0 };
    let sum =
        |element, items: &[Value]| items.iter().map(|item| size(element, item)).sum::<usize>();
    match (&plan.kind, value) {
        (Kind::Array(element), Value::Array(items)) => offset + 32 + sum(element, items),
        (Kind::FixedArray(element, _), Value::Array(items)) => offset + sum(element, items),
        (Kind::Tuple(fields), Value::Tuple(values)) => offset + members_size(fields, values),
        _ => 0,
    }
}

#[inline(always)]
fn encode(plan: &Plan, value: &Value, out: &mut Vec<u8>) -> Result<(), EncodeError> {
    match (&plan.kind, value) {
        (Kind::Word(word), _) => {
            out.extend_from_slice(&[0; 32]);
            return out
                .last_chunk_mut()
                .map_or(Ok(()), |last| word.fill(value, last));
        }
        (Kind::Bytes, Value::Bytes(bytes)) => counted(bytes, out),
        (Kind::String, Value::String(text)) => counted(text.as_bytes(), out),
        _ => return nested(plan, value, out),
    }
    Ok(())
}

fn nested(plan: &Plan, value: &Value, out: &mut Vec<u8>) -> Result<(), EncodeError> {
    match (&plan.kind, value) {
        (Kind::Array(element), Value::Array(list)) => {
            out.extend_from_slice(&count(list.len()));
            items(element, list, out)
        }
        (Kind::FixedArray(element, length), Value::Array(list)) if list.len() == *length => {
            items(element, list, out)
        }
        (Kind::Tuple(fields), Value::Tuple(values)) => members(fields, values, out),
        _ => Err(type_mismatch(plan, value)),
    }
}

#[inline(always)]
fn members(fields: &Fields, values: &[Value], out: &mut Vec<u8>) -> Result<(), EncodeError> {
    if values.len() != fields.members.len() {
        return Err(wrong_count(fields.members.len(), values.len(), "values"));
    }
    let start = out.len();
    let pairs = || fields.members.iter().zip(values).enumerate();
    for (index, (member, value)) in pairs() {
        if member.plan.dynamic {
            out.extend_from_slice(&[0; 32]);
        } else if let Err(error) = encode(&member.plan, value, out) {
            return Err(error.within(|path| path.in_member(&member.name, index)));
        }
    }
    if !fields.dynamic {
        return Ok(());
    }
    let mut head = start;
    for (index, (member, value)) in pairs() {
        if member.plan.dynamic {
            point_to_end(out, head, start);
            if let Err(error) = encode(&member.plan, value, out) {
                return Err(error.within(|path| path.in_member(&member.name, index)));
            }
        }
        head += member.plan.head;
    }
    Ok(())
}

#[inline(always)]
fn items(element: &Plan, list: &[Value], out: &mut Vec<u8>) -> Result<(), EncodeError> {
    let start = out.len();
    if element.dynamic {
        out.resize(start + 32 * list.len(), 0);
    }
    for (index, item) in list.iter().enumerate() {
        if element.dynamic {
            point_to_end(out, start + 32 * index, start);
        }
        if let Err(error) = encode(element, item, out) {
            return Err(error.within(|path| path.in_item(index)));
        }
    }
    Ok(())
}

/// Fills the offset at `head`, which counts from `start`, with the place where `out` ends.
#[inline(always)]
fn point_to_end(out: &mut [u8], head: usize, start: usize) {
    let offset = (out.len() - start) as u64;
    out[head + 24..head + 32].copy_from_slice(&offset.to_be_bytes());
}

#[inline(always)]
fn count(length: usize) -> [u8; 32] {
    let mut word = [0; 32];
    word[24..].copy_from_slice(&(length as u64).to_be_bytes());
    word
}

#[inline(always)]
fn counted(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(&count(bytes.len()));
    padded(bytes, out);
}

#[inline(always)]
fn padded(bytes: &[u8], out: &mut Vec<u8>) {
    let (words, rest) = bytes.as_chunks::<32>();
    out.extend_from_slice(words.as_flattened());
    if !rest.is_empty() {
        let end = out.len();
        out.extend_from_slice(&[0; 32]);
        out[end..end + rest.len()].copy_from_slice(rest);
    }
}

/// Every part of a value in place, padded to words, with no offset or length. An indexed array
/// or struct is hashed in this form.
pub(crate) fn encode_padded(
    plan: &Plan,
    value: &Value,
    out: &mut Vec<u8>,
) -> Result<(), EncodeError> {
    match (&plan.kind, value) {
        (Kind::Word(word), _) => out.extend_from_slice(&word.encode(value)?),
        (Kind::Bytes, Value::Bytes(bytes)) => padded(bytes, out),
        (Kind::String, Value::String(text)) => padded(text.as_bytes(), out),
        (Kind::FixedArray(_, length), Value::Array(list)) if list.len() != *length => {
            return Err(type_mismatch(plan, value));
        }
        (Kind::Array(element) | Kind::FixedArray(element, _), Value::Array(list)) => {
            for (index, item) in list.iter().enumerate() {
                encode_padded(element, item, out).map_err(|e| e.within(|p| p.in_item(index)))?;
            }
        }
        (Kind::Tuple(fields), Value::Tuple(values)) if values.len() == fields.members.len() => {
            for (index, (member, value)) in fields.members.iter().zip(values).enumerate() {
                encode_padded(&member.plan, value, out)
                    .map_err(|error| error.within(|path| path.in_member(&member.name, index)))?;
            }
        }
        _ => return Err(type_mismatch(plan, value)),
    }
    Ok(())
}

#[cold]
fn type_mismatch(plan: &Plan, value: &Value) -> EncodeError {
    match (&plan.kind, value) {
        (Kind::FixedArray(_, length), Value::Array(list)) => {
            wrong_count(*length, list.len(), "items")
        }
        (Kind::Tuple(fields), Value::Tuple(list)) => {
            wrong_count(fields.members.len(), list.len(), "values")
        }
        (Kind::Unusable(reason), _) => EncodeError::new(reason),
        (Kind::Word(word), _) => mismatch(word.ty(), value),
        (Kind::Bytes, _) => mismatch("bytes", value),
        (Kind::String, _) => mismatch("a string", value),
        (Kind::Array(_) | Kind::FixedArray(..), _) => mismatch("an array", value),
        (Kind::Tuple(_), _) => mismatch("a tuple", value),
    }
}

#[cold]
fn wrong_count(expected: usize, found: usize, what: &str) -> EncodeError {
    EncodeError::new(format!("expected {expected} {what}, found {found}"))
}
