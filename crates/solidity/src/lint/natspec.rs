//! The slips in documentation for which solc refuses a file.

use abide_primitives::excerpt;

use super::{Check, Severity};
use crate::natspec::{Reading, Tag, Tags};
use crate::program::{Id, Symbol};
use crate::syntax::{Item, Role};

/// The first compiler to refuse something, as its minor and patch numbers.
type Since = (u32, u32);

const ALWAYS: Since = (0, 0);
const CONSTRUCTOR_RETURNS: Since = (5, 0);
const RETURN_NAMES: Since = (6, 0);
const VARIABLE_COMMENTS: Since = (6, 9);
const TAGS_BY_KIND: Since = (7, 0);
const GETTER_RETURN_NAMES: Since = (8, 5);
const EVENT_RETURNS: Since = (8, 36);

impl Check<'_, '_> {
    /// `has_names` is whether the declarations that the file imports are known.
    pub(super) fn natspec(&mut self, id: Id, has_names: bool) {
        let Some((kind, allowed)) = self.allowed_tags(id) else {
            return;
        };
        let tags = self.program.written_tags(id, Reading::Exact);
        for tag in &tags.0 {
            if let Some(custom) = tag
                .name
                .strip_prefix("custom:")
                .or((tag.name == "custom").then_some(""))
            {
                self.custom_tag(id, tag, custom);
            } else if tag.name == "param" && tag.is_bare {
                self.bare_param(id, tag);
            } else if !allowed.contains(&tag.name.as_str()) {
                self.misplaced(id, tag, kind, allowed);
            } else if tag.name == "param" {
                self.param(id, tag);
            }
        }
        if has_names && allowed.contains(&"inheritdoc") {
            self.inheritdoc(id, &tags);
        }
        if allowed.contains(&"return") || self.program.role(id) == Some(Role::Constructor) {
            self.returns(id, &tags);
        }
    }

