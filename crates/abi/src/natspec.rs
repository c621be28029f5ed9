//! A contract's documentation, from solc's `userdoc` and `devdoc`.

mod notice;
mod prose;
mod reference;

use std::collections::BTreeMap;

pub use notice::NoticeValues;
use serde_json::Value;

/// What the author wrote about a contract or one of its members.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Doc {
    /// `@title`.
    pub title: Option<String>,
    /// `@author`.
    pub author: Option<String>,
    /// `@notice`: what it does, for its users.
    pub notice: Option<String>,
    /// `@dev`: details for developers.
    pub details: Option<String>,
    /// Each `@param`, by the parameter's name, or by its position (`_0`) if it has none.
    pub params: Vec<(String, String)>,
    /// Each `@return`, by the output's name, or by its position (`_0`) if it has none.
    pub returns: Vec<(String, String)>,
    /// Each `@custom:TAG`, by its `TAG`.
    pub custom: Vec<(String, String)>,
    /// The names of a getter's keys, where the ABI has none and an interface that it implements does.
    pub input_names: Vec<String>,
}

impl Doc {
    /// The text about a parameter.
    pub fn param(&self, name: &str) -> Option<&str> {
        text_of(&self.params, name)
    }

    /// The text about the input at `index`, whose name may be empty, as a getter's are.
    pub fn input(&self, index: usize, name: &str) -> Option<&str> {
        self.param(name)
            .or_else(|| self.param(&format!("_{index}")))
    }

    /// The text about the output at `index`, whose name may be empty.
    pub fn output(&self, index: usize, name: &str) -> Option<&str> {
        text_of(&self.returns, name).or_else(|| text_of(&self.returns, &format!("_{index}")))
    }

    /// Whether nothing at all was written.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Fills what is still missing from one entry of a `userdoc` or `devdoc`.
    fn fill(&mut self, entry: &Value) {
        // Errors come as a list, with an item for each declaration of that signature.
        let entry = entry.get(0).unwrap_or(entry);
        // Old compilers give a constructor's notice as a bare string.
        let notice = entry.get("notice").unwrap_or(entry);
        for (field, text) in [
            (&mut self.title, &entry["title"]),
            (&mut self.author, &entry["author"]),
            (&mut self.notice, notice),
            (&mut self.details, &entry["details"]),
        ] {
            *field = field.take().or_else(|| cleaned(text));
        }
        add_texts(&mut self.params, members(&entry["params"]));
        add_texts(&mut self.returns, members(&entry["returns"]));
        if self.returns.is_empty() {
            // Before 0.6, one text covered all the outputs.
            add_texts(&mut self.returns, [("_0", &entry["return"])]);
        }
        let custom =
            members(entry).filter_map(|(key, text)| Some((key.strip_prefix("custom:")?, text)));
        add_texts(&mut self.custom, custom);
    }
}

/// The documentation of a contract and its members, which are found by canonical signature.
///
/// ```
/// use abide_abi::NatSpec;
/// use serde_json::json;
///
/// let userdoc = json!({ "methods": { "burn(uint256)": { "notice": "Destroy `amount`." } } });
/// let devdoc = json!({ "methods": { "burn(uint256)": { "params": { "amount": "How much." } } } });
/// let natspec = NatSpec::from_json(&userdoc, &devdoc);
///
/// let burn = natspec.function("burn(uint256)").unwrap();
/// assert_eq!(burn.notice.as_deref(), Some("Destroy `amount`."));
/// assert_eq!(burn.param("amount"), Some("How much."));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NatSpec {
    contract: Doc,
    constructor: Doc,
    functions: BTreeMap<String, Doc>,
    /// By name alone: a `devdoc` does not give a getter's signature.
    variables: BTreeMap<String, Doc>,
    events: BTreeMap<String, Doc>,
    errors: BTreeMap<String, Doc>,
    structs: BTreeMap<String, Doc>,
}

impl NatSpec {
    /// Reads the output of any version of solc or Vyper. Either part may be null.
    ///
    /// Documentation never stops a call, so what has an unknown shape is left out. The texts are
    /// made fit for help: white space is collapsed, and sentences that solc ran together are parted.
    pub fn from_json(userdoc: &Value, devdoc: &Value) -> Self {
        let mut natspec = Self::default();
        for (name, entry) in members(&devdoc["stateVariables"]) {
            natspec
                .variables
                .entry(name.to_owned())
                .or_default()
                .fill(entry);
        }
        for part in [userdoc, devdoc]
            .into_iter()
            .filter(|part| part.is_object())
        {
            natspec.contract.fill(part);
            natspec.constructor.fill(&part["construction"]);
            for (signature, entry) in members(&part["methods"]) {
                if signature == "constructor" || name_in(signature) == "__init__" {
                    natspec.constructor.fill(entry);
                } else {
                    natspec.function_mut(signature).fill(entry);
                }
            }
            for (signature, entry) in members(&part["events"]) {
                natspec.event_mut(signature).fill(entry);
            }
            for (signature, entry) in members(&part["errors"]) {
                natspec.error_mut(signature).fill(entry);
            }
        }
        natspec
    }

    /// The contract's own documentation, which may be empty.
    pub fn contract(&self) -> &Doc {
        &self.contract
    }

    /// The constructor's documentation, if it has any.
    pub fn constructor(&self) -> Option<&Doc> {
        written(Some(&self.constructor))
    }

    /// The documentation of a function or of a public variable's getter, if it has any.
    pub fn function(&self, signature: &str) -> Option<&Doc> {
        written(
            self.functions
                .get(signature)
                .or_else(|| self.variables.get(name_in(signature))),
        )
    }

