//! Why source was not compiled.

use std::fmt::Display;
use std::path::Path;

use abide_solidity::Version;

/// Why source was not compiled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolcError {
    /// No compiler that may be used fits the pragmas.
    #[error("this needs solc {needed}, and {}{}", describe_found(.found), advice(.suggestion.as_ref()))]
    #[non_exhaustive]
    NoneFits {
        /// The range of versions that would do.
        needed: String,
        /// The versions that were found.
        found: Vec<Version>,
        /// A version that would do, if any can.
        suggestion: Option<Version>,
    },
    /// The compiler cannot be run, or did not answer as one.
    #[error("{compiler}: {reason}")]
    #[non_exhaustive]
    Failed {
        /// The compiler's path.
        compiler: String,
        /// What went wrong.
        reason: String,
    },
    /// `foundry.toml` asks for settings that cannot be met.
    #[error("{message}")]
    #[non_exhaustive]
    Settings {
        /// The file, and what is wrong.
        message: String,
    },
    /// The compiler found errors in the source.
    #[error("solc {version} found errors in the source:\n{}", .errors.join("\n\n"))]
    #[non_exhaustive]
    Refused {
        /// The compiler's version.
        version: Version,
        /// The compiler's error messages.
        errors: Vec<String>,
    },
}

impl SolcError {
    pub(crate) fn failed(compiler: &Path, reason: impl Display) -> Self {
        Self::Failed {
            compiler: compiler.display().to_string(),
            reason: reason.to_string(),
        }
    }
}

fn describe_found(found: &[Version]) -> String {
    let versions: Vec<String> = found.iter().map(Version::to_string).collect();
    match versions[..] {
        [] => "none was found".to_owned(),
        _ => format!("found only {}", versions.join(", ")),
    }
}

fn advice(suggestion: Option<&Version>) -> String {
    match suggestion {
        Some(version) => {
            format!("; get one with `svm install {version}` or `npm install solc@{version}`")
        }
        None => "; no version satisfies all of that".to_owned(),
    }
}