    /// Nothing for structs, enums and value types, whose comments solc does not read.
    fn allowed_tags(&self, id: Id) -> Option<(&'static str, &'static [&'static str])> {
        Some(match self.program.item(id) {
            Item::Contract(_) => ("a contract", &["title", "author", "notice", "dev"]),
            Item::Variable(_) if self.program.node(id).parent.is_none() => {
                ("a constant outside a contract", &["dev"])
            }
            Item::Variable(_) if self.program.is_exposed(id) => (
                "a public variable",
                &["notice", "dev", "return", "inheritdoc"],
            ),
            Item::Variable(_) => (
                "a variable that is not public",
                &["notice", "dev", "inheritdoc"],
            ),
            Item::Callable(callable) => match callable.role {
                Role::Constructor => ("a constructor", &["author", "notice", "dev", "param"]),
                Role::Error => ("an error", &["notice", "dev", "param"]),
                Role::Event => ("an event", &["notice", "dev", "param"]),
                Role::Modifier => ("a modifier", &["notice", "dev", "param", "inheritdoc"]),
                _ => (
                    "a function",
                    &["notice", "dev", "param", "return", "inheritdoc"],
                ),
            },
            _ => return None,
        })
    }

    fn bad_tag(
        &mut self,
        id: Id,
        tag: &Tag,
        code: &'static str,
        since: Since,
        mut message: String,
    ) {
        let is_variable = matches!(self.program.item(id), Item::Variable(_));
        let (minor, patch) = if is_variable {
            since.max(VARIABLE_COMMENTS)
        } else {
            since
        };
        let is_accepted = (minor, patch) != ALWAYS && self.predates(minor, patch);
        if is_accepted {
            message = format!("{message} (solc refuses this from 0.{minor}.{patch})");
        }
        let severity = if is_accepted {
            Severity::Warning
        } else {
            Severity::Error
        };
        self.add(severity, "natspec", Some(code), tag.span, message);
    }

    fn misplaced(&mut self, id: Id, tag: &Tag, kind: &str, allowed: &[&str]) {
        let since = match (self.program.role(id), tag.name.as_str()) {
            (Some(Role::Constructor), "return") => CONSTRUCTOR_RETURNS,
            (Some(Role::Event), "return") => EVENT_RETURNS,
            (Some(Role::Modifier), "return") | (_, "author") | (None, "title") => TAGS_BY_KIND,
            _ => ALWAYS,
        };
        let found = excerpt(&format!("@{}", tag.name));
        let message = format!(
            "{found} is not a tag for {kind}, which takes @{} and @custom:NAME",
            allowed.join(", @")
        );
        self.bad_tag(id, tag, "6546", since, message);
    }

    fn custom_tag(&mut self, id: Id, tag: &Tag, name: &str) {
        let is_letter = |c: char| c.is_ascii_lowercase();
        if name.is_empty() {
            self.bad_tag(
                id,
                tag,
                "6564",
                ALWAYS,
                "a custom tag needs a name, as in `@custom:security`".to_owned(),
            );
        } else if !name.starts_with(is_letter) || !name.chars().all(|c| is_letter(c) || c == '-') {
            let message = format!(
                "{} is not a valid custom tag: use lower-case letters and `-`, starting with a letter",
                excerpt(name)
            );
            self.bad_tag(id, tag, "2968", ALWAYS, message);
        }
    }

    fn bare_param(&mut self, id: Id, tag: &Tag) {
        match tag.subject.as_str() {
            "" => self.bad_tag(
                id,
                tag,
                "3335",
                ALWAYS,
                "`@param` names no parameter".to_owned(),
            ),
            name => self.bad_tag(
                id,
                tag,
                "9942",
                ALWAYS,
                format!("`@param {name}` needs a description on the same line"),
            ),
        }
    }

    fn param(&mut self, id: Id, tag: &Tag) {
        let Some(callable) = self.program.callable(id) else {
            return;
        };
        if callable
            .inputs
            .iter()
            .chain(&callable.outputs)
            .any(|known| known.name.text == tag.subject)
        {
            return;
        }
        let names = callable.inputs.iter().map(|input| input.name.text);
        let mut message = match tag.subject.as_str() {
            "" => "`@param` must be followed by a parameter's name".to_owned(),
            name => format!("`{}` has no parameter `{name}`", self.program.name(id)),
        };
        if let Some(name) = abide_abi::closest(&tag.subject, names) {
            message = format!("{message}; did you mean `{name}`?");
        }
        self.bad_tag(id, tag, "3881", ALWAYS, message);
    }

    fn returns(&mut self, id: Id, tags: &Tags) {
        let Ok(signature) = self.program.signature(id) else {
            return;
        };
        let count = signature.outputs.len();
        let since = if self.program.callable(id).is_some() {
            RETURN_NAMES
        } else {
            GETTER_RETURN_NAMES
        };
        for (position, tag) in tags.named("return").enumerate() {
            match signature.outputs.get(position).map(|output| output.name) {
                None => {
                    let message = format!(
                        "this `@return` is one too many: `{}` has {count} to describe",
                        self.program.name(id)
                    );
                    self.bad_tag(id, tag, "2604", RETURN_NAMES, message);
                }
                Some(name) if !name.is_empty() && name != tag.first_word().0 => {
                    self.bad_tag(
                        id,
                        tag,
                        "5856",
                        since,
                        format!("this `@return` must begin with its value's name, `{name}`"),
                    );
                }
                Some(_) => {}
            }
        }
    }

    fn inheritdoc(&mut self, id: Id, tags: &Tags) {
        let program = self.program;
        let mut all = tags.named("inheritdoc");
        let Some(tag) = all.next() else { return };
        if let Some(second) = all.next() {
            return self.bad_tag(
                id,
                second,
                "5142",
                ALWAYS,
                "`@inheritdoc` can be given only once".to_owned(),
            );
        }
        let written = excerpt(&tag.text);
        let (code, message) = match program.lookup_written(id, &tag.text) {
            _ if tag.text.is_empty() => (
                "1933",
                "`@inheritdoc` needs a base contract's name".to_owned(),
            ),
            _ if tag.text.split('.').any(str::is_empty) => {
                ("5967", format!("{written} is not a contract's name"))
            }
            None if tag.text.contains([' ', '\t']) => (
                "9397",
                format!(
                    "solc takes all of {written} for the contract's name; let nothing follow it, not even a space"
                ),
            ),
            None => (
                "9397",
                format!("no contract named {written} is declared or imported"),
            ),
            Some(Symbol::Declared(base)) if program.contract(base).is_some() => {
                match program.overridden_in(id, base) {
                    Some(_) => return,
                    None => (
                        "4682",
                        format!("`{}` overrides nothing in {written}", program.name(id)),
                    ),
                }
            }
            Some(_) => ("1430", format!("{written} is not a contract")),
        };
        self.bad_tag(id, tag, code, ALWAYS, message);
    }
}
