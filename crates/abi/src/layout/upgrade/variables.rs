//! Pairing the old variables of a contract, namespace or struct with the new ones.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use abide_primitives::U256;

use super::{Comparer, ConflictKind, Site, StoragePosition};
use crate::{StorageKind, StorageLayout, StorageVariable};

const SLOT_BYTES: U256 = U256::from_limbs([32, 0, 0, 0]);

impl<'a> Comparer<'a> {
    /// Compares two lists of variables, which are the members of `parent` if there is one.
    pub(super) fn compare_variables(
        &mut self,
        old: &'a [StorageVariable],
        new: &'a [StorageVariable],
        parent: Option<&Site>,
    ) {
        let mut successors = Successors::new(self.old, old, self.new, new);
        // After one shift, every later gap is out of place too, and says nothing new.
        let mut has_shifted = false;
        for variable in old {
            let site = Site {
                path: parent.map_or(variable.name().to_owned(), |parent| {
                    format!("{}.{}", parent.path, variable.name())
                }),
                position: StoragePosition::of(variable),
                depth: parent.map_or(0, |parent| parent.depth + 1),
            };
            if is_gap(self.old, variable) {
                let end = end(self.old, variable).slot;
                if !has_shifted && !successors.boundaries.contains(&end) {
                    let right_size = successors.right_gap_size(variable.slot(), end);
                    self.report(&site, ConflictKind::GapChanged { end, right_size });
                    has_shifted = true;
                }
                continue;
            }
            self.result.compared += usize::from(parent.is_none());
            let displaced_by = successors.covering(site.position);
            match successors.take(variable) {
                Some(successor) if StoragePosition::of(successor) != site.position => {
                    let to = StoragePosition::of(successor);
                    let displaced_by = displaced_by.filter(|name| name != successor.name());
                    self.report(&site, ConflictKind::Moved { to, displaced_by });
                    has_shifted = true;
                    self.compare_values(variable, successor, &site);
                }
                Some(successor) if has_name(successor, variable.name()) => {
                    self.compare_values(variable, successor, &site);
                }
                Some(successor) if self.is_same_kind(variable, successor) => {
                    let to = successor.name().to_owned();
                    self.report(&site, ConflictKind::Renamed { to });
                    self.compare_values(variable, successor, &site);
                }
                _ => self.report(&site, ConflictKind::Removed { displaced_by }),
            }
        }
    }
}

/// The new variables, each of which succeeds at most one old variable.
struct Successors<'a> {
    layout: &'a StorageLayout,
    by_position: BTreeMap<StoragePosition, &'a StorageVariable>,
    /// Those that are not where an old variable of their name was, by that name.
    unmatched: HashMap<&'a str, VecDeque<&'a StorageVariable>>,
    old_names: HashSet<&'a str>,
    /// The slots that follow a variable which is new or in its place.
    boundaries: HashSet<U256>,
}

impl<'a> Successors<'a> {
    fn new(
        old_layout: &StorageLayout,
        old: &'a [StorageVariable],
        layout: &'a StorageLayout,
        new: &'a [StorageVariable],
    ) -> Self {
        let stored = old.iter().filter(|old| !is_gap(old_layout, old));
        let old_at: HashMap<_, _> = stored
            .map(|old| (StoragePosition::of(old), old.name()))
            .collect();
        let old_names: HashSet<&str> = old_at.values().copied().collect();
        let mut unmatched: HashMap<&str, VecDeque<_>> = HashMap::new();
        let mut boundaries = HashSet::new();
        for variable in new {
            let was_here = old_at.get(&StoragePosition::of(variable));
            let is_in_place = was_here.is_some_and(|name| has_name(variable, name));
            if is_in_place || !old_names.contains(variable.name()) {
                let end = end(layout, variable);
                boundaries.insert(end.slot.saturating_add(U256::from(end.offset > 0)));
            }
            if !is_in_place {
                let former = variable.renamed_from();
                let name = former.filter(|name| old_names.contains(name));
                let same_name = unmatched.entry(name.unwrap_or(variable.name()));
                same_name.or_default().push_back(variable);
            }
        }
        Self {
            layout,
            by_position: new.iter().map(|v| (StoragePosition::of(v), v)).collect(),
            unmatched,
            old_names,
            boundaries,
        }
    }

    /// The variable of the same name, in place if possible, or else a newly named one in place.
    fn take(&mut self, old: &StorageVariable) -> Option<&'a StorageVariable> {
        let in_place = self.by_position.get(&StoragePosition::of(old)).copied();
        let is_newly_named = |new: &&StorageVariable| {
            !self.old_names.contains(new.name()) && !is_gap(self.layout, new)
        };
        let renamed = in_place.filter(is_newly_named);
        in_place
            .filter(|new| has_name(new, old.name()))
            .or_else(|| self.unmatched.get_mut(old.name())?.pop_front())
            .or(renamed)
    }

    /// The name of the variable whose bytes include `position`.
    fn covering(&self, position: StoragePosition) -> Option<String> {
        let (_, variable) = self.by_position.range(..=position).next_back()?;
        (end(self.layout, variable) > position).then(|| variable.name().to_owned())
    }

    /// The size that would make the first new gap between two slots end at the second.
    fn right_gap_size(&self, start: U256, end: U256) -> Option<U256> {
        let later = self.by_position.range(
            StoragePosition {
                slot: start,
                offset: 0,
            }..,
        );
        later
            .map(|(_, variable)| variable)
            .take_while(|variable| variable.slot() < end)
            .find(|variable| is_gap(self.layout, variable))
            .map(|gap| end - gap.slot())
    }
}

fn has_name(new: &StorageVariable, old_name: &str) -> bool {
    new.name() == old_name || new.renamed_from() == Some(old_name)
}

/// Whether it is an array that only reserves slots: `__gap`, `______gap`, `__gap_v2`, `_gap1`.
fn is_gap(layout: &StorageLayout, variable: &StorageVariable) -> bool {
    let kind = layout.ty(variable.type_id()).map(|ty| ty.kind());
    let suffix = variable
        .name()
        .strip_prefix('_')
        .and_then(|name| name.trim_start_matches('_').strip_prefix("gap"));
    matches!(kind, Some(StorageKind::FixedArray { .. }))
        && suffix.is_some_and(|suffix| !suffix.starts_with(|c: char| c.is_ascii_alphabetic()))
}

/// The position of the first byte after a variable.
fn end(layout: &StorageLayout, variable: &StorageVariable) -> StoragePosition {
    let size = layout.ty(variable.type_id()).map(|ty| ty.size());
    let bytes = U256::from(variable.offset()).saturating_add(size.unwrap_or(SLOT_BYTES));
    let (slots, offset) = bytes.div_rem(SLOT_BYTES);
    StoragePosition {
        slot: variable.slot().saturating_add(slots),
        offset: offset.saturating_to(),
    }
}
