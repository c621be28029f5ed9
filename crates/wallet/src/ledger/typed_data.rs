//! Typed data, field by field, so that the device hashes it and can show it.

use abide_abi::{Param, Type, TypedData, Value};
use serde_json::Value as Json;

use super::apdu::{MAX_CHUNK, command};

const DEFINE: u8 = 0x1a;
const GIVE: u8 = 0x1c;
// The second parameter says what a command holds.
const STRUCT_NAME: u8 = 0x00;
const ARRAY_LENGTH: u8 = 0x0f;
const FIELD: u8 = 0xff;
// The flags of a field's type.
const IS_ARRAY: u8 = 0x80;
const HAS_SIZE: u8 = 0x40;

/// The commands that define the types, and those that then give the domain and the message.
pub(super) struct Fields {
    pub(super) definitions: Vec<Vec<u8>>,
    pub(super) values: Vec<Vec<u8>>,
}

impl Fields {
    /// `None` if the protocol cannot carry `data`: it has an array of more than 255 items, a value
    /// of 64 KiB, a definition longer than one command, or a fixed-point type.
    pub(super) fn new(data: &TypedData) -> Option<Self> {
        let json = data.to_json();
        let types = &json["types"];
        let mut fields = Self {
            definitions: Vec::new(),
            values: Vec::new(),
        };
        for name in types.as_object()?.keys() {
            fields
                .definitions
                .push(single(DEFINE, STRUCT_NAME, name.as_bytes())?);
            for (name, ty) in members(types, name)? {
                fields
                    .definitions
                    .push(single(DEFINE, FIELD, &definition(name, ty)?)?);
            }
        }
        for (root, value) in [
            ("EIP712Domain", data.domain()),
            (data.primary_type(), data.message()),
        ] {
            fields
                .values
                .push(single(GIVE, STRUCT_NAME, root.as_bytes())?);
            fields.give(types, root, value)?;
        }
        Some(fields)
    }

    /// `TypedData` has checked the value against its type, and bounded its depth.
    fn give(&mut self, types: &Json, ty: &str, value: &Json) -> Option<()> {
        if let Some((element, _)) = ty.rsplit_once('[') {
            let items = value.as_array()?;
            let length = u8::try_from(items.len()).ok()?;
            self.values.push(single(GIVE, ARRAY_LENGTH, &[length])?);
            return items
                .iter()
                .try_for_each(|item| self.give(types, element, item));
        }
        let Some(ty) = Type::elementary(ty) else {
            let mut members = members(types, ty)?.into_iter();
            return members.try_for_each(|(name, ty)| self.give(types, ty, &value[name]));
        };
        let bytes = raw_value(ty, value)?;
        let payload = [&u16::try_from(bytes.len()).ok()?.to_be_bytes()[..], &bytes].concat();
        let mut chunks = payload.chunks(MAX_CHUNK).peekable();
        while let Some(chunk) = chunks.next() {
            let is_partial = chunks.peek().is_some();
            self.values
                .push(command(GIVE, [is_partial.into(), FIELD], chunk));
        }
        Some(())
    }
}

fn single(instruction: u8, content: u8, data: &[u8]) -> Option<Vec<u8>> {
    (data.len() <= MAX_CHUNK).then(|| command(instruction, [0, content], data))
}

/// The name and type of each of a struct's fields.
fn members<'a>(types: &'a Json, name: &str) -> Option<Vec<(&'a str, &'a str)>> {
    let fields = types[name].as_array()?.iter();
    fields
        .map(|field| field["name"].as_str().zip(field["type"].as_str()))
        .collect()
}

fn definition(name: &str, ty: &str) -> Option<Vec<u8>> {
    let counted = |text: &str| Some([&[u8::try_from(text.len()).ok()?], text.as_bytes()].concat());
    let mut parts = ty.split('[');
    let core = parts.next()?;
    let mut bytes = match Type::elementary(core) {
        None => [vec![0], counted(core)?].concat(),
        Some(Type::Int(bits)) => vec![1 | HAS_SIZE, u8::try_from(bits / 8).ok()?],
        Some(Type::Uint(bits)) => vec![2 | HAS_SIZE, u8::try_from(bits / 8).ok()?],
        Some(Type::Address) => vec![3],
        Some(Type::Bool) => vec![4],
        Some(Type::String) => vec![5],
        Some(Type::FixedBytes(size)) => vec![6 | HAS_SIZE, size],
        Some(Type::Bytes) => vec![7],
        Some(_) => return None,
    };
    let levels: Vec<&str> = parts.map(|level| level.trim_end_matches(']')).collect();
    if !levels.is_empty() {
        *bytes.first_mut()? |= IS_ARRAY;
        bytes.push(levels.len().try_into().ok()?);
    }
    for length in levels {
        match length {
            "" => bytes.push(0),
            fixed => bytes.extend([1, fixed.parse::<u8>().ok()?]),
        }
    }
    Some([bytes, counted(name)?].concat())
}

/// A number has no leading zeros, and a negative one is as wide as its type.
fn raw_value(ty: Type, json: &Json) -> Option<Vec<u8>> {
    let param = Param::from(ty);
    let value = param.value_from_json(&json.to_string(), &()).ok()?;
    let number = match (param.ty(), value) {
        (Type::Int(bits), Value::Int(number)) if number.is_negative() => {
            let word = number.to_be_bytes::<32>();
            return Some(word.get(32 - usize::from(bits / 8)..)?.to_vec());
        }
        (_, Value::Int(number)) => number.unsigned_abs(),
        (_, Value::Uint(number)) => number,
        (_, Value::Bool(flag)) => return Some(vec![flag.into()]),
        (_, Value::Address(address)) => return Some(address.to_vec()),
        (_, Value::String(text)) => return Some(text.into_bytes()),
        (_, other) => return other.as_bytes().map(<[u8]>::to_vec),
    };
    Some(match number.is_zero() {
        true => vec![0],
        false => number.to_be_bytes_trimmed_vec(),
    })
}
