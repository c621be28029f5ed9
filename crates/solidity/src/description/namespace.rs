//! Which structs are a contract's ERC-7201 namespaces.

use rustc_hash::FxHashSet;

use crate::error::Span;
use crate::lexer::{Kind, lex_body};
use crate::program::{Id, Program, Symbol};
use crate::syntax::Item;

impl Program<'_> {
    /// The annotated structs with their ids: those of the contract and its bases, and then those at
    /// file level or in a library that its code names, however indirectly.
    pub(super) fn namespace_structs(&self, contract: Id) -> Vec<(Id, &str)> {
        let bases = self.linearisation(contract).iter().rev();
        let own = bases.flat_map(|&base| self.members(base));
        let mut found: Vec<_> = own.flat_map(|id| self.annotations(id)).collect();

        let is_outside = |&id: &Id| self.node(id).parent.is_none_or(|up| self.is_library(up));
        let outside = self.ids().filter(is_outside);
        let mut outside: Vec<_> = outside.flat_map(|id| self.annotations(id)).collect();
        if !outside.is_empty() {
            let named = self.named_from(contract);
            outside.retain(|&(id, _)| named.contains(&self.node(id).parent.unwrap_or(id)));
        }
        for (id, name) in outside {
            if found.iter().all(|&(_, known)| known != name) {
                found.push((id, name));
            }
        }
        found
    }

    fn annotations(&self, id: Id) -> impl Iterator<Item = (Id, &str)> {
        let tags = matches!(self.item(id), Item::Struct(_)).then(|| self.tags(id));
        let tags = tags.into_iter();
        tags.flat_map(|tags| tags.named("custom:storage-location"))
            .filter_map(|tag| tag.text.split_whitespace().next()?.strip_prefix("erc7201:"))
            .map(move |name| (id, name))
    }

    /// The libraries and file-level declarations whose names are among the words of the contract, of
    /// its bases, or of one another. Bodies need not parse for this.
    fn named_from(&self, contract: Id) -> FxHashSet<Id> {
        let mut waiting = self.linearisation(contract).to_vec();
        let mut named = FxHashSet::default();
        while let Some(id) = waiting.pop() {
            let (own_file, mut module) = (self.scope(id).file, None);
            for word in self.words_of(id) {
                for &symbol in self.in_file(module.take().unwrap_or(own_file), word) {
                    match symbol {
                        Symbol::Module(file) => module = Some(file),
                        // Another contract has storage of its own.
                        Symbol::Declared(other)
                            if self.contract(other).is_some() && !self.is_library(other) => {}
                        Symbol::Declared(other) => {
                            waiting.extend(named.insert(other).then_some(other))
                        }
                    }
                }
            }
        }
        named
    }

    /// The words of a file-level declaration's code, from its name to that of the next.
    fn words_of(&self, id: Id) -> Vec<&str> {
        let (text, name) = (self.file(id).text(), self.span(id));
        let siblings = self
            .ids_in(name.file)
            .filter(|&other| self.node(other).parent.is_none());
        let starts = siblings.map(|other| self.span(other).start);
        let next = starts.filter(|&start| start > name.start).min();
        let end = next.or(u32::try_from(text.len()).ok()).unwrap_or(name.end);
        let tokens = lex_body(text, Span { end, ..name }).unwrap_or_default();
        let words = tokens
            .list
            .into_iter()
            .filter(|token| token.kind == Kind::Word);
        words
            .filter_map(|token| text.get(token.span(name.file).bytes()))
            .collect()
    }
}