    /// An event's documentation, if it has any.
    pub fn event(&self, signature: &str) -> Option<&Doc> {
        written(self.events.get(signature))
    }

    /// A custom error's documentation, if it has any.
    pub fn error(&self, signature: &str) -> Option<&Doc> {
        written(self.errors.get(signature))
    }

    /// The documentation of a struct such as `Shop.Order`, whose `params` describe its members.
    /// Only source has it: compilers leave it out.
    pub fn structure(&self, name: &str) -> Option<&Doc> {
        written(self.structs.get(name))
    }

    /// A struct's documentation, to change or begin.
    pub fn structure_mut(&mut self, name: &str) -> &mut Doc {
        self.structs.entry(name.to_owned()).or_default()
    }

    /// The contract's own documentation, to change.
    pub fn contract_mut(&mut self) -> &mut Doc {
        &mut self.contract
    }

    /// The constructor's documentation, to change.
    pub fn constructor_mut(&mut self) -> &mut Doc {
        &mut self.constructor
    }

    /// A function's documentation, to change or begin.
    pub fn function_mut(&mut self, signature: &str) -> &mut Doc {
        let variable = self.variables.get(name_in(signature));
        self.functions
            .entry(signature.to_owned())
            .or_insert_with(|| variable.cloned().unwrap_or_default())
    }

    /// An event's documentation, to change or begin.
    pub fn event_mut(&mut self, signature: &str) -> &mut Doc {
        self.events.entry(signature.to_owned()).or_default()
    }

    /// A custom error's documentation, to change or begin.
    pub fn error_mut(&mut self, signature: &str) -> &mut Doc {
        self.errors.entry(signature.to_owned()).or_default()
    }
}

fn name_in(signature: &str) -> &str {
    signature
        .split_once('(')
        .map_or(signature, |(name, _)| name)
}

fn written(doc: Option<&Doc>) -> Option<&Doc> {
    doc.filter(|doc| !doc.is_empty())
}

fn members(object: &Value) -> impl Iterator<Item = (&str, &Value)> {
    object
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| (key.as_str(), value))
}

fn cleaned(text: &Value) -> Option<String> {
    text.as_str()
        .map(prose::clean)
        .filter(|text| !text.is_empty())
}

fn text_of<'a>(texts: &'a [(String, String)], name: &str) -> Option<&'a str> {
    texts
        .iter()
        .find(|(key, _)| key == name)
        .map(|(_, text)| text.as_str())
}

fn add_texts<'a>(
    texts: &mut Vec<(String, String)>,
    entries: impl IntoIterator<Item = (&'a str, &'a Value)>,
) {
    if texts.is_empty() {
        texts.extend(
            entries
                .into_iter()
                .filter_map(|(key, text)| Some((key.to_owned(), cleaned(text)?))),
        );
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn reads_old_compilers() {
        let natspec = NatSpec::from_json(
            &json!({ "methods": { "constructor": "Opens the shop." } }),
            &json!({ "methods": { "f()": { "return": "The count." }, "constructor": { "params": { "a": "First." } } } }),
        );
        let constructor = natspec.constructor().unwrap();
        assert_eq!(constructor.notice.as_deref(), Some("Opens the shop."));
        assert_eq!(constructor.param("a"), Some("First."));
        assert_eq!(
            natspec.function("f()").unwrap().output(0, "count"),
            Some("The count.")
        );
    }

    #[test]
    fn a_variable_documents_its_getter() {
        let natspec = NatSpec::from_json(
            &json!({ "methods": { "owed(address)": { "notice": "Debts." } } }),
            &json!({ "stateVariables": {
                "owed": { "details": "In wei.", "return": "sum All of it.", "returns": { "sum": "All of it." } },
                "cap": { "details": "Fixed." },
            } }),
        );
        let owed = natspec.function("owed(address)").unwrap();
        assert_eq!(
            (owed.notice.as_deref(), owed.details.as_deref()),
            (Some("Debts."), Some("In wei."))
        );
        assert_eq!(owed.returns, [("sum".to_owned(), "All of it.".to_owned())]);
        assert_eq!(
            natspec.function("cap()").unwrap().details.as_deref(),
            Some("Fixed.")
        );
    }

    #[test]
    fn reads_events_errors_and_custom_tags() {
        let natspec = NatSpec::from_json(
            &json!({ "errors": { "No()": [{ "notice": "Refused." }] }, "events": { "Paid()": { "notice": "Done." } } }),
            &json!({ "title": "Shop", "custom:security-contact": "a@example.org", "errors": { "No()": [{ "details": "Rare." }] } }),
        );
        let error = natspec.error("No()").unwrap();
        assert_eq!(
            (error.notice.as_deref(), error.details.as_deref()),
            (Some("Refused."), Some("Rare."))
        );
        assert_eq!(
            natspec.event("Paid()").unwrap().notice.as_deref(),
            Some("Done.")
        );
        assert_eq!(
            natspec.contract().custom,
            [("security-contact".to_owned(), "a@example.org".to_owned())]
        );
    }

    #[test]
    fn unknown_shapes_are_left_out() {
        for odd in [
            json!(null),
            json!(7),
            json!("x"),
            json!([]),
            json!({ "notice": 1, "methods": { "f()": [[]] }, "events": [1] }),
        ] {
            let natspec = NatSpec::from_json(&odd, &odd);
            assert!(natspec.contract().is_empty());
            assert_eq!(
                (natspec.function("f()"), natspec.constructor()),
                (None, None)
            );
        }
    }
}
