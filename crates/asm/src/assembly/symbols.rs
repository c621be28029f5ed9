//! The names that a program declares, and who may see them.

use std::ops::Index;

use abide_primitives::excerpt;
use rustc_hash::FxHashMap;

use crate::{Diagnostic, LinkKind, Location, Node, NodeKind};

/// A symbol's number. They count in source order, so a scope's content directly follows it.
pub(crate) type SymbolId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Label,
    Data,
    Scope,
}

#[derive(Debug)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) kind: SymbolKind,
    pub(crate) location: Location,
    /// The scope that it is declared in.
    parent: SymbolId,
    /// The first symbol that comes after it and its content.
    end: SymbolId,
}

#[derive(Debug, Default)]
pub(crate) struct Symbols {
    list: Vec<Symbol>,
    /// Names are chosen by the program's author, who gains nothing by making them collide.
    ids: FxHashMap<String, SymbolId>,
}

impl Symbols {
    /// Adds what `node` and its content declare, within the scope `parent`.
    pub(super) fn declare(&mut self, node: &Node, parent: SymbolId, found: &mut Vec<Diagnostic>) {
        let (name, kind) = match node.kind() {
            NodeKind::Label { name } => (name, SymbolKind::Label),
            NodeKind::Data { name, .. } => (name, SymbolKind::Data),
            NodeKind::Scope { name, .. } => (name, SymbolKind::Scope),
            _ => return,
        };
        let id = self.list.len();
        if *self.ids.entry(name.clone()).or_insert(id) != id {
            let name = excerpt(name);
            let message = format!("duplicate label {name}: a name is declared once in a program");
            found.push(Diagnostic::error(node.location(), message));
        }
        self.list.push(Symbol {
            name: name.clone(),
            kind,
            location: node.location().clone(),
            parent,
            end: id,
        });
        for child in node.children() {
            self.declare(child, id, found);
        }
        self.list[id].end = self.list.len();
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &Symbol> {
        self.list.iter()
    }

    pub(crate) fn find(&self, name: &str) -> Option<SymbolId> {
        self.ids.get(name).copied()
    }

    /// The end of a message about a `name` that is not declared.
    pub(super) fn suggestion(&self, name: &str) -> String {
        let closest = abide_abi::closest(name, self.iter().map(|symbol| symbol.name.as_str()));
        closest.map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
    }

    /// Refuses a link that means nothing from within `scope`.
    pub(crate) fn check(
        &self,
        id: SymbolId,
        link: LinkKind,
        scope: SymbolId,
    ) -> Result<(), String> {
        let (symbol, from) = (&self[id], &self[scope]);
        let name = || excerpt(&symbol.name);
        match (symbol.kind, link) {
            (SymbolKind::Label, LinkKind::Length) => {
                Err(format!("{} is a label, which has no length", name()))
            }
            (SymbolKind::Label, LinkKind::Offset) if symbol.parent != scope => Err(format!(
                "cannot access the label {} from the scope {}: it belongs to {}",
                name(),
                excerpt(&from.name),
                excerpt(&self[symbol.parent].name)
            )),
            (_, LinkKind::Offset) if !(scope..from.end).contains(&id) => Err(format!(
                "cannot access the offset of {} from the scope {}, which does not contain it",
                name(),
                excerpt(&from.name)
            )),
            _ => Ok(()),
        }
    }
}

impl Index<SymbolId> for Symbols {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.list[id]
    }
}
