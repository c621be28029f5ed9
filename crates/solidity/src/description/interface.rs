//! Which declarations make up a contract's ABI.

use std::collections::hash_map;

use abide_primitives::hex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Entry;
use crate::ContractKind;
use crate::error::Result;
use crate::program::{Id, Program};
use crate::syntax::{Role, Visibility};

/// Which errors and events are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ErrorsAndEvents {
    /// The ones that the contract and its bases declare, for which no body is parsed.
    Declared,
    /// The declared ones, and any that the contract's code can raise or emit.
    Reached,
}

/// A contract's external members.
pub(crate) struct ExternalMembers {
    pub(crate) contract: Id,
    /// Functions and public variables, those of the most derived contract first.
    pub(crate) functions: Vec<Id>,
    /// One for each signature.
    pub(crate) declared_events: Vec<Id>,
    pub(crate) emitted_events: Vec<Id>,
    pub(crate) errors: Vec<Id>,
}

impl Program<'_> {
    pub(crate) fn surface(
        &self,
        contract: Id,
        signals: ErrorsAndEvents,
    ) -> Result<ExternalMembers> {
        let members = self.all_members(contract);
        let having = |role| {
            members
                .clone()
                .filter(move |&id| self.role(id) == Some(role))
        };
        let mut surface = ExternalMembers {
            contract,
            functions: self.distinct(members.clone().filter(|&id| self.is_exposed(id)))?,
            declared_events: self.distinct(having(Role::Event))?,
            emitted_events: Vec::new(),
            errors: having(Role::Error).collect(),
        };
        if signals == ErrorsAndEvents::Reached {
            for id in self.reachable_errors_and_events(contract, &surface.functions)? {
                match self.role(id) {
                    Some(Role::Event) => surface.emitted_events.push(id),
                    _ => surface.errors.push(id),
                }
            }
        }
        surface.errors.sort_unstable();
        surface.errors.dedup();
        Ok(surface)
    }

    /// The first of each signature, which overrides or hides the others.
    fn distinct(&self, members: impl Iterator<Item = Id>) -> Result<Vec<Id>> {
        let members: Vec<Id> = members.collect();
        let mut firsts = FxHashMap::with_capacity_and_hasher(members.len(), Default::default());
        let mut distinct = Vec::with_capacity(members.len());
        for id in members {
            match firsts.entry(self.entry(id)?.signature()) {
                hash_map::Entry::Vacant(place) => distinct.push(*place.insert(id)),
                // Early compilers let a contract declare one event twice.
                hash_map::Entry::Occupied(first)
                    if self.is_exposed(id)
                        && self.node(*first.get()).parent == self.node(id).parent =>
                {
                    let message = format!("`{}` is declared twice in this contract", first.key());
                    return Err(self.span(id).fault(message));
                }
                hash_map::Entry::Occupied(_) => {}
            }
        }
        Ok(distinct)
    }

    /// The fallback and receive functions that a contract has or inherits.
    pub(crate) fn unnamed_functions(&self, contract: Id) -> impl Iterator<Item = Id> {
        [Role::Fallback, Role::Receive]
            .into_iter()
            .filter_map(move |role| {
                self.linearisation(contract)
                    .iter()
                    .find_map(|&base| self.special(base, role))
            })
    }

    /// Whether the contract, or its constructor before 0.7, says that only an heir can be deployed.
    pub(crate) fn is_marked_abstract(&self, contract: Id) -> bool {
        let constructor = self.special(contract, Role::Constructor);
        self.contract(contract)
            .is_some_and(|contract| contract.kind == ContractKind::Abstract)
            || constructor.is_some_and(|id| self.visibility(id) == Visibility::Internal)
    }

    /// The ABI's entries, with the functions in the order of the source.
    pub(crate) fn entries(&self, surface: &ExternalMembers) -> Result<Vec<(Id, &Entry)>> {
        let contract = surface.contract;
        let constructor = self.special(contract, Role::Constructor);
        let count = surface.declared_events.len() + surface.emitted_events.len();
        let mut seen = FxHashSet::with_capacity_and_hasher(count, Default::default());
        let events = surface
            .declared_events
            .iter()
            .chain(&surface.emitted_events);
        let named = surface
            .functions
            .iter()
            .chain(events.filter(|id| seen.insert(**id)));
        constructor
            .filter(|_| !self.is_marked_abstract(contract))
            .into_iter()
            .chain(named.chain(&surface.errors).copied())
            .chain(self.unnamed_functions(contract))
            .map(|id| Ok((id, self.entry(id)?)))
            .collect()
    }

    /// The ABI as solc prints it: by kind and name, and overloads by selector.
    pub(crate) fn abi_json(&self, surface: &ExternalMembers) -> Result<String> {
        let mut entries = self.entries(surface)?;
        entries.retain(|(_, entry)| entry.is_listed);
        let group = |id| (self.role(id).unwrap_or(Role::Function), self.name(id));
        entries.sort_unstable_by(|&(a, one), &(b, other)| {
            group(a)
                .cmp(&group(b))
                .then_with(|| (one.selector(), a).cmp(&(other.selector(), b)))
        });
        let parts: Vec<&str> = entries.iter().map(|(_, entry)| entry.json()).collect();
        let mut json =
            String::with_capacity(parts.iter().map(|part| part.len() + 1).sum::<usize>() + 2);
        json.push('[');
        for (position, part) in parts.into_iter().enumerate() {
            json.extend([if position == 0 { "" } else { "," }, part]);
        }
        Ok(json + "]")
    }

    /// The functions' selectors by signature, in which no character needs escaping.
    pub(crate) fn hashes_json(&self, surface: &ExternalMembers) -> Result<String> {
        let entries = surface.functions.iter().map(|&id| self.entry(id));
        let mut entries = entries.collect::<Result<Vec<_>>>()?;
        entries.sort_unstable_by_key(|entry| entry.signature());
        let mut json = String::with_capacity(
            entries
                .iter()
                .map(|entry| entry.signature().len() + 14)
                .sum::<usize>()
                + 2,
        );
        json.push('{');
        for entry in entries {
            let digits = hex::encode(entry.selector().unwrap_or_default());
            let comma = if json.len() > 1 { "," } else { "" };
            json.extend([comma, "\"", entry.signature(), "\":\"", &digits[2..], "\""]);
        }
        Ok(json + "}")
    }
}
