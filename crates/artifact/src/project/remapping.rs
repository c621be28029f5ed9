//! Rules that turn the start of an import's path into another.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use abide_primitives::excerpt;

use crate::ArtifactError;
use crate::file::{self, MIB};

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

    /// forge takes each side for a folder unless it ends in `.sol`.
    pub(super) fn with_forge_slashes(mut self) -> Self {
        for side in [&mut self.prefix, &mut self.target] {
            if !side.is_empty() && !side.ends_with('/') && !side.ends_with(".sol") {
                side.push('/');
            }
        }
        self
    }

    /// `name/=folder/`.
    pub(super) fn of_folder(name: &str, folder: &str) -> Self {
        Self {
            context: String::new(),
            prefix: format!("{name}/"),
            target: format!("{}/", folder.trim_end_matches('/')),
        }
    }

    /// Drops a leading `./` from the target, as forge does in the project's own remappings.
    pub(super) fn without_leading_dot(mut self) -> Self {
        if let Some(target) = self
            .target
            .strip_prefix("./")
            .filter(|rest| !rest.is_empty())
        {
            self.target = target.to_owned();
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
pub(crate) fn remap(remappings: &[Remapping], importer: &str, import: &str) -> Option<String> {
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

/// The lines of a folder's `remappings.txt`.
pub(super) fn listed_in(folder: &Path) -> Result<Vec<Remapping>, ArtifactError> {
    let path = folder.join("remappings.txt");
    if !path.is_file() {
        return Ok(Vec::new());
    }
    let text = file::read_text(&path, MIB)?;
    let (mut remappings, mut offset) = (Vec::new(), 0);
    for whole_line in text.split_inclusive(['\n', '\r']) {
        let line = whole_line.trim_matches(|c: char| c.is_whitespace() || c == '\u{1a}');
        if !line.is_empty() && !line.starts_with('#') && !line.starts_with("//") {
            let invalid = |error: RemappingError| {
                ArtifactError::at(
                    &path.display().to_string(),
                    &text,
                    offset,
                    error.to_string(),
                )
            };
            remappings.push(
                line.parse()
                    .map(Remapping::with_foundry_slashes)
                    .map_err(invalid)?,
            );
        }
        offset += whole_line.len();
    }
    Ok(remappings)
}
