//! A call in its readable form: a method, and a string for each of its values.
//!
//! Only what the Builder itself reads is taken, so that both give a file the same calldata.

use abide_abi::{Function, Param, Type, Value};
use abide_primitives::{Bytes, Selector, excerpt};
use serde_json::json;
use serde_json::value::RawValue;

use crate::FormatError;
use crate::fields::{self, Fields, Result, fault};

pub(super) struct Method(Function);

impl Method {
    /// Reads `contractMethod`. `receive` and `fallback` are no methods, and have no calldata.
    pub(super) fn read(json: &RawValue) -> Result<Option<Self>> {
        let mut method = Fields::read(json)?;
        let name: String = method.required("name", fields::deserialize)?;
        let inputs: Option<Vec<Param>> = method.optional("inputs", fields::deserialize)?;
        if matches!(name.as_str(), "receive" | "fallback") {
            return Ok(None);
        }
        let entry = json!({"type": "function", "name": name, "inputs": inputs.unwrap_or_default()});
        match serde_json::from_str(&entry.to_string()).map_err(fault)? {
            abide_abi::Fragment::Function(function) => Ok(Some(Self(function))),
            _ => Err(fault("it is no function")),
        }
    }

    pub(super) fn signature(&self) -> &str {
        self.0.signature()
    }

    pub(super) fn selector(&self) -> Selector {
        self.0.selector()
    }

    /// The calldata for `contractInputsValues`, where an unnamed input goes by its index.
    pub(super) fn encode(&self, mut values: Option<Fields<'_>>) -> Result<Bytes> {
        let mut arguments = Vec::new();
        for (index, input) in self.0.inputs().iter().enumerate() {
            let name = match input.name() {
                "" => index.to_string(),
                name => name.to_owned(),
            };
            arguments.push(match &mut values {
                Some(values) => values.required(&name, |json| read_json(input.ty(), json))?,
                None => return Err(FormatError::new(name, "it is missing")),
            });
        }
        Ok(self.0.encode_call(&arguments).map_err(fault)?.into())
    }
}

fn read_json(ty: &Type, json: &RawValue) -> Result<Value> {
    if json.get() == "null" {
        return Err(fault("it is null"));
    }
    read(ty, &fields::text(json)?)
}

fn read(ty: &Type, written: &str) -> Result<Value> {
    let text = written.trim();
    let scalar = |text| {
        Param::from(ty.clone())
            .parse_value(text, &())
            .map_err(fault)
    };
    let expected = |what| fault(format_args!("expected {what}, found {}", excerpt(text)));
    match ty {
        Type::String => Ok(Value::String(written.to_owned())),
        Type::Bool => match text.to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(Value::Bool(true)),
            "false" | "0" => Ok(Value::Bool(false)),
            _ => Err(expected("true, false, 1 or 0")),
        },
        Type::Uint(_) | Type::Int(_) => {
            let number = text.trim_matches(['"', '\'']);
            match fields::is_whole_number(number.strip_prefix('-').unwrap_or(number)) {
                true => scalar(number),
                false => Err(expected("a whole number in digits")),
            }
        }
        Type::Array(item) | Type::FixedArray(item, _) => read_array(item, text).map(Value::Array),
        Type::Tuple(members) => read_tuple(members, text).map(Value::Tuple),
        Type::Address => Ok(abide_primitives::address::parse(text)
            .map_err(fault)?
            .into()),
        _ if text.starts_with("0x") => scalar(text),
        _ => Err(expected("hex that starts with 0x")),
    }
}

fn read_array(item: &Type, text: &str) -> Result<Vec<Value>> {
    let json = serde_json::from_str::<&RawValue>(text);
    if json.is_ok() || matches!(item.innermost(), Type::String | Type::Tuple(_)) {
        return fields::items(json.map_err(fault)?, |json| read_json(item, json));
    }
    // Items of other types need no quotes, and hold no commas or brackets of their own.
    let inside = text.strip_prefix('[').and_then(|t| t.strip_suffix(']'));
    let inside = inside.ok_or_else(|| fault("expected an array in [brackets]"))?;
    let mut depth = 0isize;
    let items = inside.split(|c| {
        depth += isize::from(c == '[') - isize::from(c == ']');
        c == ',' && depth == 0
    });
    let read = |(index, text): (usize, &str)| {
        read(item, text.trim().trim_matches(['"', '\'']))
            .map_err(|error| error.within(format_args!("[{index}]")))
    };
    items.enumerate().map(read).collect()
}

fn read_tuple(members: &[Param], text: &str) -> Result<Vec<Value>> {
    let json = serde_json::from_str::<&RawValue>(text).map_err(fault)?;
    if text.starts_with('{') {
        let mut values = Fields::read(json)?;
        let read = |member: &Param| values.required(member.name(), |j| read_json(member.ty(), j));
        return members.iter().map(read).collect();
    }
    let mut rest = members.iter();
    let miscounted = || fault(format_args!("expected {} values", members.len()));
    let values = fields::items(json, |json| {
        read_json(rest.next().ok_or_else(miscounted)?.ty(), json)
    })?;
    rest.next().map_or(Ok(values), |_| Err(miscounted()))
}
