//! What a person should know about a file that was read without an error.

use std::fmt;
use std::path::Path;

use abide_primitives::{Address, U256};

use crate::file;

/// A reason to doubt part of an [`Artifact`](crate::Artifact). It displays as a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caveat {
    /// ABI entries with a selector and no name were skipped.
    #[non_exhaustive]
    UnnamedEntries {
        /// The file's name.
        file: String,
        /// The entries' selectors and topics.
        selectors: Vec<String>,
    },
    /// The file describes a proxy, and not the contract behind it.
    #[non_exhaustive]
    Proxy {
        /// The file's name.
        file: String,
        /// The implementation that the file records.
        implementation: Address,
    },
    /// No constant in the source is the slot that an ERC-7201 annotation stands for, so the
    /// namespace may be kept somewhere else.
    #[non_exhaustive]
    Namespace {
        /// The namespace's id.
        id: String,
        /// The slot that the annotation stands for.
        root: U256,
    },
    /// A source file is not UTF-8.
    CodePage(CodePage),
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnnamedEntries { file, selectors } => {
                let shown = selectors.get(..8).unwrap_or(selectors).join(", ");
                write!(
                    f,
                    "{file}: skipped ABI entries that have a selector and no name: {shown}"
                )?;
                match selectors.len().saturating_sub(8) {
                    0 => Ok(()),
                    more => write!(f, " and {more} more"),
                }
            }
            Self::Proxy {
                file,
                implementation,
            } => write!(
                f,
                "{file} describes a proxy; its implementation is at {implementation}. Use that contract's ABI with the proxy's address"
            ),
            Self::Namespace { id, root } => write!(
                f,
                "the annotation erc7201:{id} stands for slot {root:#066x}, but no constant in the source has that value; the variables of {id} may be read from the wrong slots"
            ),
            Self::CodePage(code_page) => code_page.fmt(f),
        }
    }
}

/// A file that is not Unicode, and so was read as Windows-1252. It displays as a warning.
///
/// Nothing in such a file says which code page it is in, so its non-ASCII characters are a guess.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodePage {
    file: String,
    characters: Vec<char>,
}

impl CodePage {
    /// Checks the file at `path`, whose decoded content is `text`. The file is read again only if
    /// `text` is not ASCII.
    pub fn detect(path: &Path, text: &str) -> Option<Self> {
        if text.is_ascii() || !path.is_file() {
            return None;
        }
        let bytes = file::read_bytes(path, 16 * file::MIB).ok()?;
        let is_wide =
            matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) || bytes.contains(&0);
        if is_wide || str::from_utf8(&bytes).is_ok() {
            return None;
        }
        let mut characters: Vec<char> = text.chars().filter(|c| !c.is_ascii()).collect();
        characters.sort_unstable();
        characters.dedup();
        let file = path.display().to_string();
        Some(Self { file, characters })
    }

    /// Returns whether `text` has any of the characters that were guessed.
    pub fn affects(&self, text: &str) -> bool {
        text.contains(self.characters.as_slice())
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} is not UTF-8, so it is read as Windows-1252; if that is wrong, save it as UTF-8",
            self.file
        )
    }
}
