//! Comments that point to another function's, as OpenZeppelin's `See {IERC20-transfer}.` does.

use super::{Doc, NatSpec, name_in};

/// How many references in a row are followed. They can form a circle.
const MAX_HOPS: usize = 8;

/// `See {CONTRACT-FUNCTION}.` at the start of a text.
struct Reference<'a> {
    contract: Option<&'a str>,
    function: &'a str,
    /// The text after the sentence.
    rest: &'a str,
}

impl<'a> Reference<'a> {
    fn read(text: &'a Option<String>) -> Option<Self> {
        let text = text.as_deref()?;
        let text = text.strip_prefix("See {").or(text.strip_prefix("see {"))?;
        let (target, rest) = text.split_once('}')?;
        // `See {x} for details` is a sentence of its own, and does not stand for the other text.
        let rest = match rest.strip_prefix('.') {
            Some(rest) => rest,
            None if rest.trim_start().starts_with(char::is_lowercase) => return None,
            None if rest.is_empty() || rest.starts_with(' ') => rest,
            None => return None,
        };
        let (contract, function) = match target.split_once(['-', '.']) {
            Some((contract, function)) => (Some(contract), function),
            None => (None, target),
        };
        Some(Self {
            contract,
            function,
            rest: rest.trim_start(),
        })
    }

    fn replaced_by(&self, text: Option<&String>) -> Option<String> {
        let text = text.map_or("", String::as_str);
        let rest = if text.contains(self.rest) {
            ""
        } else {
            self.rest
        };
        let text = format!("{text} {rest}");
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }
}

impl Doc {
    /// Replaces a leading `See {CONTRACT-FUNCTION}.` in the notice or details with the text that it
    /// points to, and takes from there whatever else is missing. `find` is given the contract, if
    /// one is named, and the function. A reference that it cannot find stays as it is.
    ///
    /// ```
    /// let (mut own, mut standard) = (abide_abi::Doc::default(), abide_abi::Doc::default());
    /// own.details = Some("See {IERC20-transfer}. Takes a fee.".to_owned());
    /// standard.details = Some("Moves tokens.".to_owned());
    /// own.follow_references(|_, function| (function == "transfer").then(|| standard.clone()));
    /// assert_eq!(own.details.as_deref(), Some("Moves tokens. Takes a fee."));
    /// ```
    pub fn follow_references(&mut self, mut find: impl FnMut(Option<&str>, &str) -> Option<Self>) {
        for _ in 0..MAX_HOPS {
            let in_notice = Reference::read(&self.notice);
            let is_in_notice = in_notice.is_some();
            let Some(reference) = in_notice.or(Reference::read(&self.details)) else {
                return;
            };
            let target = find(reference.contract, reference.function);
            let Some(target) = target.filter(|doc| doc.notice.is_some() || doc.details.is_some())
            else {
                return;
            };
            if is_in_notice {
                let text = target.notice.as_ref().or(target.details.as_ref());
                self.notice = reference.replaced_by(text);
                self.details = self.details.take().or(target.notice.and(target.details));
            } else {
                self.details = reference.replaced_by(target.details.as_ref());
                self.notice = self.notice.take().or(target.notice);
            }
            for (own, theirs) in [
                (&mut self.params, target.params),
                (&mut self.returns, target.returns),
            ] {
                for (name, text) in theirs {
                    if own.iter().all(|(known, _)| *known != name) {
                        own.push((name, text));
                    }
                }
            }
        }
    }
}

impl NatSpec {
    /// Follows each function's reference to the function with the same parameters in another
    /// contract, as [`Doc::follow_references`] does. `find` is asked once for each contract's name.
    pub fn follow_references(&mut self, mut find: impl FnMut(&str) -> Option<Self>) {
        let mut others = std::collections::HashMap::new();
        for (signature, doc) in &mut self.functions {
            let parameters = &signature[name_in(signature).len()..];
            doc.follow_references(|contract, function| {
                let other = others.entry(contract?.to_owned());
                let other = other.or_insert_with_key(|name| find(name)).as_ref()?;
                other.function(&format!("{function}{parameters}")).cloned()
            });
        }
    }
}
