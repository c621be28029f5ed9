//! The errors and events that a contract's code can reach.
//!
//! Each body is read once, to a list of edges that holds for every contract that inherits it.
//! Expressions are typed only as far as members, `using for` and overloads require.

mod call;
mod conversion;
mod expression;
mod meaning;
mod member;
mod reader;

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::program::{Id, Program};
use crate::syntax::{Item, Role, Visibility};

/// What a body refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    /// This very function, modifier, constant, error or event.
    Static(Id),
    /// The most derived override of this.
    Virtual(Id),
    /// The next override of `function` after the contract `from`.
    Super { function: Id, from: Id },
}

impl Program<'_> {
    /// The errors and events that the constructor or any of `functions` can come to, in order of id.
    pub(crate) fn reachable_errors_and_events(
        &self,
        contract: Id,
        functions: &[Id],
    ) -> Result<Vec<Id>> {
        let is_creation = |&id: &Id| match self.item(id) {
            Item::Variable(variable) => variable.value.is_some(),
            _ => self.role(id) == Some(Role::Constructor),
        };
        let mut waiting = self.linearisation(contract).to_vec();
        waiting.extend(self.all_members(contract).filter(is_creation));
        waiting.extend(
            functions
                .iter()
                .copied()
                .chain(self.unnamed_functions(contract)),
        );
        self.reachable_from(contract, waiting)
    }

    /// The errors and events that any of `waiting` can come to in `contract`, in order of id.
    pub(crate) fn reachable_from(&self, contract: Id, mut waiting: Vec<Id>) -> Result<Vec<Id>> {
        let mut seen = FxHashSet::with_capacity_and_hasher(4 * waiting.len(), Default::default());
        seen.extend(waiting.iter().copied());
        let mut signals = Vec::new();
        while let Some(id) = waiting.pop() {
            if matches!(self.role(id), Some(Role::Error | Role::Event)) {
                signals.push(id);
                continue;
            }
            let edges = self.node(id).edges.get_or_init(|| reader::edges(self, id));
            let targets = edges
                .as_ref()
                .map_err(Clone::clone)?
                .iter()
                .map(|&edge| self.target(contract, edge));
            waiting.extend(targets.filter(|&target| seen.insert(target)));
        }
        signals.sort_unstable();
        Ok(signals)
    }

    fn target(&self, contract: Id, edge: Edge) -> Id {
        let mut bases = self.linearisation(contract).iter();
        match edge {
            Edge::Static(id) => id,
            Edge::Virtual(id) => {
                let is_inherited = self
                    .node(id)
                    .parent
                    .is_some_and(|parent| bases.as_slice().contains(&parent));
                if !is_inherited || self.visibility(id) == Visibility::Private {
                    return id;
                }
                bases
                    .find_map(|&base| self.counterpart(id, base))
                    .unwrap_or(id)
            }
            Edge::Super { function, from } => bases
                .skip_while(|&&base| base != from)
                .skip(1)
                .filter_map(|&base| self.counterpart(function, base))
                .find(|&id| self.callable(id).is_some_and(|found| found.body.is_some()))
                .unwrap_or(function),
        }
    }
}
