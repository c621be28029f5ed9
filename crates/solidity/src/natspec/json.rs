//! solc's `userdoc` and `devdoc`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;

use super::Tags;
use crate::description::ExternalMembers;
use crate::error::Result;
use crate::program::{Id, Program};
use crate::syntax::{Item, Role};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    User,
    Developer,
}

/// Borrows its texts, and keeps its keys in solc's order.
#[derive(Serialize)]
#[serde(untagged)]
enum Json<'t> {
    Number(u8),
    Text(Cow<'t, str>),
    List(Vec<Json<'t>>),
    Object(Object<'t>),
}

#[derive(Default, Serialize)]
struct Object<'t>(BTreeMap<Cow<'t, str>, Json<'t>>);

impl<'t> Object<'t> {
    fn set(&mut self, key: impl Into<Cow<'t, str>>, text: impl Into<Cow<'t, str>>) {
        self.0.insert(key.into(), Json::Text(text.into()));
    }

    /// Adds a member unless it is empty.
    fn nest(&mut self, key: &'t str, object: Self) {
        if !object.0.is_empty() {
            self.0.insert(key.into(), Json::Object(object));
        }
    }

    /// Adds the texts of a tag, which solc joins with nothing between them.
    fn append(&mut self, key: &'t str, text: &'t str) {
        match self.0.get_mut(key) {
            Some(Json::Text(earlier)) => earlier.to_mut().push_str(text),
            _ => self.set(key, text),
        }
    }

    fn of(tags: &'t Tags, audience: Audience, is_contract: bool) -> Self {
        let (mut object, mut params) = (Self::default(), Self::default());
        for tag in &tags.0 {
            let key = match (audience, tag.name.as_str()) {
                (Audience::User, "notice") => "notice",
                (Audience::User, _) => continue,
                (_, "param") if !is_contract => {
                    params.set(&tag.subject, &tag.text);
                    continue;
                }
                (_, "dev") => "details",
                (_, "author") => "author",
                (_, "title") if is_contract => "title",
                (_, custom) if custom.starts_with("custom:") => custom,
                _ => continue,
            };
            if !tag.text.is_empty() || key.starts_with("custom:") {
                object.append(key, &tag.text);
            }
        }
        object.nest("params", params);
        object
    }
}

impl Program<'_> {
    pub(crate) fn natspec_json(
        &self,
        surface: &ExternalMembers,
        audience: Audience,
    ) -> Result<String> {
        let doc = |id| Object::of(self.tags(id), audience, id == surface.contract);
        let is_for_user = audience == Audience::User;
        let mut root = doc(surface.contract);
        root.set("kind", if is_for_user { "user" } else { "dev" });
        root.0.insert("version".into(), Json::Number(1));

        let mut methods = Object::default();
        if let Some(constructor) = self.special(surface.contract, Role::Constructor) {
            methods.nest("constructor", doc(constructor));
        }
        for &id in &surface.functions {
            if is_for_user {
                methods.nest(self.entry(id)?.signature(), doc(id));
            } else if self.callable(id).is_some() {
                methods.nest(self.entry(id)?.signature(), self.with_returns(id, doc(id))?);
            }
        }
        root.0.insert("methods".into(), Json::Object(methods));

        let mut events = Object::default();
        for (signature, id) in self.documented_events(surface)? {
            events.nest(signature, doc(id));
        }
        root.nest("events", events);

        let mut errors = Object::default();
        for &id in &surface.errors {
            let (signature, doc) = (self.entry(id)?.signature(), doc(id));
            if !doc.0.is_empty()
                && let Json::List(list) = errors
                    .0
                    .entry(signature.into())
                    .or_insert(Json::List(Vec::new()))
            {
                list.push(Json::Object(doc));
            }
        }
        root.nest("errors", errors);

        if !is_for_user {
            root.nest("stateVariables", self.variable_docs(surface.contract)?);
        }
        Ok(serde_json::to_string(&root).unwrap_or_default())
    }

    fn variable_docs(&self, contract: Id) -> Result<Object<'_>> {
        let mut variables = Object::default();
        for id in self
            .members(contract)
            .filter(|&id| matches!(self.item(id), Item::Variable(_)))
        {
            let tags = self.tags(id);
            let mut doc = self.with_returns(id, Object::of(tags, Audience::Developer, false))?;
            if let [only] = tags.named("return").collect::<Vec<_>>()[..]
                && !only.text.is_empty()
            {
                doc.set("return", &only.text);
            }
            variables.nest(self.name(id), doc);
        }
        Ok(variables)
    }

    fn with_returns<'t>(&'t self, id: Id, mut doc: Object<'t>) -> Result<Object<'t>> {
        let mut returns = Object::default();
        let outputs = &self.signature(id)?.outputs;
        for (position, (tag, output)) in self.tags(id).named("return").zip(outputs).enumerate() {
            match tag.first_word() {
                _ if output.name.is_empty() => returns.set(format!("_{position}"), &tag.text),
                (first, Some(rest)) if first == output.name => returns.set(output.name, rest),
                _ => returns.set(output.name, &tag.text),
            }
        }
        doc.nest("returns", returns);
        Ok(doc)
    }

    /// The contract's own event has a signature's place. Foreign ones that share it both lose it.
    fn documented_events(&self, surface: &ExternalMembers) -> Result<BTreeMap<&str, Id>> {
        let mut emitted = BTreeMap::new();
        for &id in &surface.emitted_events {
            let place = emitted.entry(self.entry(id)?.signature());
            place.and_modify(|only| *only = None).or_insert(Some(id));
        }
        for &id in &surface.declared_events {
            emitted.insert(self.entry(id)?.signature(), Some(id));
        }
        Ok(emitted
            .into_iter()
            .filter_map(|(signature, id)| Some((signature, id?)))
            .collect())
    }
}
