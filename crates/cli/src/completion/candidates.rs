//! What may come next on a command line.

use abide_abi::{Doc, Param, Type};
use abide_artifact::Artifact;
use clap::{Arg, Command};

use crate::console::escape;
use crate::contract::summary;
use crate::framework::subcommands;
use crate::settings::LOCAL;
use crate::{Context, Target};

/// A word that may come next, with a line about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    word: String,
    about: String,
}

impl Candidate {
    /// A word and its description, which may be empty.
    pub fn new(word: impl Into<String>, about: impl Into<String>) -> Self {
        Self {
            word: word.into(),
            about: about.into(),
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
        let is_fit = self.word.starts_with(typed)
            && escape(&self.word) == self.word
            && !self.word.contains(['\'', '"', '`', '\\']);
        let about = self.about.split_whitespace().collect::<Vec<_>>().join(" ");
        is_fit.then(|| format!("{lead}{}\t{}", self.word, escape(&about)))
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
pub(crate) fn declared(command: &Command, words: &[String], context: &Context) -> Vec<Candidate> {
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
    next.map(|arg| option_values(arg, words, context))
        .unwrap_or_default()
}

/// The values of an argument or option: those that it lists, or those that its value's name implies.
pub(crate) fn option_values(arg: &Arg, words: &[String], context: &Context) -> Vec<Candidate> {
    let name = arg
        .get_value_names()
        .and_then(<[_]>::first)
        .map_or(arg.get_id().as_str().to_uppercase(), ToString::to_string);
    let target = || {
        words
            .first()
            .and_then(|contract| Target::open(context, contract).ok())
    };
    match name.as_str() {
        "CONTRACT" => contracts(context),
        "EVENT" => target()
            .map(|target| events_of(&target))
            .unwrap_or_default(),
        "VARIABLE" => {
            let layout = target().and_then(|target| target.artifact().storage_layout().cloned());
            layout
                .iter()
                .flat_map(|layout| layout.variables())
                .map(|variable| Candidate::new(variable.name(), ""))
                .collect()
        }
        "FILE" | "PATH" | "FOLDER" => vec![Candidate::files()],
        "NETWORK" => networks(context),
        "ACCOUNT" => dev_accounts()
            .chain([Candidate::new("ledger", ""), Candidate::files()])
            .collect(),
        "ADDRESS" | "TO" => addresses(context),
        _ => {
            let about = |value: &clap::builder::PossibleValue| {
                value
                    .get_help()
                    .map(ToString::to_string)
                    .unwrap_or_default()
            };
            arg.get_possible_values()
                .iter()
                .map(|value| Candidate::new(value.get_name(), about(value)))
                .collect()
        }
    }
}

pub(crate) fn contracts(context: &Context) -> Vec<Candidate> {
    let named = context
        .contracts()
        .into_iter()
        .flatten()
        .map(|name| Candidate::new(name, "from abide.toml"));
    let builtins = Artifact::BUILTINS
        .iter()
        .map(|name| Candidate::new(*name, "a built-in interface"));
    named.chain(builtins).chain([Candidate::files()]).collect()
}

pub(crate) fn functions_of(target: &Target) -> Vec<Candidate> {
    let natspec = target.artifact().natspec();
    target
        .functions()
        .map(|f| {
            Candidate::new(
                target.call_name(f),
                summary(natspec.function(f.signature())),
            )
        })
        .collect()
}

/// The values of the parameter at `place`, where there are few enough to list.
pub(crate) fn arguments_of(
    inputs: &[Param],
    place: usize,
    doc: Option<&Doc>,
    context: &Context,
) -> Vec<Candidate> {
    let Some(param) = inputs.get(place) else {
        return Vec::new();
    };
    let about = doc
        .and_then(|doc| doc.input(place, param.name()))
        .unwrap_or_default();
    match (param.ty(), param.enum_members()) {
        (Type::Uint(_), Some(members)) => members
            .iter()
            .map(|member| Candidate::new(member, about))
            .collect(),
        (Type::Bool, _) => ["true", "false"]
            .map(|word| Candidate::new(word, about))
            .into(),
        (Type::Address, _) => addresses(context),
        _ => Vec::new(),
    }
}

fn events_of(target: &Target) -> Vec<Candidate> {
    let artifact = target.artifact();
    let events = target.abi().events();
    events
        .map(|event| {
            Candidate::new(
                event.name(),
                summary(artifact.natspec().event(event.signature())),
            )
        })
        .collect()
}

fn networks(context: &Context) -> Vec<Candidate> {
    let named = context
        .project()
        .into_iter()
        .flat_map(|project| project.networks())
        .map(|(name, entry)| {
            Candidate::new(
                name,
                entry
                    .chain_id
                    .as_ref()
                    .map(|id| format!("chain {}", id.get_ref()))
                    .unwrap_or_default(),
            )
        });
    named
        .chain([Candidate::new(LOCAL, "the embedded chain")])
        .collect()
}

fn addresses(context: &Context) -> Vec<Candidate> {
    let named = context
        .project()
        .into_iter()
        .flat_map(|project| project.contracts());
    named
        .map(|(name, _)| Candidate::new(name, "from abide.toml"))
        .chain(dev_accounts())
        .collect()
}

fn dev_accounts() -> impl Iterator<Item = Candidate> {
    abide_wallet::DEV_ADDRESSES
        .iter()
        .enumerate()
        .map(|(n, address)| Candidate::new(format!("dev{n}"), address.to_string()))
}
