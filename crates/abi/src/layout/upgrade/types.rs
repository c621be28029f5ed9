//! Whether a new type reads what an old one stored.

use std::mem::discriminant;

use abide_primitives::U256;

use super::{Comparer, ConflictKind, Site, Unchecked};
use crate::{StorageKind, StorageType, StorageVariable, Type};

const MAX_DEPTH: usize = 64;

impl<'a> Comparer<'a> {
    /// Compares the types of a variable and its successor.
    pub(super) fn compare_values(
        &mut self,
        old: &'a StorageVariable,
        new: &'a StorageVariable,
        site: &Site,
    ) {
        if !self.is_declared_retyping(old, new) {
            self.compare_types(old.type_id(), new.type_id(), site);
        }
    }

    /// Whether two variables are alike enough for the second to be the first under a new name.
    pub(super) fn is_same_kind(&self, old: &StorageVariable, new: &StorageVariable) -> bool {
        self.types(old.type_id(), new.type_id())
            .is_some_and(|(old, new)| match old.kind() {
                StorageKind::Value | StorageKind::Bytes => is_same_value_type(old, new),
                kind => discriminant(kind) == discriminant(new.kind()),
            })
    }

    /// Whether `@custom:oz-retyped-from` names the old type, and the size stays.
    fn is_declared_retyping(&self, old: &StorageVariable, new: &StorageVariable) -> bool {
        let types = self.types(old.type_id(), new.type_id());
        types
            .zip(new.retyped_from())
            .is_some_and(|((old, new), declared)| {
                old.size() == new.size() && bare_label(old.label()) == bare_label(declared)
            })
    }

    fn types(&self, old_id: &str, new_id: &str) -> Option<(&'a StorageType, &'a StorageType)> {
        self.old.ty(old_id).zip(self.new.ty(new_id))
    }

    fn compare_types(&mut self, old_id: &'a str, new_id: &'a str, site: &Site) {
        use StorageKind::{Array, Bytes, FixedArray, Mapping, Struct, Value};

        let types = self.types(old_id, new_id);
        let Some((old, new)) = types.filter(|_| site.depth <= MAX_DEPTH) else {
            return self.result.skip(Unchecked::Type(site.path.clone()));
        };
        match (old.kind(), new.kind()) {
            (Value, Value) | (Bytes, Bytes) if is_same_value_type(old, new) => {
                if is_enum(old) && self.seen.insert((old_id, new_id)) {
                    self.compare_enums(old, new, site);
                }
            }
            // A struct that grows is judged by what follows it, or by the array that it is in.
            (Struct(old), Struct(new)) => {
                if self.seen.insert((old_id, new_id)) {
                    self.compare_variables(old, new, Some(site));
                }
            }
            (Array { base: old }, Array { base: new }) => self.compare_items(old, new, site),
            (
                FixedArray { base, length },
                FixedArray {
                    base: new_base,
                    length: new_length,
                },
            ) if new_length >= length => match *length > U256::ONE {
                true => self.compare_items(base, new_base, site),
                false => self.compare_types(base, new_base, &site.inside("[]")),
            },
            (
                Mapping { key, value },
                Mapping {
                    key: new_key,
                    value: new_value,
                },
            ) if self.are_same_keys(key, new_key) => {
                self.compare_types(key, new_key, &site.inside("[key]"));
                self.compare_types(value, new_value, &site.inside("[]"));
            }
            _ => {
                let (from, to) = (describe(old, new), describe(new, old));
                self.report(site, ConflictKind::Retyped { from, to });
            }
        }
    }

    fn are_same_keys(&self, old_id: &str, new_id: &str) -> bool {
        let types = self.types(old_id, new_id);
        types.is_none_or(|(old, new)| is_same_value_type(old, new))
    }

    fn compare_items(&mut self, old_id: &'a str, new_id: &'a str, array: &Site) {
        let before = self.result.conflicts.len();
        self.compare_types(old_id, new_id, &array.inside("[]"));
        let is_retyped = self.result.conflicts[before..]
            .iter()
            .any(|conflict| matches!(conflict.kind, ConflictKind::Retyped { .. }));
        if let Some((old, new)) = self.types(old_id, new_id)
            && old.size() != new.size()
            && !is_retyped
        {
            let (from, to) = (old.size(), new.size());
            self.report(array, ConflictKind::ItemResized { from, to });
        }
    }

    fn compare_enums(&mut self, old: &StorageType, new: &StorageType, site: &Site) {
        let Some((members, new_members)) = old.enum_members().zip(new.enum_members()) else {
            return self.result.skip(Unchecked::EnumMembers(old.label().into()));
        };
        for (from, name) in members.iter().enumerate() {
            let in_place = new_members.get(from);
            if in_place == Some(name) {
                continue;
            }
            let to = new_members.iter().position(|other| other == name);
            match in_place.filter(|other| to.is_none() && !members.contains(other)) {
                Some(to) => {
                    let kind = ConflictKind::Renamed { to: to.clone() };
                    self.report(&site.inside(&format!(".{name}")), kind);
                }
                None => {
                    let member = format!("{}.{name}", own_name(old));
                    self.report(site, ConflictKind::EnumChanged { member, from, to });
                }
            }
        }
    }
}

/// Whether two value types give the same bytes the same meaning. An address may be payable or a
/// contract, and a user-defined type is the type beneath it.
fn is_same_value_type(old: &StorageType, new: &StorageType) -> bool {
    old.size() == new.size()
        && old.kind() == new.kind()
        && is_enum(old) == is_enum(new)
        && match (old.abi_type(), new.abi_type()) {
            (Some(old), Some(new)) => old == new,
            _ => own_name(old) == own_name(new),
        }
}

fn is_enum(ty: &StorageType) -> bool {
    ty.label().starts_with("enum ")
}

/// A type's name, less that of the contract that declares it, which each version tends to change.
fn own_name(ty: &StorageType) -> &str {
    ty.label().rsplit(['.', ' ']).next().unwrap_or_default()
}

/// A label as a person writes it in an annotation: with no keywords or spaces.
fn bare_label(label: &str) -> String {
    let keywords = ["contract ", "struct ", "enum ", " "];
    keywords
        .iter()
        .fold(label.trim().to_owned(), |label, word| {
            label.replace(word, "")
        })
}

/// A type's label, with what tells it from `other` if the names do not.
fn describe(ty: &StorageType, other: &StorageType) -> String {
    let label = ty.label();
    let is_wrapped = !label.contains(' ') && Type::elementary(label).is_none();
    match ty.abi_type() {
        Some(underlying) if is_wrapped => format!("{label} ({underlying})"),
        _ if label == other.label() => format!("{label} ({} bytes)", ty.size()),
        _ => label.to_owned(),
    }
}
