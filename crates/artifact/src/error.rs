//! Why a contract cannot be loaded from a file.

use crate::ReadError;

pub(crate) type Result<T> = std::result::Result<T, ArtifactError>;

/// Why a contract cannot be loaded from a file. Every message begins with the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ArtifactError {
    /// The file cannot be read as text.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// Solidity source, or a file that it imports, is wrong.
    #[error(transparent)]
    Source(#[from] abide_solidity::SourceError),
    /// Something is wrong at one place in the file.
    #[error("{file}:{line}:{column}: {message}")]
    #[non_exhaustive]
    Invalid {
        /// The file's name.
        file: String,
        /// The line, from 1.
        line: usize,
        /// The column in characters, from 1.
        column: usize,
        /// What was found, and what would do.
        message: String,
    },
    /// The file is not one that describes a contract.
    #[error("{file}: {message}")]
    #[non_exhaustive]
    Unusable {
        /// The file's name.
        file: String,
        /// What it is instead.
        message: String,
    },
    /// The file holds several contracts that could be meant.
    #[error("{file}: several contracts could be meant; write {file}:NAME with one of {}", list(.choices))]
    #[non_exhaustive]
    Ambiguous {
        /// The file's name.
        file: String,
        /// The names that would each choose one.
        choices: Vec<String>,
    },
    /// The file holds no contract of the name asked for.
    #[error("{file}: no contract is named `{name}`{}; the file holds {}", suggestion(.name, .choices), list(.choices))]
    #[non_exhaustive]
    NoSuchContract {
        /// The file's name.
        file: String,
        /// The name asked for.
        name: String,
        /// The names that would each choose one.
        choices: Vec<String>,
    },
}

impl ArtifactError {
    pub(crate) fn unusable(file: &str, message: impl Into<String>) -> Self {
        Self::Unusable {
            file: file.to_owned(),
            message: message.into(),
        }
    }

    /// An error at a byte offset in the file's text.
    pub(crate) fn at(file: &str, text: &str, offset: usize, message: String) -> Self {
        let (before, _) = text.split_at(text.floor_char_boundary(offset));
        Self::Invalid {
            file: file.to_owned(),
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&c| c != '\n').count() + 1,
            message,
        }
    }
}

fn list(choices: &[String]) -> String {
    const MAX_SHOWN: usize = 50;
    match choices.split_at_checked(MAX_SHOWN) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => choices.join(", "),
    }
}

fn suggestion(name: &str, choices: &[String]) -> String {
    abide_abi::closest(name, choices.iter().map(String::as_str))
        .map_or_else(String::new, |choice| format!(" (did you mean `{choice}`?)"))
}
