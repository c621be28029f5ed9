//! From a CONTRACT argument to its artifact.

use abide_artifact::{Artifact, Caveat};
use abide_project::Source;

use super::Context;
use crate::{Error, Result, console};

impl Context {
    /// Loads the contract that a command was asked to work on, with a warning for each caveat.
    pub(crate) fn load(&self, source: &Source) -> Result<Artifact> {
        let artifact = source.load()?;
        self.warn_of_caveats(&artifact);
        Ok(artifact)
    }

    pub(crate) fn warn_of_caveats(&self, artifact: &Artifact) {
        for caveat in artifact.caveats() {
            match caveat {
                Caveat::CodePage(file) => console::watch_code_page(file),
                // Only `storage` reads a namespace on the word of its annotation.
                Caveat::Namespace { .. } => {}
                _ => self.warn(caveat),
            }
        }
    }

    /// Warns of each doubtful namespace, unless `path` is that of a plain state variable.
    pub(crate) fn warn_of_namespaces(&self, artifact: &Artifact, path: Option<&str>) {
        let root = path.and_then(|path| path.split('[').next());
        let mut variables = artifact
            .storage_layout()
            .into_iter()
            .flat_map(|layout| layout.variables());
        let is_plain = variables.any(|variable| Some(variable.name()) == root);
        let doubts = artifact
            .caveats()
            .iter()
            .filter(|caveat| !is_plain && matches!(caveat, Caveat::Namespace { .. }));
        doubts.for_each(|caveat| self.warn(caveat));
    }

    /// The source of a CONTRACT that is no name in `abide.toml`. A bare word may be a contract's name
    /// in Solidity, and then comes with the entry that has that source, if one does.
    pub(crate) fn find_source(&self, word: &str) -> Result<(Source, Option<&str>)> {
        let source = Source::parse(word, "");
        let is_identifier = word
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_$".contains(c));
        if !is_identifier || source.path().is_none_or(|path| path.is_file()) {
            return Ok((source, None));
        }
        let choose = |choices: Vec<String>| {
            let error = Error::input(format!("`{word}` could be {}", choices.join(" or ")));
            Err(error.with_hint("give one of those in its place").general())
        };
        let files = abide_artifact::Project::containing(word)?.files_declaring(word)?;
        let spelt: Vec<String> = files
            .iter()
            .map(|file| format!("{}:{word}", file.display()))
            .collect();
        let found = match spelt.as_slice() {
            [] => return Ok((source, None)),
            [only] => Source::parse(only, ""),
            _ => return choose(spelt),
        };
        let entries = self.project()?.contracts().filter(|(name, entry)| {
            self.entry_source(name, entry)
                .is_ok_and(|own| own.is_same_contract(&found))
        });
        match entries.map(|(name, _)| name).collect::<Vec<_>>().as_slice() {
            [] => Ok((found, None)),
            [only] => Ok((found, Some(only))),
            several => choose(several.iter().map(|&name| name.to_owned()).collect()),
        }
    }
}
