//! The order of a contract's bases, and which member overrides which.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Id, Program};
use crate::error::{Fault, MAX_DEPTH, Result};
use crate::syntax::{Item, Role, Visibility};

#[derive(Debug)]
pub(super) struct Lineage {
    /// As they are written.
    bases: Vec<Id>,
    /// The contract, then all its bases from the most derived.
    order: Vec<Id>,
    depth: usize,
}

impl Program<'_> {
    pub(super) fn linearise(&mut self, faults: &mut Vec<Fault>) {
        for id in self.ids() {
            if self.contract(id).is_some() {
                self.add_lineage(id, &mut Vec::new(), faults);
            }
        }
    }

    /// `heirs` are the contracts that wait for this one.
    fn add_lineage(&mut self, id: Id, heirs: &mut Vec<Id>, faults: &mut Vec<Fault>) {
        if self.lineages.contains_key(&id) {
            return;
        }
        heirs.push(id);
        let lineage = self.direct_bases(id, heirs).and_then(|bases| {
            for &base in &bases {
                self.add_lineage(base, heirs, faults);
            }
            self.merge(id, bases)
        });
        heirs.pop();
        let lineage = lineage.unwrap_or_else(|fault| {
            faults.push(fault);
            let (bases, order) = (Vec::new(), vec![id]);
            Lineage {
                bases,
                order,
                depth: 0,
            }
        });
        self.lineages.insert(id, lineage);
    }

    fn direct_bases(&self, id: Id, heirs: &[Id]) -> Result<Vec<Id>> {
        if heirs.len() > MAX_DEPTH {
            return Err(self.span(id).too_deep());
        }
        let written = self
            .contract(id)
            .into_iter()
            .flat_map(|contract| &contract.bases);
        written
            .map(|base| {
                let is_contract = |id| self.contract(id).is_some();
                let found = self.resolve(self.scope(id), &base.path, "contract", is_contract)?;
                if heirs.contains(&found) {
                    let message = format!("`{}` inherits from itself", self.name(found));
                    return Err(base.path.span().fault(message));
                }
                Ok(found)
            })
            .collect()
    }

    /// C3 linearisation, where the base that is written last is the most derived.
    fn merge(&self, id: Id, bases: Vec<Id>) -> Result<Lineage> {
        let depths = bases
            .iter()
            .filter_map(|base| Some(self.lineages.get(base)?.depth));
        let depth = 1 + depths.max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(self.span(id).too_deep());
        }
        let direct: Vec<Id> = bases.iter().rev().copied().collect();
        let mut lists: Vec<&[Id]> = direct
            .iter()
            .map(|&base| self.linearisation(base))
            .collect();
        lists.push(&direct);
        lists.retain(|list| !list.is_empty());
        // How many lists hold each contract behind their head.
        let mut waiting: FxHashMap<Id, usize> = FxHashMap::default();
        for &later in lists.iter().flat_map(|list| &list[1..]) {
            *waiting.entry(later).or_default() += 1;
        }
        let mut order = vec![id];
        while !lists.is_empty() {
            let mut heads = lists.iter().map(|list| list[0]);
            let Some(next) = heads.find(|head| waiting.get(head).is_none_or(|&count| count == 0))
            else {
                return Err(self.span(id).fault(format!(
                    "the bases of `{}` cannot be linearised; list them from the most basic to the most derived",
                    self.name(id)
                )));
            };
            order.push(next);
            for list in lists.iter_mut().filter(|list| list[0] == next) {
                *list = &list[1..];
                if let Some(count) = list.first().and_then(|head| waiting.get_mut(head)) {
                    *count -= 1;
                }
            }
            lists.retain(|list| !list.is_empty());
        }
        Ok(Lineage {
            bases,
            order,
            depth,
        })
    }

    /// The contract, then all its bases from the most derived.
    pub(crate) fn linearisation(&self, contract: Id) -> &[Id] {
        self.lineages
            .get(&contract)
            .map_or(&[], |lineage| &lineage.order)
    }

    /// The members of a contract and of all its bases, those of the most derived first.
    pub(crate) fn all_members(&self, contract: Id) -> impl Iterator<Item = Id> + Clone {
        self.linearisation(contract)
            .iter()
            .flat_map(|&base| self.members(base))
    }

    /// Whether two functions or getters take the same types. Memory and calldata count as one.
    pub(crate) fn have_same_parameters(&self, one: Id, other: Id) -> bool {
        let (Ok(one), Ok(other)) = (self.signature(one), self.signature(other)) else {
            return false;
        };
        one.inputs.len() == other.inputs.len()
            && one
                .inputs
                .iter()
                .zip(&other.inputs)
                .all(|(a, b)| a.shape() == b.shape())
    }

    /// The member of `contract` itself that `member` would override, or be overridden by.
    pub(crate) fn counterpart(&self, member: Id, contract: Id) -> Option<Id> {
        let role = |id| match self.item(id) {
            Item::Variable(variable) if variable.visibility == Visibility::Public => {
                Some(Role::Function)
            }
            _ => self.role(id),
        };
        match role(member)? {
            special @ (Role::Fallback | Role::Receive) => self.special(contract, special),
            wanted @ (Role::Function | Role::Modifier) => {
                self.members_named(contract, self.name(member)).find(|&id| {
                    id == member
                        || role(id) == Some(wanted)
                            && (wanted == Role::Modifier || self.have_same_parameters(id, member))
                })
            }
            _ => None,
        }
    }

    /// What a member overrides directly: the nearest match along each line of its contract's bases.
    pub(crate) fn overridden(&self, member: Id) -> Vec<Id> {
        let bases = |contract| {
            self.lineages
                .get(&contract)
                .map_or(&[][..], |lineage| &lineage.bases)
        };
        let mut waiting = self.node(member).parent.map_or(&[][..], bases).to_vec();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(base) = waiting.pop() {
            if seen.insert(base) {
                match self.counterpart(member, base) {
                    Some(id) => found.push(id),
                    None => waiting.extend(bases(base)),
                }
            }
        }
        found
    }

    /// Whether a function or modifier lacks a body, which made a contract abstract before 0.6.
    pub(crate) fn has_unimplemented(&self, contract: Id) -> bool {
        let lacks_body = |id| {
            let callable = self.callable(id).filter(|callable| callable.body.is_none());
            callable.is_some_and(|callable| !matches!(callable.role, Role::Event | Role::Error))
        };
        self.all_members(contract)
            .filter(|&id| lacks_body(id))
            .any(|member| {
                let bases = self.linearisation(contract).iter();
                bases
                    .filter_map(|&base| self.counterpart(member, base))
                    .all(lacks_body)
            })
    }
}
