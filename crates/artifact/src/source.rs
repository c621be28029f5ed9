//! Solidity source.

use std::iter;
use std::path::Path;

use crate::Artifact;
use crate::error::{ArtifactError, Result};
use crate::file::{self, MIB};

const MAX_SIZE: u64 = 16 * MIB;

/// Reads the contract `name` from source. `path` is where its imports are found from.
pub(crate) fn read(
    text: &str,
    file: &str,
    _path: Option<&Path>,
    _name: Option<&str>,
) -> Result<Artifact> {
    file::check_size(text.len() as u64, file, MAX_SIZE)?;
    Err(ArtifactError::unusable(
        file,
        "this is Solidity source, which is not read yet; \
         use the output of `solc --combined-json abi,bin,userdoc,devdoc,storage-layout`",
    ))
}

/// Whether text has what only source has, and a human-readable ABI never does.
pub(crate) fn is_solidity(text: &str) -> bool {
    let mut before = ["", ""];
    tokens(text).any(|token| {
        let window = [before[0], before[1], token];
        before = [before[1], token];
        matches!(
            window,
            [_, "pragma", "solidity" | "abicoder" | "experimental"]
                | [_, "import", "\"" | "'" | "{" | "*"]
                | [
                    "contract" | "interface" | "library",
                    _,
                    "{" | "is" | "layout"
                ]
        )
    })
}

/// Words and single other characters, without comments.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let after_comment = if rest.starts_with("//") {
                rest.split_once(['\n', '\r'])
            } else if let Some(comment) = rest.strip_prefix("/*") {
                comment.split_once("*/")
            } else {
                break;
            };
            (_, rest) = after_comment?;
        }
        let first = rest.chars().next()?;
        let word = rest
            .find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$')
            .unwrap_or(rest.len());
        let token;
        (token, rest) = rest.split_at(word.max(first.len_utf8()));
        Some(token)
    })
}
