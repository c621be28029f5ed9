//! What is left of a command line once a plugin has consumed its options, parsed by clap.

use clap::error::ErrorKind;
use clap::{ArgAction, ArgMatches, Command, FromArgMatches};

use super::options::{Options, Token, dashed, find};
use crate::{Error, Result};

/// The arguments of a command line, for a [`Plugin`](crate::Plugin) to take.
pub struct Arguments {
    matches: ArgMatches,
    words: Vec<String>,
}

// An argument could be a secret typed in the wrong place.
impl std::fmt::Debug for Arguments {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Arguments").finish_non_exhaustive()
    }
}

impl Arguments {
    /// Whatever the plugin's [`command`](crate::Plugin::command) declares, as clap matched it.
    pub fn matches(&self) -> &ArgMatches {
        &self.matches
    }

    /// The declared options and arguments, as a type that derives [`clap::Args`].
    pub fn parse<T: FromArgMatches>(&self) -> Result<T> {
        T::from_arg_matches(&self.matches).map_err(from_clap)
    }

    /// Takes the positional arguments of a command that declares none.
    /// If there are some and nobody takes them, that is an error.
    pub fn take_words(&mut self) -> Vec<String> {
        std::mem::take(&mut self.words)
    }

    /// Matches `options` against a plugin's `command`, and what that does not declare against the
    /// options that all commands share, whose matches are returned beside it.
    pub(crate) fn matched(
        options: Options,
        command: &Command,
        shared: &Command,
    ) -> Result<(Self, ArgMatches)> {
        let mut words = options.words();
        let path = subcommands(command, &words);
        let mut levels: Vec<Vec<String>> = vec![Vec::new(); path.len()];
        let mut shared_args = Vec::new();
        for token in options.tokens {
            let Token::Option { name, value } = token else {
                continue;
            };
            let own = path.iter().zip(&mut levels).rev();
            let (declared, args) = own
                .map(|(command, args)| (*command, args))
                .chain([(shared, &mut shared_args)])
                .find_map(|(command, args)| Some((find(command, &name)?, args)))
                .ok_or_else(|| unknown_option(&name, &path, shared))?;
            let arg = match value {
                Some(value) => format!("{}={value}", dashed(&name)),
                None => dashed(&name),
            };
            if !matches!(declared.get_action(), ArgAction::SetTrue) || !args.contains(&arg) {
                args.push(arg);
            }
        }

        let mut args = Vec::new();
        for (command, level) in path.iter().zip(levels) {
            args.push(command.get_name().to_owned());
            args.extend(level);
        }
        words.drain(..path.len() - 1);
        let leaf = path.last().copied().unwrap_or(command);
        if leaf.get_positionals().next().is_some() {
            args.push("--".to_owned());
            args.append(&mut words);
        } else if let (true, Some(word)) = (leaf.has_subcommands(), words.first()) {
            return Err(unknown_command(
                word,
                leaf.get_subcommands().map(Command::get_name),
            ));
        }
        let matches = command.clone().try_get_matches_from(args);
        let shared = shared.clone().no_binary_name(true);
        let shared = shared
            .try_get_matches_from(shared_args)
            .map_err(from_clap)?;
        let matches = matches.map_err(from_clap)?;
        Ok((Self { matches, words }, shared))
    }

    /// Refuses words that the plugin did not take.
    pub(crate) fn finish(self) -> Result<()> {
        match self.words.len() {
            0 => Ok(()),
            1 => Err(Error::usage("there is one argument too many")),
            n => Err(Error::usage(format!("there are {n} arguments too many"))),
        }
    }
}

/// `command`, and the subcommands that the first of `words` name.
pub(crate) fn subcommands<'a>(command: &'a Command, words: &[String]) -> Vec<&'a Command> {
    let mut words = words.iter();
    std::iter::successors(Some(command), |c| c.find_subcommand(words.next()?)).collect()
}

pub(crate) fn unknown_command<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let known: Vec<&str> = known.collect();
    let hint = match abide_abi::closest(word, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the commands are {}", known.join(", ")),
    };
    Error::usage(format!("unknown command `{word}`")).with_hint(hint)
}

/// Names the option and never its value, which could be a secret.
fn unknown_option(name: &str, path: &[&Command], shared: &Command) -> Error {
    let error = Error::usage(format!("unknown option {}", dashed(name)));
    if matches!(name, "private-key" | "mnemonic" | "password") {
        return error.with_hint(
            "other users can read a command's arguments, so secrets are never taken from them; \
             use PRIVATE_KEY, KEY_MNEMONIC or --account",
        );
    }
    if let Some(hint) = hint_for_cast_option(name) {
        return error.with_hint(hint);
    }
    let known = path.iter().chain([&shared]).flat_map(|c| c.get_arguments());
    match abide_abi::closest(name, known.filter_map(clap::Arg::get_long)) {
        Some(name) => error.with_hint(format!("did you mean --{name}?")),
        None => error.with_hint("an argument that starts with a dash goes after `--`"),
    }
}

/// What does the work of an option that users of `cast` will type.
fn hint_for_cast_option(option: &str) -> Option<&'static str> {
    Some(match option {
        "r" | "rpc" | "fork-url" => "the node is --rpc-url",
        "from" | "sender" => "the sender is --account, or --account-void to simulate as anyone",
        "unlocked" => "an account that the node signs for is --account-rpc ADDRESS",
        "keystore" => "a keystore is --account FILE",
        "ledger" => "a Ledger is --account ledger",
        "interactive" => "--account - asks for the secret",
        "mnemonic-index" | "mnemonic-derivation-path" => "the key under a mnemonic is --hd-path",
        "legacy" => "--gas-price makes a legacy transaction",
        "gas" => "did you mean --gas-limit?",
        "priority-gas-price" => "did you mean --priority-fee?",
        "chain" => "did you mean --network, or --chain-id?",
        _ => return None,
    })
}

/// Keeps clap's first paragraph, which states the fault; usage is added by the caller.
fn from_clap(error: clap::Error) -> Error {
    match error.kind() {
        // clap would quote the argument, which could be a secret.
        ErrorKind::UnknownArgument => return Error::usage("there are too many arguments"),
        ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand | ErrorKind::MissingSubcommand => {
            return Error::usage("a command is missing");
        }
        _ => {}
    }
    let rendered = error.render().to_string();
    let fault = rendered.split("\n\n").next().unwrap_or_default();
    let lines: Vec<&str> = fault.lines().map(str::trim).collect();
    Error::usage(lines.join(" ").trim_start_matches("error: "))
}
