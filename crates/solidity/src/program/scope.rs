//! What a name means in a file or a contract.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Id, Program};
use crate::error::{Fault, Result};
use crate::syntax::{Imported, Item, Name, Path, Visibility};

/// A plain import hands on every name that it was given, so along a chain of files the names grow
/// with the square of its length. This bounds them, counted once for each file that sees them.
const MAX_IMPORTED_NAMES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Declared(Id),
    /// A file that was imported under a name.
    Module(u32),
}

pub(super) type Symbols<'a> = FxHashMap<&'a str, Vec<Symbol>>;

/// Where a name is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    pub(crate) file: u32,
    pub(crate) contract: Option<Id>,
}

impl<'a> Program<'a> {
    /// The scope that a declaration stands in.
    pub(crate) fn scope(&self, id: Id) -> Scope {
        Scope {
            file: self.span(id).file,
            contract: self.node(id).parent,
        }
    }

    /// Gives each file the names that it imports, and finds those that are missing or doubled.
    pub(super) fn link_imports(&mut self, faults: &mut Vec<Fault>) {
        if let Err(fault) = self.spread_names() {
            return faults.push(fault);
        }

        for file in &self.sources.files {
            for import in &file.imports {
                let (Imported::Names(names), Some(target)) = (&import.imported, import.target)
                else {
                    continue;
                };
                for &(name, _) in names {
                    if self.in_file(target, file.slice(name)).is_empty() {
                        let message =
                            format!("`{}` declares no `{}`", import.path, file.slice(name));
                        faults.push(name.fault(message));
                    }
                }
            }
        }
        for id in self.ids().filter(|&id| self.contract(id).is_some()) {
            let namesakes = self.in_file(self.span(id).file, self.name(id));
            if namesakes.first() != Some(&Symbol::Declared(id)) {
                let message = format!("`{}` is declared twice in this file", self.name(id));
                faults.push(self.span(id).fault(message));
            }
        }
    }

    /// Imports may form cycles, so this repeats until no file gains a name.
    fn spread_names(&mut self) -> Result<()> {
        let order = self.imported_first();
        let mut total = 0;
        loop {
            let before = total;
            for &file in &order {
                total += self.import_into(file);
                if total > MAX_IMPORTED_NAMES
                    && let Some(import) = self.sources.file(file).imports.first()
                {
                    return Err(import.span.fault(format!(
                        "the files import more names in all than the limit of \
                         {MAX_IMPORTED_NAMES}; use `import {{Name}} from`"
                    )));
                }
            }
            if total == before {
                return Ok(());
            }
        }
    }

    /// The files, each after those that it imports except within a cycle.
    fn imported_first(&self) -> Vec<u32> {
        let mut is_seen = vec![false; self.modules.len()];
        let mut order = Vec::with_capacity(is_seen.len());
        let mut stack: Vec<_> = (0..is_seen.len() as u32)
            .map(|file| (file, false))
            .collect();
        while let Some((file, is_finished)) = stack.pop() {
            if is_finished {
                order.push(file);
            } else if !std::mem::replace(&mut is_seen[file as usize], true) {
                stack.push((file, true));
                let imports = self.sources.file(file).imports.iter();
                stack.extend(imports.filter_map(|import| Some((import.target?, false))));
            }
        }
        order
    }

    /// How many symbols the file gained.
    fn import_into(&mut self, id: u32) -> usize {
        let file = self.sources.file(id);
        let (mut arrivals, mut taken_whole) = (Vec::new(), FxHashSet::default());
        for import in &file.imports {
            let Some(target) = import.target else {
                continue;
            };
            match &import.imported {
                Imported::Module(alias) => {
                    arrivals.push((file.slice(*alias), Symbol::Module(target)))
                }
                Imported::Names(names) => {
                    for &(name, alias) in names {
                        let symbols = self.in_file(target, file.slice(name));
                        arrivals.extend(symbols.iter().map(|&symbol| (file.slice(alias), symbol)));
                    }
                }
                Imported::Everything if !taken_whole.insert(target) => {}
                Imported::Everything => {
                    for (&name, symbols) in &self.modules[target as usize].symbols {
                        arrivals.extend(symbols.iter().map(|&symbol| (name, symbol)));
                    }
                }
            }
        }
        let mut gained = 0;
        for (name, symbol) in arrivals {
            let known = self.modules[id as usize].symbols.entry(name);
            let known = known.or_insert_with(|| Vec::with_capacity(1));
            if !known.contains(&symbol) {
                known.push(symbol);
                gained += 1;
            }
        }
        gained
    }

