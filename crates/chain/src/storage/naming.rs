//! From a changed slot to the variable that it belongs to.
//!
//! A slot inside a mapping or a dynamic array lies at, or a little past, a Keccak hash whose input
//! ends in the slot of that mapping or array. The inputs seen during execution therefore lead back,
//! step by step, to a variable, and give each key on the way.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use abide_abi::{Params, Reading, StorageKind, StorageLayout, Type, Value};
use abide_primitives::{Address, B256, Bytes, U256, keccak256};

use super::place::{self, Place, key_text};
use super::reading::{Reader, span};
use super::{MAX_DEPTH, Result, Storage, Stored, Words};
use crate::Simulation;

/// No array reaches further than this past its start.
const REACH: U256 = U256::from_limbs([0, 0, 1, 0]);
/// Each costs a hash for every mapping.
const MAX_LOGGED_KEYS: usize = 256;

/// One variable's change, or where no variable is known, one slot's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The slot, or for a long string the one with its length.
    pub slot: U256,
    /// The variable, as [`Storage::locate`] takes it.
    pub path: Option<String>,
    /// The variable's value before, or the raw word.
    pub before: Stored,
    /// The variable's value after, or the raw word.
    pub after: Stored,
}

impl Storage<'_> {
    /// What a simulation changes in this contract, by name and in the order of its variables. This
    /// storage must be at its block.
    pub fn changes(&self, simulation: &Simulation) -> Result<Vec<Change>> {
        self.settle(|words| name_changes(simulation, self.address, self.layout, words))
    }
}

/// Names the changes at `address`. `unchanged` gives the words that the simulation left alone.
pub(crate) fn name_changes(
    simulation: &Simulation,
    address: Address,
    layout: &StorageLayout,
    unchanged: &Words<'_>,
) -> Result<Vec<Change>> {
    let all = &simulation.storage;
    let own = &all[all.partition_point(|change| change.address < address)..];
    let own = &own[..own.partition_point(|change| change.address == address)];
    let by_slot: HashMap<_, _> = own.iter().map(|change| (change.slot, change)).collect();
    let old_word = |slot| {
        by_slot
            .get(&slot)
            .map_or_else(|| unchanged(slot), |c| Ok(c.before))
    };
    let new_word = |slot| {
        by_slot
            .get(&slot)
            .map_or_else(|| unchanged(slot), |c| Ok(c.after))
    };
    let roots = place::roots(layout)?;
    if own.is_empty() {
        return Ok(Vec::new());
    }
    let namer = Namer::new(roots, simulation, by_slot.keys().copied());

    let (mut changes, mut shown) = (Vec::new(), HashMap::new());
    for change in own {
        let mut unexplained = change.before ^ change.after;
        for place in namer.places(change.slot, 0) {
            let place = if matches!(place.ty.kind(), StorageKind::Array { .. }) {
                place.length()
            } else {
                place
            };
            let is_changed =
                |bytes: &Range<usize>| change.before[bytes.clone()] != change.after[bytes.clone()];
            let Some(bytes) = span(&place).ok().filter(is_changed) else {
                continue;
            };
            // A long string lies in many slots, and is read for the first of them.
            let is_shown = *shown.entry(place.path.clone()).or_insert_with(|| {
                let read = |words| Reader::new(words, 1).read(&place, 0);
                match (read(&old_word), read(&new_word)) {
                    (Ok(before), Ok(after)) if before != after => {
                        changes.push(Change {
                            slot: place.slot,
                            path: Some(place.path.clone()),
                            before,
                            after,
                        });
                        true
                    }
                    _ => false,
                }
            });
            // A change that the values do not show stays unexplained, and is shown raw.
            if is_shown {
                unexplained[bytes].fill(0);
            }
        }
        if !unexplained.is_zero() {
            changes.push(Change::raw(change.slot, change.before, change.after));
        }
    }
    changes.sort_by_cached_key(|change| namer.rank(change));
    Ok(changes)
}

impl Change {
    /// Returns the change to a slot that has no name, with its words as `bytes32`.
    pub fn raw(slot: U256, before: B256, after: B256) -> Self {
        let [before, after] =
            [before, after].map(|word| Stored::Value(Type::FixedBytes(32).into(), word.into()));
        Self {
            slot,
            path: None,
            before,
            after,
        }
    }
}

struct Namer<'a> {
    roots: Vec<Place<'a>>,
    /// The input of each hash.
    inputs: BTreeMap<U256, Bytes>,
}

impl<'a> Namer<'a> {
    fn new(
        roots: Vec<Place<'a>>,
        simulation: &Simulation,
        changed: impl Iterator<Item = U256>,
    ) -> Self {
        // The optimiser hashes constant slots beforehand, so execution never shows those inputs.
        let first_slots = roots.iter().flat_map(|root| {
            (0..root.slots().saturating_to::<u8>())
                .map(|next| root.slot.wrapping_add(U256::from(next)))
        });
        let constant = first_slots
            .chain(changed)
            .map(|slot| Bytes::from(slot.to_be_bytes::<32>()));
        // It does the same with constant keys, of which the likely ones can be tried.
        let keys = likely_keys(simulation);
        let mappings = roots
            .iter()
            .filter(|root| matches!(root.ty.kind(), StorageKind::Mapping { .. }));
        let entries = mappings.flat_map(|root| {
            keys.iter().map(|&key| {
                let words = if root.ty.is_vyper() {
                    [root.slot, key]
                } else {
                    [key, root.slot]
                };
                words.map(|word| word.to_be_bytes::<32>()).concat().into()
            })
        });
        let inputs = constant
            .chain(entries)
            .map(|input| (keccak256(&input), input))
            .chain(
                simulation
                    .preimages
                    .iter()
                    .map(|(&hash, input)| (hash, input.clone())),
            );
        Self {
            inputs: inputs.map(|(hash, input)| (hash.into(), input)).collect(),
            roots,
        }
    }

