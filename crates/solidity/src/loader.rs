//! The one way by which files are found and read.

use std::path::{Path, PathBuf};

/// A source file's two identities.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
}

impl Origin {
    /// The file that a compiler knows by `name`, and that is kept at `path`.
    pub fn new(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self {
            name: name.into(),
            path: path.into(),
        }
    }

    /// The file's source unit name, such as `@acme/token/Token.sol`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it is kept. Two origins whose paths are spelt alike are one file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The name that solc gives to what this file imports as `import`, before any remapping.
    pub fn import_name(&self, import: &str) -> String {
        if !matches!(import.split('/').next(), Some("." | "..")) {
            return import.to_owned();
        }
        let mut parts: Vec<&str> = self.name.split('/').collect();
        parts.pop();
        for part in import.split('/') {
            match part {
                "" | "." => {}
                ".." => drop(parts.pop()),
                part => parts.push(part),
            }
        }
        parts.join("/")
    }
}

/// Finds and reads source files. An error is a reason, in lower case and without the file's name.
pub trait Loader: Sync {
    /// The file that `importer` means by the path in one of its imports.
    fn resolve(&self, importer: &Origin, import: &str) -> Result<Origin, String>;

    /// A file's bytes, in any encoding.
    fn read(&self, file: &Origin) -> Result<Vec<u8>, String>;
}

/// Texts in memory, each under the name that imports know it by.
pub(crate) struct Texts<'a>(pub(crate) &'a [(&'a str, &'a str)]);

impl Loader for Texts<'_> {
    fn resolve(&self, importer: &Origin, import: &str) -> Result<Origin, String> {
        let name = importer.import_name(import);
        Ok(Origin::new(&name, &name))
    }

    fn read(&self, file: &Origin) -> Result<Vec<u8>, String> {
        let found = self.0.iter().find(|(name, _)| *name == file.name);
        let (_, text) = found.ok_or("it is not among the sources that were given")?;
        Ok(text.as_bytes().to_vec())
    }
}
