//! Where a contract's ABI and documentation come from.

use std::fmt;
use std::path::{Path, PathBuf};

use abide_artifact::{Artifact, split_contract_name};
use abide_primitives::address;

use crate::ProjectError;

/// Where a contract is described: the `source` of `abide.toml`, or a CONTRACT on the command line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// A standard interface: one of [`Artifact::BUILTINS`].
    Builtin(String),
    /// A deployed contract, by an address or an ENS name that is not checked yet. Only a look-up can load it.
    Address(String),
    /// Solidity source, an ABI or an artifact.
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The contract to pick from it, as `Name` or `path/Source.sol:Name`.
        name: Option<String>,
    },
}

impl Source {
    /// Parses `FILE`, `FILE:Name`, a built-in interface's name, an address or a name that ends in
    /// `.eth`, with paths relative to `folder`.
    /// A file wins over the others. No file is opened.
    ///
    /// ```
    /// use abide_project::Source;
    ///
    /// let token = Source::parse("erc20", ".").load()?;
    /// assert!(token.interface().function("transfer").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Self {
        let joined = folder.as_ref().join(text);
        let joined = joined.to_string_lossy();
        let (path, name) = split_contract_name(&joined);
        if Artifact::BUILTINS.contains(&text) && !path.is_file() {
            return Self::Builtin(text.to_owned());
        }
        let is_ens = text.ends_with(".eth") && !text.contains(['/', '\\']);
        if (is_ens || address::is_literal(text)) && !path.is_file() {
            return Self::Address(text.to_owned());
        }
        Self::File {
            path: path.to_owned(),
            name: name.map(str::to_owned),
        }
    }

    /// Reads the contract.
    ///
    /// # Errors
    ///
    /// Fails if the file is missing, describes no contract, or has several and none is named, and
    /// for an [address](Self::Address).
    pub fn load(&self) -> Result<Artifact, ProjectError> {
        Ok(match self {
            Self::Builtin(name) => {
                Artifact::builtin(name).map_or_else(|| Artifact::load(name, None), Ok)?
            }
            Self::File { path, name } => Artifact::load(path, name.as_deref())?,
            Self::Address(address) => {
                let address = address.clone();
                return Err(ProjectError::NeedsLookup { address });
            }
        })
    }

    /// Returns the file, if the contract is in one.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File { path, .. } => Some(path),
            Self::Builtin(_) | Self::Address(_) => None,
        }
    }

    /// Returns whether both name one contract of one file, without opening it. A source with no
    /// `:Name` is taken for the contract that is named like its file.
    pub fn is_same_contract(&self, other: &Self) -> bool {
        let identity = |source: &Self| {
            let path = source.path()?.canonicalize().ok()?;
            let name = source.name().and_then(|name| name.rsplit(':').next());
            let name = name.or_else(|| path.file_stem()?.to_str())?.to_owned();
            Some((path, name))
        };
        self == other || identity(self).is_some_and(|own| Some(own) == identity(other))
    }

    /// Returns the `Name` of `FILE:Name`, as it was written.
    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::File { name, .. } => name.as_deref(),
            Self::Builtin(_) | Self::Address(_) => None,
        }
    }

    /// Returns the file's path from `root`, with forward slashes, or its absolute path if it is
    /// outside.
    pub(crate) fn path_from(&self, root: &Path) -> Option<String> {
        let canonical = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let path = canonical(self.path()?);
        let relative = path.strip_prefix(canonical(root)).unwrap_or(&path);
        Some(relative.to_string_lossy().replace('\\', "/"))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Builtin(name) | Self::Address(name) => f.write_str(name),
            Self::File { path, name: None } => path.display().fmt(f),
            Self::File {
                path,
                name: Some(name),
            } => write!(f, "{}:{name}", path.display()),
        }
    }
}