    /// The position of the variable that a change is in. Raw slots come last.
    fn rank(&self, change: &Change) -> usize {
        let is_in = |root: &Place<'_>| {
            let rest = change
                .path
                .as_deref()
                .and_then(|path| path.strip_prefix(&root.path));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        self.roots.iter().position(is_in).unwrap_or(usize::MAX)
    }

    /// The values, and the heads of mappings, dynamic arrays and bytes, that lie in `slot`.
    fn places(&self, slot: U256, depth: usize) -> Vec<Place<'a>> {
        let mut found = Vec::new();
        self.roots
            .iter()
            .for_each(|root| inside(root.clone(), slot, 0, &mut found));
        let nearest = self
            .inputs
            .range(slot.saturating_sub(REACH)..=slot)
            .next_back();
        let is_vyper = self.roots.first().is_some_and(|root| root.ty.is_vyper());
        let origin = nearest.and_then(|(_, input)| match is_vyper {
            true => input
                .split_first_chunk::<32>()
                .map(|(parent, key)| (key, parent)),
            false => input.split_last_chunk::<32>(),
        });
        let Some((key, parent)) = origin.filter(|_| found.is_empty() && depth < MAX_DEPTH) else {
            return found;
        };
        let parent = U256::from_be_bytes(*parent);
        for owner in self
            .places(parent, depth + 1)
            .into_iter()
            .filter(|owner| owner.slot == parent)
        {
            let parts = match owner.ty.kind() {
                // Vyper hashes a string before it hashes it with the slot.
                StorageKind::Mapping { key: ty, value } if is_vyper && owner.has_string_keys() => {
                    let text = U256::try_from_be_slice(key).and_then(|hash| self.inputs.get(&hash));
                    Vec::from_iter(text.and_then(|text| entry(&owner, ty, value, text)))
                }
                StorageKind::Mapping { key: ty, value } => {
                    entry(&owner, ty, value, key).into_iter().collect()
                }
                StorageKind::Array { base } if key.is_empty() => {
                    items(&owner, base, slot, U256::MAX)
                }
                StorageKind::Bytes if key.is_empty() => return vec![owner],
                _ => Vec::new(),
            };
            parts
                .into_iter()
                .for_each(|part| inside(part, slot, 0, &mut found));
        }
        found
    }
}

/// Small numbers, the usual address to burn to, and the words of the logs, since a contract
/// mostly reports the role or account whose entry it changes.
fn likely_keys(simulation: &Simulation) -> BTreeSet<U256> {
    let logged = simulation.logs.iter().flat_map(|log| {
        let data = log.data.as_chunks::<32>().0.iter().map(B256::from);
        log.topics.iter().copied().chain(data)
    });
    (0..=32)
        .chain([0xdead])
        .map(U256::from)
        .chain([U256::MAX])
        .chain(logged.take(MAX_LOGGED_KEYS).map(Into::into))
        .collect()
}

/// Adds the smallest parts of `place` that lie in `slot`.
fn inside<'a>(place: Place<'a>, slot: U256, depth: usize, found: &mut Vec<Place<'a>>) {
    // A slot has 32 bytes, so only a damaged layout puts more in it.
    if slot.wrapping_sub(place.slot) >= place.slots() || depth > MAX_DEPTH || found.len() > 32 {
        return;
    }
    let parts = match place.ty.kind() {
        StorageKind::Struct(members) => members
            .iter()
            .filter_map(|member| place.member(member).ok())
            .collect(),
        StorageKind::FixedArray { base, length } => items(&place, base, slot, *length),
        StorageKind::Array { base } if place.ty.is_vyper() && slot != place.slot => {
            items(&place, base, slot, U256::MAX)
        }
        _ => return found.push(place),
    };
    parts
        .into_iter()
        .for_each(|part| inside(part, slot, depth + 1, found));
}

fn items<'a>(array: &Place<'a>, base: &str, slot: U256, length: U256) -> Vec<Place<'a>> {
    let indexes = array
        .items_at(base, slot)
        .into_iter()
        .flatten()
        .filter(|index| *index < length);
    indexes
        .filter_map(|index| array.item(base, index).ok())
        .collect()
}

/// A mapping's entry under the key whose bytes were hashed, if they are a key of its type.
fn entry<'a>(
    mapping: &Place<'a>,
    key_type: &str,
    value_type: &str,
    hashed: &[u8],
) -> Option<Place<'a>> {
    let param = mapping.key(key_type).ok()?;
    let key = match param.ty() {
        Type::String => Value::from(str::from_utf8(hashed).ok()?),
        Type::Bytes => Value::from(hashed),
        _ => Params::from(vec![param.clone()])
            .decode(hashed, Reading::Strict)
            .ok()?
            .into_vec()
            .pop()?,
    };
    mapping
        .entry(value_type, &key_text(&param, &key), hashed)
        .ok()
}
