//! The tags that an override takes from what it overrides, by solc's rules.

use super::{Reading, Tag, Tags};
use crate::program::{Id, Parameter, Program, Symbol};

impl Program<'_> {
    /// A declaration's own tags, with those that it inherits.
    pub(crate) fn tags(&self, id: Id) -> &Tags {
        self.node(id).tags.get_or_init(|| {
            let mut tags = self.written_tags(id, Reading::Exact);
            let base = match tags.0.is_empty() {
                true => self.implicit_base(id),
                false => self.named_base(id, &tags),
            };
            if let Some(base) = base {
                self.inherit(id, &mut tags, base, self.tags(base));
            }
            tags
        })
    }

    /// With no comment, a member inherits from its only base, and a function only if no name differs.
    fn implicit_base(&self, id: Id) -> Option<Id> {
        let [base] = self.overridden(id)[..] else {
            return None;
        };
        let names = |id| {
            Some(
                self.callable(id)?
                    .inputs
                    .iter()
                    .map(|input| input.name.text),
            )
        };
        names(id)
            .is_none_or(|own| names(base).is_some_and(|theirs| own.eq(theirs)))
            .then_some(base)
    }

    /// What `@inheritdoc` points at.
    pub(super) fn named_base(&self, id: Id, tags: &Tags) -> Option<Id> {
        let path = tags
            .named("inheritdoc")
            .next()?
            .text
            .split_whitespace()
            .next()?;
        match self.lookup_written(id, path)? {
            Symbol::Declared(contract) => self.overridden_in(id, contract),
            Symbol::Module(_) => None,
        }
    }

    /// What a dotted name in the comment of `id` means.
    pub(crate) fn lookup_written(&self, id: Id, path: &str) -> Option<Symbol> {
        let mut parts = path.split('.');
        self.lookup_path(self.scope(id), parts.next()?, parts, |_| true)
            .first()
            .copied()
    }

    /// The member of `contract` that `id` overrides, directly or not.
    pub(crate) fn overridden_in(&self, id: Id, contract: Id) -> Option<Id> {
        let own = self.node(id).parent?;
        let is_base = own != contract && self.linearisation(own).contains(&contract);
        self.counterpart(id, contract).filter(|_| is_base)
    }

    /// Adds each kind of tag that `tags` lacks.
    pub(super) fn inherit(&self, id: Id, tags: &mut Tags, base: Id, inherited: &Tags) {
        let outputs = |id| {
            self.signature(id)
                .map_or(&[][..], |signature| &signature.outputs)
        };
        let mut returns = outputs(id).iter().zip(
            outputs(base)
                .iter()
                .map(Some)
                .chain(std::iter::repeat(None)),
        );
        let is_wanted = |tag: &&Tag| {
            tag.name != "inheritdoc" && !tag.name.starts_with("custom") && !tags.has(&tag.name)
        };
        let mut added: Vec<Tag> = inherited.0.iter().filter(is_wanted).cloned().collect();
        for tag in added.iter_mut().filter(|tag| tag.name == "return") {
            if let Some((own, theirs)) = returns.next() {
                rename_return(tag, own.name, theirs);
            }
        }
        tags.0.append(&mut added);
    }
}

/// Makes a `@return` begin with the name that the heir gives to the output.
fn rename_return(tag: &mut Tag, name: &str, in_base: Option<&Parameter<'_>>) {
    let (first, rest) = tag.first_word();
    if first != name {
        let was_named = in_base.is_none_or(|output| !output.name.is_empty());
        let text = rest.filter(|_| was_named).unwrap_or(&tag.text);
        tag.text = [name, if name.is_empty() { "" } else { " " }, text].concat();
    }
}
