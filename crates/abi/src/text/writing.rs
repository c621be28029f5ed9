//! Values as text for a person, and as JSON.

use std::fmt::{self, Display, Formatter};

use abide_primitives::hex;
use abide_primitives::units::{self, Unit};
use serde_json::Value as Json;

use crate::param::all_named;
use crate::{Param, Type, Value, Values};

impl Param {
    /// A value as [`parse_value`](Self::parse_value) reads it back: a string bare, and quoted
    /// inside brackets; an enum by its member's name. Nothing is escaped for a terminal.
    pub fn to_text(&self, value: &Value) -> String {
        match value {
            Value::String(text) => text.clone(),
            _ => fmt::from_fn(|f| write(f, Some(self), value)).to_string(),
        }
    }

    /// A value as JSON: numbers as decimal strings, addresses checksummed, bytes in lower case, and
    /// a tuple as an object if all its members have names of their own.
    pub fn to_json(&self, value: &Value) -> Json {
        match (value, self.ty().innermost()) {
            (Value::Bool(flag), _) => Json::Bool(*flag),
            (Value::String(text), _) => text.as_str().into(),
            (Value::Array(items), _) => items.iter().map(|item| self.to_json(item)).collect(),
            (Value::Tuple(values), Type::Tuple(members)) => list_json(members, values),
            _ => value.to_string().into(),
        }
    }
}

impl Values {
    /// The values as a JSON object if all their parameters have names of their own, and otherwise
    /// as an array. See [`Param::to_json`].
    pub fn to_json(&self) -> Json {
        list_json(self.params(), self)
    }
}

/// `to: 0x…, amount: 5, note: "x"`.
impl Display for Values {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_members(f, self.params(), self, true)
    }
}

/// The value with no help from a type: tuples by position, and strings quoted.
impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write(f, None, self)
    }
}

fn list_json(params: &[Param], values: &[Value]) -> Json {
    let pairs = params.iter().zip(values);
    if all_named(params) {
        return pairs
            .map(|(param, value)| (param.name(), param.to_json(value)))
            .collect();
    }
    pairs.map(|(param, value)| param.to_json(value)).collect()
}

/// `param` describes the value, or the array that it is an item of.
fn write(f: &mut Formatter<'_>, param: Option<&Param>, value: &Value) -> fmt::Result {
    match value {
        Value::Address(address) => write!(f, "{address}"),
        Value::Bool(flag) => write!(f, "{flag}"),
        Value::Uint(number) => {
            let members = param.and_then(Param::enum_members);
            match members.and_then(|members| members.get(usize::try_from(number).ok()?)) {
                Some(member) => f.write_str(member),
                None => write!(f, "{number}"),
            }
        }
        Value::Int(number) => write!(f, "{number}"),
        Value::Fixed(number, decimals) => {
            f.write_str(&units::format_signed(*number, Unit::new(*decimals)))
        }
        Value::Ufixed(number, decimals) => {
            f.write_str(&units::format(*number, Unit::new(*decimals)))
        }
        Value::String(text) => write!(f, "{}", Json::from(text.as_str())),
        Value::FixedBytes(..) | Value::Bytes(_) | Value::Function(_) | Value::Hash(_) => {
            f.write_str(&hex::encode(value.as_bytes().unwrap_or_default()))
        }
        Value::Array(items) => {
            f.write_str("[")?;
            for (index, item) in items.iter().enumerate() {
                f.write_str(if index > 0 { ", " } else { "" })?;
                write(f, param, item)?;
            }
            f.write_str("]")
        }
        Value::Tuple(values) => {
            let members = match param.map(|param| param.ty().innermost()) {
                Some(Type::Tuple(members)) => members.as_slice(),
                _ => &[],
            };
            let named = all_named(members);
            f.write_str(if named { "{" } else { "(" })?;
            write_members(f, members, values, named)?;
            f.write_str(if named { "}" } else { ")" })
        }
    }
}

fn write_members(
    f: &mut Formatter<'_>,
    params: &[Param],
    values: &[Value],
    named: bool,
) -> fmt::Result {
    for (index, value) in values.iter().enumerate() {
        f.write_str(if index > 0 { ", " } else { "" })?;
        let param = params.get(index);
        if let Some(name) = param
            .map(Param::name)
            .filter(|name| named && !name.is_empty())
        {
            write!(f, "{name}: ")?;
        }
        write(f, param, value)?;
    }
    Ok(())
}
