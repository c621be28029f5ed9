//! Vyper's `layout` output.

use std::collections::BTreeMap;

use abide_abi::{StorageKind, StorageLayout, StorageType, StorageVariable, Type};
use abide_primitives::U256;
use serde_json::Value;

use crate::error::{ArtifactError, Result};
use crate::json::{Json, MAX_DEPTH};

const WORD: U256 = U256::from_limbs([32, 0, 0, 0]);
/// The longest type, in bytes. Each part of a type is kept under its whole text.
const MAX_TYPE: usize = 4096;

/// Refuses Vyper source, which only Vyper can describe.
pub(crate) fn reject_source(file: &str) -> Result<()> {
    if !file.ends_with(".vy") && !file.ends_with(".vyi") {
        return Ok(());
    }
    let (stem, format) = (
        crate::name::stem(file),
        if file.ends_with('i') {
            "abi"
        } else {
            "combined_json"
        },
    );
    let message = format!(
        "this is Vyper source, which abide cannot read; make an artifact with `vyper -f {format} {file} > {stem}.json`"
    );
    Err(ArtifactError::unusable(file, message))
}

/// Reads a layout. Before Vyper 0.3.2, the variables are at its top.
pub(crate) fn layout(json: Json<'_>) -> Result<StorageLayout> {
    let tree = exact_tree(json, 0)?;
    let is_sectioned = ["storage_layout", "transient_storage_layout", "code_layout"]
        .iter()
        .any(|key| tree.get(key).is_some());
    let storage = if is_sectioned {
        &tree["storage_layout"]
    } else {
        &tree
    };
    let transient =
        section(&tree["transient_storage_layout"]).map_err(|error| json.error(error))?;
    Ok(section(storage)
        .map_err(|error| json.error(error))?
        .with_transient(transient))
}

fn section(section: &Value) -> std::result::Result<StorageLayout, String> {
    let mut entries = Vec::new();
    collect("", section, &mut entries);
    let mut types = Types::default();
    // The layout gives a struct's size where a variable has that type, and never its members.
    for (_, ty, entry) in &entries {
        types
            .slots
            .extend(number(&entry["n_slots"]).map(|slots| (*ty, slots)));
    }
    let mut variables = Vec::new();
    for (name, ty, entry) in entries {
        let slot = number(&entry["slot"])
            .ok_or_else(|| format!("invalid layout: `{name}` has no valid `slot`"))?;
        if ty.len() > MAX_TYPE {
            return Err(format!(
                "invalid layout: the type of `{name}` is longer than the limit of {MAX_TYPE} bytes"
            ));
        }
        types.add(ty, 0);
        variables.push(StorageVariable::new(name, slot, 0, ty));
    }
    variables.sort_by_key(StorageVariable::slot);
    Ok(StorageLayout::new(variables, types.described))
}

/// Lists each variable's name, type and entry. A module's variables are nested under its name.
fn collect<'a>(prefix: &str, module: &'a Value, entries: &mut Vec<(String, &'a str, &'a Value)>) {
    for (name, entry) in module.as_object().into_iter().flatten() {
        match entry["type"].as_str() {
            Some(ty) => entries.push((format!("{prefix}{name}"), ty, entry)),
            None => collect(&format!("{prefix}{name}."), entry, entries),
        }
    }
}

/// Builds the objects of a layout, with each number as a string: a slot can be too large for a float.
fn exact_tree(json: Json<'_>, depth: usize) -> Result<Value> {
    if !json.is_object() || depth > MAX_DEPTH {
        return Ok(json
            .string()
            .unwrap_or_else(|| json.text().to_owned())
            .into());
    }
    let members = json.object()?.members.into_iter();
    members
        .map(|(key, value)| Ok((key, exact_tree(value, depth + 1)?)))
        .collect()
}

fn number(value: &Value) -> Option<U256> {
    value.as_str().filter(|text| !text.is_empty())?.parse().ok()
}

#[derive(Default)]
struct Types<'a> {
    slots: BTreeMap<&'a str, U256>,
    /// By id, which is the type as Vyper writes it.
    described: BTreeMap<String, StorageType>,
}

