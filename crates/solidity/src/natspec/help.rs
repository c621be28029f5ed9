//! Documentation as a person should read it, which keeps what solc would drop or refuse.

use abide_abi::{Doc, NatSpec};

use super::{Reading, Tag, Tags};
use crate::description::ExternalMembers;
use crate::error::Result;
use crate::program::{Id, Parameter, Program};
use crate::syntax::Role;

impl Program<'_> {
    pub(crate) fn help(&self, surface: &ExternalMembers) -> Result<NatSpec> {
        let mut natspec = NatSpec::default();
        *natspec.contract_mut() = self.doc(surface.contract)?;
        if let Some(constructor) = self.special(surface.contract, Role::Constructor) {
            *natspec.constructor_mut() = self.doc(constructor)?;
        }
        for &id in &surface.functions {
            let mut doc = self.doc(id)?;
            doc.follow_references(|contract, function| self.referenced_doc(id, contract, function));
            doc.input_names = self.names_of_keys(id).unwrap_or_default();
            *natspec.function_mut(self.entry(id)?.signature()) = doc;
        }
        self.document_structs(surface, &mut natspec)?;
        // Any error or event of the sources may turn up in a revert or a log. The contract's own
        // come last, to take the place of others with the same signature.
        let is_error_or_event = |&id: &Id| matches!(self.role(id), Some(Role::Error | Role::Event));
        let foreign = self
            .ids()
            .filter(is_error_or_event)
            .filter(|&id| self.has_comment(id));
        for id in foreign.chain(
            surface
                .errors
                .iter()
                .chain(&surface.declared_events)
                .copied(),
        ) {
            let Ok(entry) = self.entry(id) else { continue };
            *match self.role(id) {
                Some(Role::Error) => natspec.error_mut(entry.signature()),
                _ => natspec.event_mut(entry.signature()),
            } = self.doc(id)?;
        }
        Ok(natspec)
    }

    /// Like [`Program::tags`], but an override that renames a parameter or has two bases inherits too.
    fn prose_tags(&self, id: Id) -> Tags {
        let mut tags = self.written_tags(id, Reading::Prose);
        for tag in tags
            .0
            .iter_mut()
            .filter(|tag| !tag.name.starts_with("custom:"))
        {
            let name = tag.name.trim_end_matches(':');
            tag.name = if name == "returns" { "return" } else { name }.to_owned();
        }
        let is_unwritten = tags
            .0
            .iter()
            .all(|tag| tag.name == "inheritdoc" || tag.text.trim().is_empty());
        let base = self
            .named_base(id, &tags)
            .or_else(|| self.documented_base(id).filter(|_| is_unwritten));
        if let Some(base) = base {
            tags.0.retain(|tag| !tag.text.trim().is_empty());
            let mut inherited = self.prose_tags(base);
            self.rename_parameters(&mut inherited, base, id);
            self.inherit(id, &mut tags, base, &inherited);
        }
        tags
    }

    /// The nearest of the members that `id` overrides that has a comment.
    fn documented_base(&self, id: Id) -> Option<Id> {
        let bases = self.linearisation(self.node(id).parent?).iter().skip(1);
        let mut overridden = bases.filter_map(|&base| self.counterpart(id, base));
        overridden.find(|&base| self.has_comment(base))
    }

    /// Moves `@param` tags, and names in backticks, to the heir's parameter in the same position.
    fn rename_parameters(&self, tags: &mut Tags, base: Id, heir: Id) {
        let (Ok(theirs), Ok(own)) = (self.signature(base), self.signature(heir)) else {
            return;
        };
        let renamed = |name: &str| {
            let position = keys(&theirs.inputs).position(|key| key == name)?;
            keys(&own.inputs).nth(position)
        };
        for tag in &mut tags.0 {
            tag.subject = renamed(&tag.subject).unwrap_or_else(|| std::mem::take(&mut tag.subject));
            let pieces = tag.text.split('`').enumerate().map(|(position, piece)| {
                let (name, members) = piece.split_at(piece.find('.').unwrap_or(piece.len()));
                match renamed(name).filter(|new| {
                    position % 2 == 1 && own.inputs.iter().any(|input| input.name == new)
                }) {
                    Some(name) => name + members,
                    None => piece.to_owned(),
                }
            });
            tag.text = pieces.collect::<Vec<_>>().join("`");
        }
    }

    /// The documentation that `See {contract-function}` in the comment of `id` points to.
    fn referenced_doc(&self, id: Id, contract: Option<&str>, function: &str) -> Option<Doc> {
        let contract = match contract {
            Some(name) => self.referenced_contract(id, name)?,
            None => self.node(id).parent?,
        };
        let bases = self.linearisation(contract).iter();
        let mut named = bases
            .flat_map(|&base| self.members_named(base, function))
            .filter(|&member| member != id && self.has_comment(member));
        // The text of a function with other parameters would not describe this one's call.
        let target = named.find(|&member| self.have_same_parameters(id, member))?;
        let mut tags = self.prose_tags(target);
        self.rename_parameters(&mut tags, target, id);
        self.doc_from(id, &tags).ok()
    }

    /// A comment may name a contract that its file does not import, or have been inherited.
    fn referenced_contract(&self, id: Id, name: &str) -> Option<Id> {
        let is_named = |&id: &Id| self.contract(id).is_some() && self.name(id) == name;
        let mut bases = self.linearisation(self.node(id).parent?).iter().copied();
        bases.find(is_named).or_else(|| {
            let mut all = self.ids().filter(is_named);
            all.next().filter(|_| all.next().is_none())
        })
    }

    /// The names that an overridden function gives to the keys of a getter that has none.
    fn names_of_keys(&self, id: Id) -> Option<Vec<String>> {
        let is_unnamed = |input: &Parameter<'_>| input.name.is_empty();
        if self.callable(id).is_some() || !self.signature(id).ok()?.inputs.iter().any(is_unnamed) {
            return None;
        }
        let bases = self.linearisation(self.node(id).parent?).iter().skip(1);
        let named = bases
            .filter_map(|&base| self.signature(self.counterpart(id, base)?).ok())
            .find(|signature| !signature.inputs.iter().all(is_unnamed))?;
        Some(
            named
                .inputs
                .iter()
                .map(|input| input.name.to_owned())
                .collect(),
        )
    }

    pub(crate) fn doc(&self, id: Id) -> Result<Doc> {
        self.doc_from(id, &self.prose_tags(id))
    }

    fn doc_from(&self, id: Id, tags: &Tags) -> Result<Doc> {
        let joined = |name| {
            let text = clean(tags.named(name).map(|tag| tag.text.as_str()));
            (!text.is_empty()).then_some(text)
        };
        let mut doc = Doc::default();
        (doc.title, doc.author) = (joined("title"), joined("author"));
        (doc.notice, doc.details) = (joined("notice"), joined("dev"));
        for tag in &tags.0 {
            if let Some(name) = tag.name.strip_prefix("custom:") {
                add(&mut doc.custom, name, &tag.text);
            }
        }
        let signature = self.signature(id)?;
        let params: Vec<&Tag> = tags.named("param").collect();
        // A getter's keys often have no names, and then its tags can only go by position.
        let is_by_position = self.callable(id).is_none() && params.len() == signature.inputs.len();
        let inputs: Vec<String> = keys(&signature.inputs).collect();
        for (position, tag) in params.into_iter().enumerate() {
            let is_astray = is_by_position && !inputs.contains(&tag.subject);
            let key = inputs
                .get(position)
                .filter(|_| is_astray)
                .unwrap_or(&tag.subject);
            add(&mut doc.params, key, &tag.text);
        }
        let outputs: Vec<String> = keys(&signature.outputs).collect();
        for (tag, in_position) in tags.named("return").zip(&outputs) {
            match tag.first_word() {
                (name, rest) if outputs.iter().any(|key| key == name) => {
                    add(&mut doc.returns, name, rest.unwrap_or(""))
                }
                _ => add(&mut doc.returns, in_position, &tag.text),
            }
        }
        Ok(doc)
    }
}

/// Each parameter's name, or its position (`_0`) if it has none.
fn keys(parameters: &[Parameter<'_>]) -> impl Iterator<Item = String> {
    parameters
        .iter()
        .enumerate()
        .map(|(position, parameter)| match parameter.name {
            "" => format!("_{position}"),
            name => name.to_owned(),
        })
}

fn add(texts: &mut Vec<(String, String)>, key: &str, text: &str) {
    match texts.iter_mut().find(|(known, _)| known == key) {
        Some((_, earlier)) => *earlier = clean([earlier.as_str(), text]),
        None if text.trim().is_empty() => {}
        None => texts.push((key.to_owned(), clean([text]))),
    }
}

/// Joins the words with single spaces, less the stars that a comment closed by `**/` ends in.
pub(super) fn clean<'t>(texts: impl IntoIterator<Item = &'t str>) -> String {
    let words = texts
        .into_iter()
        .flat_map(|text| text.trim_end_matches('*').split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}
