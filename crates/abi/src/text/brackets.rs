//! Arrays and tuples. One reader, led by the type, takes brackets, JSON and any mixture.

use std::borrow::Cow;
use std::collections::HashMap;

use abide_primitives::excerpt;
use abide_primitives::text::decode_file;

use super::call::{self, NestedCall};
use super::{Resolver, ValueError, scalar};
use crate::param::all_named;
use crate::ty::MAX_DEPTH;
use crate::{Param, Type, Value, closest};

type Result<T> = std::result::Result<T, ValueError>;

pub(super) struct Reader<'a> {
    rest: &'a str,
    resolver: &'a dyn Resolver,
    /// Only what was typed may name a file. Someone else's JSON must not pull one into calldata.
    may_read_files: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, resolver: &'a dyn Resolver, may_read_files: bool) -> Self {
        Self {
            rest: text,
            resolver,
            may_read_files,
        }
    }

    /// Reads a whole command-line argument.
    pub(super) fn argument(
        param: &Param,
        text: &'a str,
        resolver: &'a dyn Resolver,
    ) -> Result<Value> {
        let (ty, members) = (param.ty(), param.enum_members());
        let reader = Self::new(text, resolver, true);
        match (ty, text.strip_prefix('@')) {
            (Type::String, _) => Ok(Value::String(text.to_owned())),
            (_, Some(path)) if takes_file(ty) => reader.file(ty, members, path, 0),
            (Type::Array(_) | Type::FixedArray(..) | Type::Tuple(_), _) => {
                reader.whole(ty, members, 0)
            }
            (Type::Bytes, _) if text.starts_with(call::PREFIX) => reader.whole(ty, members, 0),
            _ => scalar::parse(ty, members, text, resolver),
        }
    }

    /// Reads a whole JSON document.
    pub(super) fn document(
        param: &Param,
        text: &'a str,
        resolver: &'a dyn Resolver,
    ) -> Result<Value> {
        let reader = Self::new(text, resolver, false);
        reader.whole(param.ty(), param.enum_members(), 0)
    }

    /// Reads the arguments of a nested call, whose parentheses hold all of the text.
    pub(super) fn arguments(mut self, params: &[Param], depth: usize) -> Result<Vec<Value>> {
        self.by_position(params, depth)
    }

    fn whole(mut self, ty: &Type, members: Option<&[String]>, depth: usize) -> Result<Value> {
        let value = self.value(ty, members, depth)?;
        match self.rest.trim() {
            "" => Ok(value),
            _ => Err(self.expected("the end")),
        }
    }

    fn file(
        &self,
        ty: &Type,
        members: Option<&[String]>,
        path: &str,
        depth: usize,
    ) -> Result<Value> {
        let content = self.resolver.file(path).map_err(ValueError::new)?;
        if matches!(ty, Type::Bytes | Type::FixedBytes(_)) {
            return scalar::from_file(ty, content);
        }
        let text =
            decode_file(&content).map_err(|error| ValueError::new(format!("{path}: {error}")))?;
        let reader = Reader::new(&text, self.resolver, false);
        reader.whole(ty, members, depth)
    }

    fn value(&mut self, ty: &Type, members: Option<&[String]>, depth: usize) -> Result<Value> {
        if depth > MAX_DEPTH {
            return Err(ValueError::new(format!(
                "the value is nested past the limit of {MAX_DEPTH}"
            )));
        }
        if self.may_read_files && takes_file(ty) && self.eat('@') {
            let path = self.bare(&[])?;
            return self.file(ty, members, path, depth);
        }
        match ty {
            Type::Array(element) => self.items(element, members, depth).map(Value::Array),
            Type::FixedArray(element, length) => match self.items(element, members, depth)? {
                items if items.len() == *length => Ok(Value::Array(items)),
                items => Err(ValueError::new(format!(
                    "expected {length} items, found {}",
                    items.len()
                ))),
            },
            Type::Tuple(fields) if self.eat('{') => self.by_name(fields, depth).map(Value::Tuple),
            Type::Tuple(fields) => self.by_position(fields, depth).map(Value::Tuple),
            Type::String => Ok(Value::String(self.text(&[])?.into_owned())),
            Type::Bytes => self.bytes(depth),
            Type::Uint(_) | Type::Int(_) | Type::Fixed { .. } | Type::Decimal
                if self.is_at_thousands() =>
            {
                Err(ValueError::new(
                    "a comma before a leading zero could mean thousands or another item; write 1_000, or 1, 0",
                ))
            }
            _ => scalar::parse(ty, members, &self.text(&[])?, self.resolver),
        }
    }

    /// Reads `bytes`. A call needs no quotes in spite of its brackets, but JSON gives it some.
    fn bytes(&mut self, depth: usize) -> Result<Value> {
        if let Some(text) = self.rest.trim_start().strip_prefix(call::PREFIX) {
            let call;
            (call, self.rest) = NestedCall::read(text, depth, self.may_read_files)?;
            let calldata = self.resolver.calldata(&call);
            return calldata.map(Value::Bytes).map_err(ValueError::new);
        }
        let text = self.text(&[])?;
        match text.starts_with(call::PREFIX) {
            true => Reader::new(&text, self.resolver, false).whole(&Type::Bytes, None, depth),
            false => scalar::parse(&Type::Bytes, None, &text, self.resolver),
        }
    }

    /// Whether a number like `1,000` or `2,500,000` comes next. Read as a list, it would be items
    /// that nobody writes so, such as `000`. `1,500` cannot be told from two items, and is them.
    fn is_at_thousands(&self) -> bool {
        let digits = self.rest.trim_start().trim_start_matches(['-', '+']);
        let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        after.len() < digits.len()
            && matches!(after.as_bytes(), [b',', b'0', b'0'..=b'9', b'0'..=b'9', rest @ ..]
                if !rest.first().is_some_and(u8::is_ascii_digit))
    }

    fn items(
        &mut self,
        element: &Type,
        members: Option<&[String]>,
        depth: usize,
    ) -> Result<Vec<Value>> {
        if !self.eat('[') {
            return Err(self.expected("an array in [brackets]"));
        }
        let mut items = Vec::new();
        while self.more(']', items.len())? {
            let item = self.value(element, members, depth + 1);
            items.push(item.map_err(|error| error.within(|path| path.in_item(items.len())))?);
        }
        Ok(items)
    }

    fn by_position(&mut self, fields: &[Param], depth: usize) -> Result<Vec<Value>> {
        let close = match () {
            () if self.eat('(') => ')',
            () if self.eat('[') => ']',
            () => return Err(self.expected(&format!("({})", listed(fields)))),
        };
        let mut values = Vec::with_capacity(fields.len());
        while self.more(close, values.len())? {
            let Some(field) = fields.get(values.len()) else {
                return Err(ValueError::new(format!(
                    "there are more values than fields: ({})",
                    listed(fields)
                )));
            };
            let after_name = self.rest.trim_start().strip_prefix(field.name());
            if *field.ty() == Type::String
                && !field.name().is_empty()
                && after_name.is_some_and(|rest| rest.starts_with(':'))
            {
                return Err(ValueError::new(format!(
                    "`{}:` could be a field's name or text; put names in {{braces}}, and such text in quotes",
                    field.name()
                )));
            }
            values.push(self.member(field, values.len(), depth)?);
        }
        match fields.get(values.len()) {
            Some(field) => Err(missing(field, values.len())),
            None => Ok(values),
        }
    }

    fn by_name(&mut self, fields: &[Param], depth: usize) -> Result<Vec<Value>> {
        if !fields.is_empty() && !all_named(fields) {
            return Err(ValueError::new(
                "some fields have no name, or share one, so give the values in order, in (parentheses)",
            ));
        }
        let mut values: Vec<Option<Value>> = vec![None; fields.len()];
        let places: HashMap<&str, usize> = fields.iter().map(Param::name).zip(0..).collect();
        let mut count = 0;
        while self.more('}', count)? {
            let name = self.text(&[':'])?;
            let Some(&index) = places.get(&*name) else {
                let near = closest(&name, fields.iter().map(Param::name));
                let help = near.map_or(format!("the fields are {}", listed(fields)), |n| {
                    format!("did you mean `{n}`?")
                });
                return Err(ValueError::new(format!(
                    "there is no field {}; {help}",
                    excerpt(&name)
                )));
            };
            if !self.eat(':') {
                return Err(self.expected("`:`"));
            }
            let value = self.member(&fields[index], index, depth)?;
            if values[index].replace(value).is_some() {
                return Err(ValueError::new(format!(
                    "the field `{name}` is given twice"
                )));
            }
            count += 1;
        }
        let slots = fields.iter().zip(values).enumerate();
        slots
            .map(|(index, (field, slot))| slot.ok_or_else(|| missing(field, index)))
            .collect()
    }

    fn member(&mut self, field: &Param, index: usize, depth: usize) -> Result<Value> {
        let value = self.value(field.ty(), field.enum_members(), depth + 1);
        value.map_err(|error| error.within(|path| path.in_member(field.name(), index)))
    }

    /// Whether another item follows the `count` so far, or `close` ends the list.
    fn more(&mut self, close: char, count: usize) -> Result<bool> {
        if self.eat(close) {
            return Ok(false);
        }
        if count > 0 && !self.eat(',') {
            return Err(self.expected(&format!("`,` or `{close}`")));
        }
        Ok(true)
    }

    /// A JSON string, or bare text up to a comma, a bracket or one of `ends`.
    fn text(&mut self, ends: &[char]) -> Result<Cow<'a, str>> {
        self.rest = self.rest.trim_start();
        if !self.rest.starts_with('"') {
            return self.bare(ends).map(Cow::Borrowed);
        }
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let text = strings.next().transpose();
        let text = text.map_err(|error| {
            ValueError::new(format!("the quoted string is not valid JSON: {error}"))
        })?;
        self.rest = &self.rest[strings.byte_offset()..];
        Ok(text.unwrap_or_default().into())
    }

    fn bare(&mut self, ends: &[char]) -> Result<&'a str> {
        let is_end = |c| ",\"()[]{}".contains(c) || ends.contains(&c);
        let (text, rest) = self
            .rest
            .split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        let text = text.trim();
        if text.is_empty() {
            return Err(self.expected("a value"));
        }
        // In each of these, what was meant is almost surely not the text as it stands.
        let is_doubtful = text == "null" || text.contains(['\'', '“', '”', '\n', '\r']);
        if is_doubtful || rest.starts_with(['"', '(', '[', '{']) {
            return Err(ValueError::new(format!(
                "{} needs quotes; text with a quote, comma, bracket or line break, and the word null, go in \"double quotes\"",
                excerpt(text)
            )));
        }
        self.rest = rest;
        Ok(text)
    }

    fn eat(&mut self, wanted: char) -> bool {
        let after = self.rest.trim_start().strip_prefix(wanted);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn expected(&self, what: &str) -> ValueError {
        match self.rest.trim() {
            "" => ValueError::new(format!("expected {what}, found the end")),
            found => ValueError::new(format!("expected {what}, found {}", excerpt(found))),
        }
    }
}

fn takes_file(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Bytes | Type::FixedBytes(_) | Type::Array(_) | Type::FixedArray(..) | Type::Tuple(_)
    )
}

fn listed(fields: &[Param]) -> String {
    fields
        .iter()
        .map(Param::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

fn missing(field: &Param, index: usize) -> ValueError {
    let error = ValueError::new(format!("this {} is missing", field.ty()));
    error.within(|path| path.in_member(field.name(), index))
}