    pub(crate) fn in_file(&self, file: u32, name: &str) -> &[Symbol] {
        self.modules[file as usize]
            .symbols
            .get(name)
            .map_or(&[], Vec::as_slice)
    }

    /// The members of a contract and its bases with a name, the most derived first.
    pub(crate) fn in_contract(&self, contract: Id, name: &str) -> impl Iterator<Item = Id> {
        self.linearisation(contract).iter().flat_map(move |&base| {
            self.members_named(base, name)
                .filter(move |&id| base == contract || self.visibility(id) != Visibility::Private)
        })
    }

    /// What a name means, counting only the declarations that are `wanted`.
    pub(crate) fn lookup(
        &self,
        scope: Scope,
        name: &str,
        wanted: impl Fn(Id) -> bool,
    ) -> Vec<Symbol> {
        let members = scope
            .contract
            .into_iter()
            .flat_map(|id| self.in_contract(id, name));
        let mut found: Vec<Symbol> = members
            .filter(|&id| wanted(id))
            .map(Symbol::Declared)
            .collect();
        if found.is_empty() {
            found.extend(
                self.in_file(scope.file, name)
                    .iter()
                    .filter(|symbol| match symbol {
                        Symbol::Declared(id) => wanted(*id),
                        Symbol::Module(_) => true,
                    }),
            );
        }
        found
    }

    /// The declarations that a dotted name can mean. Those in a contract hide its bases' own.
    pub(crate) fn lookup_path<'n>(
        &self,
        scope: Scope,
        first: &'n str,
        rest: impl IntoIterator<Item = &'n str>,
        wanted: impl Fn(Id) -> bool,
    ) -> Vec<Symbol> {
        let mut rest = rest.into_iter().peekable();
        let fits = |id, is_last| {
            if is_last {
                wanted(id)
            } else {
                self.contract(id).is_some()
            }
        };
        let is_last = rest.peek().is_none();
        let mut found = self.lookup(scope, first, |id| fits(id, is_last));
        while let Some(name) = rest.next() {
            let is_last = rest.peek().is_none();
            found = match found[..] {
                [Symbol::Module(file)] => self.lookup(
                    Scope {
                        file,
                        contract: None,
                    },
                    name,
                    |id| fits(id, is_last),
                ),
                [Symbol::Declared(contract)] => {
                    let members = self.in_contract(contract, name);
                    members
                        .filter(|&id| fits(id, is_last))
                        .map(Symbol::Declared)
                        .collect()
                }
                _ => Vec::new(),
            };
        }
        found
    }

    /// The one declaration that a path means. `what` says in words which are `wanted`.
    pub(crate) fn resolve(
        &self,
        scope: Scope,
        path: &Path<'a>,
        what: &str,
        wanted: impl Fn(Id) -> bool,
    ) -> Result<Id> {
        let rest = path.rest.iter().map(|name: &Name<'a>| name.text);
        let written = || self.sources.file(scope.file).slice(path.span());
        match self.lookup_path(scope, path.first.text, rest, wanted)[..] {
            [Symbol::Declared(id)] => Ok(id),
            [Symbol::Declared(id), ..] if self.node(id).parent.is_some() => Ok(id),
            [Symbol::Declared(one), Symbol::Declared(other), ..] => {
                Err(path.span().fault(format!(
                    "`{}` could mean the declaration at {} or the one at {}",
                    written(),
                    self.sources.locate(self.span(one)),
                    self.sources.locate(self.span(other)),
                )))
            }
            _ => Err(path.span().fault(format!(
                "no {what} named `{}` is declared or imported",
                written()
            ))),
        }
    }

    pub(crate) fn is_type(&self, id: Id) -> bool {
        !matches!(self.item(id), Item::Callable(_) | Item::Variable(_))
    }
}