impl Types<'_> {
    /// Describes a type and its parts, and returns how many slots it takes, if that is known.
    fn add(&mut self, ty: &str, depth: usize) -> Option<U256> {
        let stated = self.slots.get(ty).copied();
        let parsed = (depth < MAX_DEPTH)
            .then(|| self.compound(ty, stated, depth + 1))
            .flatten();
        let elementary = match ty {
            "decimal" => Some(Type::Decimal),
            _ => Type::elementary(ty),
        };
        let (kind, slots) = match (parsed, stated) {
            (Some((kind, slots)), _) => (kind, Some(slots)),
            _ if elementary.is_some() => (StorageKind::Value, Some(U256::ONE)),
            (None, Some(length)) if length > U256::ONE => {
                self.add("bytes32", 0);
                let base = "bytes32".to_owned();
                (StorageKind::FixedArray { base, length }, stated)
            }
            _ => (StorageKind::Value, stated),
        };
        let label = if slots.is_some() {
            ty.to_owned()
        } else {
            format!("{ty} (first slot)")
        };
        let size = slots.unwrap_or(U256::ONE).saturating_mul(WORD);
        let underlying = match kind {
            StorageKind::Bytes if ty.starts_with("String") => Some(Type::String),
            StorageKind::Bytes => Some(Type::Bytes),
            _ => elementary,
        };
        let described = StorageType::new(label, size, kind).in_vyper();
        let described = underlying
            .into_iter()
            .fold(described, StorageType::with_underlying);
        self.described.insert(ty.to_owned(), described);
        slots
    }

    fn compound(
        &mut self,
        ty: &str,
        stated: Option<U256>,
        depth: usize,
    ) -> Option<(StorageKind, U256)> {
        let (outer, inner) = last_brackets(ty)?;
        let count = |text: &str| text.trim().parse::<U256>().ok();
        // An array's size gives that of its items, where nothing else does.
        let mut item_slots = |base: &str, all: Option<U256>, length: U256| {
            let slots = self.add(base, depth).or_else(|| all?.checked_div(length))?;
            if self
                .described
                .get(base)
                .is_some_and(|known| known.size() != slots.saturating_mul(WORD))
            {
                self.add("bytes32", 0);
                let words = StorageKind::FixedArray {
                    base: "bytes32".to_owned(),
                    length: slots,
                };
                let described =
                    StorageType::new(base, slots.saturating_mul(WORD), words).in_vyper();
                self.described.insert(base.to_owned(), described);
            }
            slots.checked_mul(length)
        };
        Some(match outer {
            "String" | "Bytes" => (
                StorageKind::Bytes,
                count(inner)?.div_ceil(WORD).checked_add(U256::ONE)?,
            ),
            "HashMap" => {
                let (key, value) = inner.split_once(',')?;
                let [key, value] = [key, value].map(|part| part.trim().to_owned());
                self.add(&key, depth);
                self.add(&value, depth);
                (StorageKind::Mapping { key, value }, U256::ONE)
            }
            "DynArray" => {
                let (base, length) = inner.rsplit_once(',')?;
                let items = stated.and_then(|slots| slots.checked_sub(U256::ONE));
                let slots = item_slots(base, items, count(length)?)?.checked_add(U256::ONE)?;
                (
                    StorageKind::Array {
                        base: base.to_owned(),
                    },
                    slots,
                )
            }
            base => match count(inner) {
                Some(length) => {
                    let slots = item_slots(base, stated, length)?;
                    (
                        StorageKind::FixedArray {
                            base: base.to_owned(),
                            length,
                        },
                        slots,
                    )
                }
                // Early versions repeat a map's key type after it: `HashMap[address, bool][address]`.
                None if depth < MAX_DEPTH => self.compound(base, stated, depth + 1)?,
                None => return None,
            },
        })
    }
}

/// Splits `A[B]` at the bracket that matches its last one.
fn last_brackets(ty: &str) -> Option<(&str, &str)> {
    let (body, mut open) = (ty.strip_suffix(']')?, 1);
    let start = body.rfind(|c| {
        open += i32::from(c == ']') - i32::from(c == '[');
        open == 0
    })?;
    Some((&body[..start], &body[start + 1..]))
}
