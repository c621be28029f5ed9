//! Finding a fragment by whatever it is called.

use std::str::FromStr;

use abide_primitives::{excerpt, hex};

use crate::{CustomError, Event, Function, Interface, ParseError};

/// Why a name, signature or selector does not single out one fragment.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LookupError {
    /// Nothing is called that.
    #[error("there is no {kind} {}{}", excerpt(key), match suggestions.as_slice() {
        [] => String::new(),
        some => format!("; did you mean `{}`?", some.join("` or `")),
    })]
    #[non_exhaustive]
    Missing {
        /// `function`, `event` or `error`.
        kind: &'static str,
        /// What was asked for.
        key: String,
        /// What may have been meant.
        suggestions: Vec<String>,
    },
    /// Several are called that.
    #[error("{} could be {}", excerpt(key), choices.join(" or "))]
    #[non_exhaustive]
    Ambiguous {
        /// What was asked for.
        key: String,
        /// Their signatures.
        choices: Vec<String>,
    },
    /// The key looks like a signature, and does not parse as one.
    #[error("cannot read the signature: {0}")]
    Syntax(#[from] ParseError),
}

trait Named: FromStr<Err = ParseError> {
    const KIND: &str;
    fn name_and_signature(&self) -> (&str, &str);
    /// Whether `hash` is its selector or topic.
    fn has_hash(&self, hash: &[u8]) -> bool;
}

macro_rules! named {
    ($($kind:ty => $word:literal $hash:ident),*) => {$(
        impl Named for $kind {
            const KIND: &str = $word;

            fn name_and_signature(&self) -> (&str, &str) {
                (self.name(), self.signature())
            }

            fn has_hash(&self, hash: &[u8]) -> bool {
                self.$hash().as_slice() == hash
            }
        }
    )*};
}

named!(Function => "function" selector, Event => "event" topic, CustomError => "error" selector);

impl Interface {
    /// The one function with this name, selector, or signature in any spelling.
    ///
    /// # Errors
    ///
    /// Fails if `key` is a malformed signature, or means no function or several.
    pub fn function(&self, key: &str) -> Result<&Function, LookupError> {
        only(key, self.overloads(key)?)
    }

    /// Every function that `key` could mean: at least one.
    pub fn overloads(&self, key: &str) -> Result<Vec<&Function>, LookupError> {
        matching(key, self.functions().collect())
    }

    /// The one event with this name, topic, or signature in any spelling. Events that differ only
    /// in what they index are told apart by a signature that says so.
    ///
    /// # Errors
    ///
    /// Fails if `key` is a malformed signature, or means no event or several.
    pub fn event(&self, key: &str) -> Result<&Event, LookupError> {
        let mut events = matching(key, self.events().collect())?;
        if let (2.., Ok(asked)) = (events.len(), key.parse::<Event>()) {
            let indexed = |e: &Event| e.inputs().iter().map(|p| p.indexed()).collect::<Vec<_>>();
            if let Some(at) = events
                .iter()
                .position(|event| indexed(event) == indexed(&asked))
            {
                return Ok(events.swap_remove(at));
            }
        }
        let shares_signature = |event: &Event| {
            let mut namesakes = events.iter().filter(|e| e.signature() == event.signature());
            namesakes.nth(1).is_some()
        };
        if !events.iter().any(|event| shares_signature(event)) {
            return only(key, events);
        }
        let spelled = |event: &&Event| {
            let inputs = event.inputs().iter().map(|input| {
                format!(
                    "{}{}",
                    input.ty(),
                    if input.indexed() { " indexed" } else { "" }
                )
            });
            format!("{}({})", event.name(), inputs.collect::<Vec<_>>().join(","))
        };
        Err(LookupError::Ambiguous {
            key: key.to_owned(),
            choices: events.iter().map(spelled).collect(),
        })
    }

    /// The one custom error with this name, selector, or signature in any spelling.
    pub fn error(&self, key: &str) -> Result<&CustomError, LookupError> {
        only(key, matching(key, self.errors().collect())?)
    }
}

fn matching<'a, T: Named>(key: &str, all: Vec<&'a T>) -> Result<Vec<&'a T>, LookupError> {
    let key = key.trim();
    let asked: Option<T> = key.contains('(').then(|| key.parse()).transpose()?;
    let (name, signature) = asked.as_ref().map_or((key, ""), T::name_and_signature);
    let hash = hex::decode(key).ok();
    let is_match = |one: &&T| match (&hash, one.name_and_signature()) {
        (Some(hash), _) => one.has_hash(hash),
        (None, own) => own.0 == name && (signature.is_empty() || own.1 == signature),
    };
    let found: Vec<&T> = all.iter().copied().filter(is_match).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let names = all.iter().map(|one| one.name_and_signature());
    let near = closest(name, names.clone().map(|(name, _)| name));
    let suggestions = match near {
        Some(near) if asked.is_some() => names
            .filter(|own| own.0 == near)
            .map(|own| own.1.to_owned())
            .collect(),
        near => near.map(str::to_owned).into_iter().collect(),
    };
    Err(LookupError::Missing {
        kind: T::KIND,
        key: key.to_owned(),
        suggestions,
    })
}

fn only<'a, T: Named>(key: &str, found: Vec<&'a T>) -> Result<&'a T, LookupError> {
    match found.as_slice() {
        [one] => Ok(one),
        several => Err(LookupError::Ambiguous {
            key: key.to_owned(),
            choices: several
                .iter()
                .map(|one| one.name_and_signature().1.to_owned())
                .collect(),
        }),
    }
}

/// The choice that `word` is most likely a typo for, if any is near enough to suggest.
///
/// ```
/// assert_eq!(abide_abi::closest("tranfer", ["approve", "transfer"]), Some("transfer"));
/// assert_eq!(abide_abi::closest("mint", ["approve", "transfer"]), None);
/// ```
pub fn closest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |text: &str| text.to_lowercase().replace(['_', '-'], "");
    let word = Some(plain(word)).filter(|word| word.len() <= 100)?;
    let allowed = (word.len() / 3).clamp(1, 3);
    let scored = choices.into_iter().filter_map(|choice| {
        let other = plain(choice);
        let distance = strsim::osa_distance(&word, &other);
        let is_start = word.len() >= 4 && other.starts_with(&word);
        (distance <= allowed || is_start).then_some((distance, choice))
    });
    scored
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, choice)| choice)
}
