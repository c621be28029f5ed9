//! An argument with placeholders, split so that no cell can change its structure.

use abide_abi::{Param, Params, Type};

/// An argument as a command line gives it, in which `{name}` stands for the cell in that column and
/// `{1}` for the first cell. `{{name}}` is the text `{name}`.
#[derive(Clone, Debug)]
pub struct Template {
    pub(crate) parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    /// Brackets, commas, and values with no placeholder.
    Fixed(String),
    /// One value with placeholders in it.
    Value {
        pieces: Vec<Piece>,
        kind: Kind,
        is_nested: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Text(String),
    Cell(String),
}

/// What a value's type means for its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    String,
    Bytes,
    /// An array or a tuple.
    List,
    /// An address or a bool.
    Word,
    /// An argument inside `call:`, whose function is not known here.
    Unknown,
}

impl Kind {
    fn of(ty: Option<&Type>) -> Self {
        match ty {
            Some(Type::Uint(_) | Type::Int(_) | Type::Fixed { .. } | Type::Decimal) => Self::Number,
            Some(Type::String) => Self::String,
            Some(Type::Bytes | Type::FixedBytes(_) | Type::Function) => Self::Bytes,
            Some(Type::Array(_) | Type::FixedArray(..) | Type::Tuple(_)) => Self::List,
            Some(_) => Self::Word,
            None => Self::Unknown,
        }
    }
}

impl Template {
    /// Reads the template of a value of type `ty`. Whether the text fits the type shows only when a
    /// row's [argument](crate::Row::arguments) is parsed.
    pub fn new(ty: &Type, text: &str) -> Self {
        let kind = Kind::of(Some(ty));
        let mut template = Self { parts: Vec::new() };
        let is_one_cell = matches!(pieces(text.trim()).as_slice(), [Piece::Cell(_)]);
        if kind == Kind::List && !is_one_cell || kind == Kind::Bytes && text.starts_with("call:") {
            template.split(ty, text);
        } else {
            template.push(text, text, kind, false);
        }
        template
    }

    /// Reads one template for each parameter. Any text beyond them is left out.
    pub fn for_params(params: &Params, texts: &[impl AsRef<str>]) -> Vec<Self> {
        let pairs = params.iter().zip(texts);
        pairs
            .map(|(param, text)| Self::new(param.ty(), text.as_ref()))
            .collect()
    }

    /// Returns the names in its placeholders, in order.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.values()
            .flat_map(|(pieces, _)| pieces)
            .filter_map(|piece| match piece {
                Piece::Cell(name) => Some(name.as_str()),
                Piece::Text(_) => None,
            })
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = (&[Piece], Kind)> {
        self.parts.iter().filter_map(|part| match part {
            Part::Value { pieces, kind, .. } => Some((pieces.as_slice(), *kind)),
            Part::Fixed(_) => None,
        })
    }

    /// Adds a value that is written as `raw` and means `text`.
    fn push(&mut self, raw: &str, text: &str, kind: Kind, is_nested: bool) {
        let pieces = pieces(text);
        self.parts.push(match pieces.as_slice() {
            [] => Part::Fixed(raw.to_owned()),
            [Piece::Text(same)] if same == text => Part::Fixed(raw.to_owned()),
            _ => Part::Value {
                pieces,
                kind,
                is_nested,
            },
        });
    }

