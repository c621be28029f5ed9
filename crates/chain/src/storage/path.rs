//! From the text of a path to a place.

use abide_abi::{Param, Params, Resolver, StorageKind, StorageLayout, Type, closest};
use abide_primitives::{U256, excerpt};

use super::place::{Place, key_text, roots};
use super::{Result, StorageError, Words};

pub(super) fn follow<'a>(
    layout: &'a StorageLayout,
    path: &str,
    resolver: &dyn Resolver,
    words: &Words<'_>,
) -> Result<Place<'a>> {
    let (mut place, mut rest) = root(layout, path.trim())?;
    while !rest.is_empty() {
        if let Some(after) = rest.strip_prefix('.') {
            let name;
            (name, rest) = after.split_at(after.find(['.', '[']).unwrap_or(after.len()));
            place = member(&place, name)?;
        } else {
            let key;
            (key, rest) = bracketed(rest).ok_or_else(|| {
                fault(
                    &place,
                    format_args!("expected .member or [key], found {}", excerpt(rest)),
                )
            })?;
            place = index(&place, &key, resolver, words)?;
        }
    }
    Ok(place)
}

/// The variable that `path` starts with. Its namespace, or its `#N`, may be left out if that
/// leaves no doubt.
fn root<'a, 'p>(layout: &'a StorageLayout, path: &'p str) -> Result<(Place<'a>, &'p str)> {
    let all = roots(layout)?;
    let after = |name: &str| {
        path.strip_prefix(name)
            .filter(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
    };
    let whole = all
        .iter()
        .filter_map(|place| Some((place.clone(), after(&place.path)?)));
    if let Some(found) = whole.min_by_key(|(_, rest)| rest.len()) {
        return Ok(found);
    }
    let (name, rest) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
    let meant: Vec<&Place<'_>> = all.iter().filter(|place| bare(place) == name).collect();
    let transient = layout
        .transient()
        .map(StorageLayout::variables)
        .unwrap_or_default();
    Err(StorageError::Path(match meant.as_slice() {
        [one] => return Ok(((*one).clone(), rest)),
        [] if transient.iter().any(|variable| variable.name() == name) => {
            format!("{name} is transient, so nothing of it outlasts a transaction")
        }
        [] => match closest(name, all.iter().map(bare)) {
            Some(near) => format!(
                "no variable {} is in storage; did you mean `{near}`?",
                excerpt(name)
            ),
            None => format!(
                "no variable {} is in storage; constants and immutables never are",
                excerpt(name)
            ),
        },
        several => format!(
            "{name} could be {}",
            several
                .iter()
                .map(|place| place.path())
                .collect::<Vec<_>>()
                .join(" or ")
        ),
    }))
}

/// A variable's own name.
fn bare<'p>(place: &'p Place<'_>) -> &'p str {
    let name = place.path.rsplit('.').next().unwrap_or_default();
    name.split('#').next().unwrap_or(name)
}

/// The key inside the brackets that `text` starts with, and what follows them.
fn bracketed(text: &str) -> Option<(String, &str)> {
    let inside = text.strip_prefix('[')?.trim_start();
    if !inside.starts_with('"') {
        return inside
            .split_once(']')
            .map(|(key, rest)| (key.trim().to_owned(), rest))
            .filter(|(key, _)| !key.is_empty());
    }
    let mut strings = serde_json::Deserializer::from_str(inside).into_iter::<String>();
    let key = strings.next()?.ok()?;
    Some((
        key,
        inside[strings.byte_offset()..]
            .trim_start()
            .strip_prefix(']')?,
    ))
}

fn member<'a>(place: &Place<'a>, name: &str) -> Result<Place<'a>> {
    match place.ty.kind() {
        StorageKind::Struct(members) => match members.iter().find(|member| member.name() == name) {
            Some(member) => place.member(member),
            None => {
                let names: Vec<&str> = members.iter().map(|member| member.name()).collect();
                Err(fault(
                    place,
                    format_args!(
                        "it has no member {}, only {}",
                        excerpt(name),
                        names.join(", ")
                    ),
                ))
            }
        },
        StorageKind::Array { .. } | StorageKind::FixedArray { .. } | StorageKind::Bytes
            if name == "length" && !place.is_length =>
        {
            Ok(place.length())
        }
        _ => Err(fault(
            place,
            format_args!("a {} has no member {}", place.label(), excerpt(name)),
        )),
    }
}

fn index<'a>(
    place: &Place<'a>,
    text: &str,
    resolver: &dyn Resolver,
    words: &Words<'_>,
) -> Result<Place<'a>> {
    let read = |param: &Param| {
        let is_mapping = matches!(place.ty.kind(), StorageKind::Mapping { .. });
        let noun = if is_mapping { "key" } else { "index" };
        let named = Param::new(format!("the {noun} of {}", place.path), param.ty().clone());
        let named = param
            .enum_members()
            .into_iter()
            .fold(named, |named, members| named.with_enum_members(members));
        named.parse_value(text, resolver)
    };
    let (base, length): (_, U256) = match place.ty.kind() {
        StorageKind::Mapping { key, value } => {
            let param = place.key(key)?;
            let key = [read(&param)?];
            let params = Params::from(vec![param]);
            let hashed = if params[0].ty().is_dynamic() {
                params.encode_packed(&key)
            } else {
                params.encode(&key)
            };
            return place.entry(
                value,
                &key_text(&params[0], &key[0]),
                &hashed.map_err(|error| fault(place, error))?,
            );
        }
        StorageKind::Array { base } if !place.is_length => (base, words(place.slot)?.into()),
        StorageKind::FixedArray { base, length } if !place.is_length => (base, *length),
        _ => {
            return Err(fault(
                place,
                format_args!("a {} takes no [key]", place.label()),
            ));
        }
    };
    match read(&Type::Uint(256).into())?.as_uint() {
        Some(index) if index < length => place.item(base, index),
        _ => Err(fault(
            place,
            format_args!("there is no item {text}, as its length is {length}"),
        )),
    }
}

fn fault(place: &Place<'_>, cause: impl std::fmt::Display) -> StorageError {
    StorageError::Path(format!("{}: {cause}", place.path))
}
