//! Rules that turn the start of an import's path into another.

use std::fmt;
use std::str::FromStr;

use abide_primitives::excerpt;

/// `prefix=target`, or `context:prefix=target` for imports in files whose names begin with `context`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remapping {
    pub(super) context: String,
    pub(super) prefix: String,
    pub(super) target: String,
}

/// The text is not a valid remapping.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} is not a remapping: expected `prefix=target` or `context:prefix=target`")]
pub struct RemappingError(String);

impl Remapping {
    /// Foundry ends both sides of a folder's remapping in a slash, if either has one.
    pub(super) fn with_foundry_slashes(mut self) -> Self {
        if self.prefix.ends_with('/') || self.target.ends_with('/') {
            for side in [&mut self.prefix, &mut self.target] {
                if !side.is_empty() && !side.ends_with('/') {
                    side.push('/');
                }
            }
        }
        self
    }

    /// What `import` becomes in the file `importer`, and how closely this rule matches it.
    pub(super) fn apply(&self, importer: &str, import: &str) -> Option<(String, (usize, usize))> {
        let rest = import
            .strip_prefix(&self.prefix)
            .filter(|_| importer.starts_with(&self.context))?;
        Some((
            [&self.target, rest].concat(),
            (self.context.len(), self.prefix.len()),
        ))
    }
}

/// solc's rule: the longest context wins, then the longest prefix, then the last.
pub(super) fn remap(remappings: &[Remapping], importer: &str, import: &str) -> Option<String> {
    let matches = remappings
        .iter()
        .filter_map(|remapping| remapping.apply(importer, import));
    matches
        .max_by_key(|(_, specificity)| *specificity)
        .map(|(name, _)| name)
}

impl FromStr for Remapping {
    type Err = RemappingError;

    fn from_str(text: &str) -> Result<Self, RemappingError> {
        let (left, target) = text.split_once('=').unwrap_or_default();
        let (context, prefix) = left.split_once(':').unwrap_or(("", left));
        let [context, prefix, target] =
            [context, prefix, target].map(|part| part.trim().to_owned());
        if prefix.is_empty() {
            return Err(RemappingError(excerpt(text)));
        }
        Ok(Self {
            context,
            prefix,
            target,
        })
    }
}

impl fmt::Display for Remapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.context.is_empty() || self.prefix.contains(':') {
            write!(f, "{}:", self.context)?;
        }
        write!(f, "{}={}", self.prefix, self.target)
    }
}
