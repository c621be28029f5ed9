//! Why a project's files cannot be read or written.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use abide_artifact::{ArtifactError, ReadError};

pub(crate) type Result<T, E = ProjectError> = std::result::Result<T, E>;

/// Why a project's files cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProjectError {
    /// A file cannot be read as text.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A contract, or the Foundry or Hardhat configuration, cannot be read.
    #[error(transparent)]
    Artifact(#[from] ArtifactError),
    /// A setting is wrong.
    #[error("{place}: {message}")]
    #[non_exhaustive]
    Invalid {
        /// Where the setting is, such as `abide.toml:3:12`.
        place: String,
        /// What was found, and what would do.
        message: String,
    },
    /// An address in `abide.toml` is not quoted, or is not under a network.
    #[error("{place}: {message}")]
    #[non_exhaustive]
    MisplacedAddress {
        /// The file, line and column.
        place: String,
        /// The parser's message.
        message: String,
    },
    /// `abide.toml` has no network of this name.
    #[error("there is no network `{name}`, only {}{}", .known.join(", "), suggestion(.name, .known))]
    #[non_exhaustive]
    UnknownNetwork {
        /// The name that was asked for.
        name: String,
        /// The networks that exist, with `local`.
        known: Vec<String>,
    },
    /// A newer release wrote the file. It is left unchanged.
    #[error("{} has {} {version}, and this release reads up to {supported}", .path.display(), version_word(.path))]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// The file's format version.
        version: u64,
        /// The newest version that this release reads.
        supported: u64,
    },
    /// A file that abide wrote no longer parses.
    #[error("{} is damaged: {reason}", .path.display())]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// The parser's message.
        reason: String,
    },
    /// A file cannot be written.
    #[error("cannot write {}: {error}", .path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        error: io::Error,
    },
    /// `abide.toml` exists already.
    #[error("abide.toml exists, and is never overwritten")]
    ConfigExists,
    /// The sources import git submodules or packages that have not been fetched.
    #[error("the project's dependencies are missing; run `{command}`")]
    #[non_exhaustive]
    MissingDependencies {
        /// The shell command that fetches them.
        command: String,
    },
    /// The contract is given by its address, and a look-up must describe it.
    #[error("{address} is a deployed contract, and must be looked up")]
    #[non_exhaustive]
    NeedsLookup {
        /// The address or ENS name.
        address: String,
    },
    /// The folder is not the root of a Foundry or Hardhat project.
    #[error("there is no src or contracts folder here")]
    NoSources,
}

impl ProjectError {
    /// Returns a line that says how to fix the error, where the message does not.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::MisplacedAddress { .. } => {
                Some("an address is quoted and has its network: address = { mainnet = \"0x…\" }")
            }
            Self::NewerFormat { .. } => Some("use a newer release"),
            Self::NoSources => Some("run it in the project's root"),
            _ => None,
        }
    }

    pub(crate) fn invalid(place: impl Display, message: impl Display) -> Self {
        Self::Invalid {
            place: place.to_string(),
            message: message.to_string(),
        }
    }
}

fn suggestion(name: &str, known: &[String]) -> String {
    abide_abi::closest(name, known.iter().map(String::as_str))
        .map_or_else(String::new, |near| format!("; did you mean `{near}`?"))
}

/// `abide.toml` has a `version` key that people write, so its error uses that word.
fn version_word(path: &Path) -> &'static str {
    if path.ends_with("abide.toml") {
        "version"
    } else {
        "format"
    }
}
