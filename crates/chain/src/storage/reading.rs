//! From a place to what it holds.

use std::cell::Cell;

use abide_abi::{Param, Params, Reading, StorageKind, Type, Value};
use abide_primitives::{B256, U256};

use super::place::{Place, param};
use super::{MAX_DEPTH, Result, StorageError, Stored, Words};

/// For each item that one array may show, how many values a whole reading may have, and how many
/// words a string. Arrays of arrays would otherwise multiply without bound.
const ALLOWANCE: usize = 128;

pub(super) struct Reader<'a> {
    words: &'a Words<'a>,
    most: usize,
    left: Cell<usize>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(words: &'a Words<'a>, most: usize) -> Self {
        Self {
            words,
            most,
            left: Cell::new(most.max(1).saturating_mul(ALLOWANCE)),
        }
    }

    pub(super) fn read(&self, place: &Place<'_>, depth: usize) -> Result<Stored> {
        // A struct is read whole, so a layout whose structs multiply must be stopped here.
        if depth > MAX_DEPTH || depth > 8 && self.left.get() == 0 {
            return Err(StorageError::Layout(format!(
                "{} is nested too deep to read whole",
                place.path
            )));
        }
        self.left.set(self.left.get().saturating_sub(1));
        let header = || (self.words)(place.slot);
        let (base, length) = match place.ty.kind() {
            StorageKind::Array { base } => (base, header()?.into()),
            StorageKind::FixedArray { base, length } => (base, *length),
            StorageKind::Bytes => return self.bytes(place, header()?),
            StorageKind::Mapping { .. } => return Ok(Stored::Mapping),
            StorageKind::Struct(members) => {
                let members = members.iter().map(|m| {
                    Ok((
                        m.name().to_owned(),
                        self.read(&place.member(m)?, depth + 1)?,
                    ))
                });
                return members.collect::<Result<_>>().map(Stored::Struct);
            }
            _ => return value(place, header()?),
        };
        if place.is_length {
            return Ok(count(length));
        }
        let indexes =
            (0..self.most.min(length.saturating_to())).take_while(|_| self.left.get() > 0);
        let items =
            indexes.map(|index| self.read(&place.item(base, U256::from(index))?, depth + 1));
        Ok(Stored::Array(items.collect::<Result<_>>()?, length))
    }

    /// Up to 31 bytes lie in the slot with twice their length. More lie elsewhere, and the slot
    /// has twice their length plus one. Vyper keeps the plain length, and the bytes after it.
    fn bytes(&self, place: &Place<'_>, header: B256) -> Result<Stored> {
        let word = U256::from_be_bytes(header.0);
        let is_long = place.ty.is_vyper() || header[31] % 2 == 1;
        let (length, is_valid) = match is_long {
            _ if place.ty.is_vyper() => (word, word < place.ty.size()),
            true => (word >> 1, word >= U256::from(64)),
            false => (U256::from(header[31] / 2), header[31] < 64),
        };
        if !is_valid {
            return Err(StorageError::Layout(format!(
                "{} holds {header}, which is no string or bytes",
                place.path
            )));
        }
        if place.is_length {
            return Ok(count(length));
        }
        let wanted = length
            .saturating_to::<usize>()
            .min(self.most.max(1).saturating_mul(32 * ALLOWANCE));
        let mut bytes = if is_long { Vec::new() } else { header.to_vec() };
        while bytes.len() < wanted {
            bytes.extend((self.words)(
                place.data_slot().wrapping_add(U256::from(bytes.len() / 32)),
            )?);
        }
        bytes.truncate(wanted);
        Ok(match (place.ty.abi_type(), str::from_utf8(&bytes)) {
            _ if U256::from(wanted) < length => Stored::Start(bytes, length),
            (Some(Type::String), Ok(text)) => Stored::Value(Type::String.into(), text.into()),
            _ => Stored::Value(Type::Bytes.into(), Value::Bytes(bytes)),
        })
    }
}

fn count(length: U256) -> Stored {
    Stored::Value(Type::Uint(256).into(), length.into())
}

/// The bytes of a slot that a place takes, which for all but value types is the whole.
pub(super) fn span(place: &Place<'_>) -> Result<std::ops::Range<usize>> {
    let size = place.ty.size().saturating_to::<usize>().min(32);
    let end = 32usize
        .checked_sub(place.offset.into())
        .filter(|&end| end >= size && size > 0);
    let end =
        end.ok_or_else(|| StorageError::Layout(format!("{} does not fit its slot", place.path)))?;
    Ok(end - size..end)
}

fn value(place: &Place<'_>, word: B256) -> Result<Stored> {
    let bytes = &word[span(place)?];
    // Storage packs a value into its own bytes; padded as the ABI pads it, the codec can read it.
    let typed = param(place.ty).and_then(|param| {
        let mut padded = B256::left_padding_from(bytes);
        match param.ty() {
            Type::FixedBytes(_) | Type::Function => padded = B256::right_padding_from(bytes),
            Type::Int(_) | Type::Fixed { .. } if bytes[0] >= 0x80 => {
                padded[..32 - bytes.len()].fill(0xff)
            }
            _ => {}
        }
        let value = Params::from(vec![param.clone()])
            .decode(padded.as_slice(), Reading::Strict)
            .ok()?;
        Some(Stored::Value(param, value.into_vec().pop()?))
    });
    Ok(typed.unwrap_or_else(|| Stored::Value(Param::from(Type::Bytes), bytes.into())))
}
