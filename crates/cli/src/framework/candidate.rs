//! What may come next on a command line, as far as a command's declaration tells.

use clap::builder::PossibleValue;
use clap::{Arg, Command};

use super::arguments::subcommands;
use crate::console::escape;

/// A word that may come next, with a line about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    word: String,
    about: String,
    /// Set where this stands for words that are looked up once the plugin has answered.
    pub(crate) lookup: Option<Lookup>,
}

/// Words that depend on the project, or on the CONTRACT that was typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Lookup {
    Contracts,
    Events(String),
    Variables(String),
    Networks,
    Accounts,
    Addresses,
}

impl Candidate {
    /// A word and its description, which may be empty.
    pub fn new(word: impl Into<String>, about: impl Into<String>) -> Self {
        Self {
            word: word.into(),
            about: about.into(),
            lookup: None,
        }
    }

    /// The names of files, which the shell supplies.
    pub fn files() -> Self {
        Self::new("", "")
    }

    /// The line that a script reads, if the candidate starts with what is `typed`. `lead` is the
    /// part of the word before that, such as `--network=`.
    pub(crate) fn line(&self, lead: &str, typed: &str) -> Option<String> {
        if self.word.is_empty() {
            return Some("\t".to_owned());
        }
        // A quote in a word could close the one that the shell has open.
        let is_offered = self.word.starts_with(typed)
            && escape(&self.word) == self.word
            && !self.word.contains(['\'', '"', '`', '\\']);
        let about = self.about.split_whitespace().collect::<Vec<_>>().join(" ");
        is_offered.then(|| format!("{lead}{}\t{}", self.word, escape(&about)))
    }
}

/// The options of some commands.
pub(crate) fn options<'a>(commands: impl IntoIterator<Item = &'a Command>) -> Vec<Candidate> {
    let shown = commands
        .into_iter()
        .flat_map(Command::get_arguments)
        .filter(|arg| !arg.is_hide_set());
    let about = |arg: &Arg| arg.get_help().map(ToString::to_string).unwrap_or_default();
    shown
        .filter_map(|arg| Some(Candidate::new(format!("--{}", arg.get_long()?), about(arg))))
        .collect()
}

/// What follows `words` by a command's declaration: a subcommand, or its next argument.
pub(crate) fn declared(command: &Command, words: &[String]) -> Vec<Candidate> {
    let path = subcommands(command, words);
    let (leaf, words) = (
        path.last().copied().unwrap_or(command),
        words.get(path.len() - 1..).unwrap_or_default(),
    );
    if leaf.has_subcommands() {
        let about = |command: &Command| {
            command
                .get_about()
                .map(ToString::to_string)
                .unwrap_or_default()
        };
        return leaf
            .get_subcommands()
            .map(|command| Candidate::new(command.get_name(), about(command)))
            .collect();
    }
    let repeating = leaf
        .get_positionals()
        .find(|arg| matches!(arg.get_action(), clap::ArgAction::Append));
    let next = leaf.get_positionals().nth(words.len()).or(repeating);
    next.map(|arg| values(arg, words)).unwrap_or_default()
}

/// The values of an argument or option: those that it lists, or those that its value's name implies.
pub(crate) fn values(arg: &Arg, words: &[String]) -> Vec<Candidate> {
    let name = arg
        .get_value_names()
        .and_then(<[_]>::first)
        .map_or(arg.get_id().as_str().to_uppercase(), ToString::to_string);
    let lookup = match (name.as_str(), words.first()) {
        ("CONTRACT", _) => Lookup::Contracts,
        ("EVENT", Some(contract)) => Lookup::Events(contract.clone()),
        ("VARIABLE", Some(contract)) => Lookup::Variables(contract.clone()),
        ("NETWORK", _) => Lookup::Networks,
        ("ACCOUNT", _) => Lookup::Accounts,
        ("ADDRESS" | "TO", _) => Lookup::Addresses,
        ("FILE" | "PATH" | "FOLDER", _) => return vec![Candidate::files()],
        _ => {
            let listed = |value: &PossibleValue| {
                let about = value.get_help().map(ToString::to_string);
                Candidate::new(value.get_name(), about.unwrap_or_default())
            };
            return arg.get_possible_values().iter().map(listed).collect();
        }
    };
    vec![Candidate {
        lookup: Some(lookup),
        ..Candidate::new("", "")
    }]
}