    /// Walks through brackets, keeping track of the type at each place.
    fn split(&mut self, whole: &Type, mut rest: &str) {
        // For each open bracket: its type, the item that comes next, and whether names are given.
        let mut open: Vec<(Option<&Type>, usize, bool)> = Vec::new();
        while let Some(next) = rest.chars().next() {
            let here = open
                .last()
                .map_or(Some(whole), |&(ty, at, _)| item(ty?, at));
            let mut length = next.len_utf8();
            match (next, open.last_mut()) {
                ('{', _) if placeholder(rest).is_some() => length = 0,
                ('[' | '(' | '{', _) => {
                    let list = here.filter(|_| Kind::of(here) == Kind::List);
                    open.push((list, if next == '{' { usize::MAX } else { 0 }, next == '{'));
                }
                (']' | ')' | '}', _) => drop(open.pop()),
                (',', Some((_, at, true))) => *at = usize::MAX,
                (',', Some((_, at, false))) => *at += 1,
                (',', None) => {}
                _ if next.is_whitespace() => {}
                (_, Some((ty, at @ usize::MAX, true))) => {
                    let name = rest.split(':').next().unwrap_or_default();
                    let bare = name.trim().trim_matches('"');
                    let mut all = ty.map(fields).unwrap_or_default().iter();
                    *at = all.position(|f| f.name() == bare).unwrap_or(usize::MAX - 1);
                    length = (name.len() + 1).min(rest.len());
                }
                _ => length = 0,
            }
            if length > 0 {
                self.parts.push(Part::Fixed(rest[..length].to_owned()));
            } else {
                let text;
                (length, text) = value_at(rest);
                self.push(&rest[..length], &text, Kind::of(here), true);
            }
            rest = &rest[length..];
        }
    }
}

fn item(list: &Type, index: usize) -> Option<&Type> {
    match list {
        Type::Array(element) | Type::FixedArray(element, _) => Some(element),
        _ => fields(list).get(index).map(Param::ty),
    }
}

fn fields(ty: &Type) -> &[Param] {
    match ty {
        Type::Tuple(fields) => fields,
        _ => &[],
    }
}

/// The length and the meaning of the quoted or bare value that starts `text`. It is never empty.
fn value_at(text: &str) -> (usize, String) {
    if text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
        return match strings.next() {
            Some(Ok(string)) => (strings.byte_offset(), string),
            // Left as it is, the argument fails with the parser's own error.
            _ => (text.len(), String::new()),
        };
    }
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        rest = match placeholder(rest) {
            Some((_, after)) => after,
            None if ",\"()[]{}".contains(next) => break,
            None => &rest[next.len_utf8()..],
        };
    }
    let value = &text[..text.len() - rest.len()];
    (value.len(), value.trim().to_owned())
}

/// The name in the placeholder that starts `text`, and what follows it. Braces around a colon or a
/// quotation mark are a tuple's, or JSON's.
fn placeholder(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.strip_prefix('{')?.split_once('}')?;
    (!name.trim().is_empty() && !name.contains(['{', ':', '"'])).then(|| (name.trim(), rest))
}

fn pieces(mut rest: &str) -> Vec<Piece> {
    let (mut all, mut text) = (Vec::new(), String::new());
    while let Some(next) = rest.chars().next() {
        let after = &rest[next.len_utf8()..];
        let escaped = placeholder(after).filter(|(_, end)| next == '{' && end.starts_with('}'));
        if let Some((_, end)) = escaped {
            text.push_str(&after[..after.len() - end.len()]);
            rest = &end[1..];
        } else if let Some((name, end)) = placeholder(rest) {
            all.extend((!text.is_empty()).then(|| Piece::Text(std::mem::take(&mut text))));
            all.push(Piece::Cell(name.to_owned()));
            rest = end;
        } else {
            text.push(next);
            rest = after;
        }
    }
    all.extend((!text.is_empty()).then_some(Piece::Text(text)));
    all
}

/// The place among `pieces` of the cell that is an amount, as opposed to its unit or its token.
pub(crate) fn amount_in(pieces: &[Piece], kind: Kind) -> Option<usize> {
    let first = pieces
        .iter()
        .position(|piece| matches!(piece, Piece::Cell(_)))?;
    let is_amount = match (kind, &pieces[..first]) {
        (Kind::Number, [Piece::Text(before)]) => before.ends_with(['+', '-']),
        (Kind::Number, []) => true,
        // Where the type is not known, a unit shows that it is an amount.
        (Kind::Unknown, []) => matches!(pieces, [_, Piece::Text(unit), ..] if is_unit(unit)),
        _ => false,
    };
    is_amount.then_some(first)
}

fn is_unit(text: &str) -> bool {
    let text = text.trim();
    text.starts_with('@')
        || matches!(text, "token" | "tokens")
        || abide_primitives::units::Unit::named(text).is_ok()
}
