//! A Hardhat config. It is a program and is never run, so only what it states plainly is taken.

use std::path::Path;

use super::paths::tidy_folder;
use crate::file::{self, MIB};
use crate::script;

/// The names that the config may have.
pub(super) const FILES: [&str; 6] = [
    "hardhat.config.ts",
    "hardhat.config.js",
    "hardhat.config.cts",
    "hardhat.config.cjs",
    "hardhat.config.mts",
    "hardhat.config.mjs",
];

/// The text of the config in `root`, which is empty if there is none.
pub(super) fn read(root: &Path) -> String {
    let read = |name| file::read_text(&root.join(name), 16 * MIB).ok();
    FILES.into_iter().find_map(read).unwrap_or_default()
}

pub(super) struct Config<'a> {
    pub(super) tokens: Vec<&'a str>,
}

type Tokens<'a> = &'a [&'a str];

impl<'a> Config<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            tokens: script::tokens(text),
        }
    }

    /// The properties of the first `name: { … }` or `name = { … }`.
    pub(super) fn section(&'a self, name: &str) -> Vec<(&'a str, Tokens<'a>)> {
        let starts = (0..self.tokens.len()).filter_map(|at| match &self.tokens[at..] {
            [key, ":" | "=", value @ ..] | [key, ":", _, "=", value @ ..]
                if script::key(key) == name =>
            {
                Some(self.resolve(value)).filter(|value| value.first() == Some(&"{"))
            }
            _ => None,
        });
        starts.map(script::properties).next().unwrap_or_default()
    }

    /// The folders that `paths.KEY` names. Hardhat 3 allows a list, and `{ solidity: … }`.
    pub(super) fn folders(&'a self, key: &str) -> Vec<&'a str> {
        let find = |properties: Vec<(&str, Tokens<'a>)>, key: &str| {
            let found = properties.into_iter().find(|(name, _)| *name == key);
            found.map(|(_, value)| self.resolve(value))
        };
        let value = find(self.section("paths"), key).unwrap_or_default();
        let value = find(script::properties(value), "solidity").unwrap_or(value);
        let listed = match value {
            ["[", ..] => script::items(value).0,
            _ => vec![value],
        };
        let folders = listed.into_iter().filter_map(|item| match item {
            [text]
            | [
                "path",
                ".",
                "join" | "resolve",
                "(",
                "__dirname",
                ",",
                text,
                ")",
            ] => script::string(text),
            _ => None,
        });
        folders.map(tidy_folder).collect()
    }

    /// Replaces the name of a `const` with its value.
    pub(super) fn resolve(&'a self, value: Tokens<'a>) -> Tokens<'a> {
        let ([name] | [name, "," | "}" | "!" | "as" | "|" | "?", ..]) = value else {
            return value;
        };
        let definition = (0..self.tokens.len()).find_map(|at| match &self.tokens[at..] {
            ["const", own, "=", rest @ ..] | ["const", own, ":", _, "=", rest @ ..]
                if own == name =>
            {
                Some(rest)
            }
            _ => None,
        });
        let Some(rest) = definition else { return value };
        let is_end = |token: &&str| {
            [";", "const", "let", "var", "module", "export", "function"].contains(token)
        };
        let length = match rest {
            ["{" | "[", ..] => script::items(rest).1,
            _ => rest.iter().position(is_end).unwrap_or(rest.len()),
        };
        rest.get(..length).unwrap_or(rest)
    }
}
