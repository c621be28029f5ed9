//! From the arguments as typed to a plugin's three phases and an exit status.

use std::ffi::OsString;

use clap::Command;

use super::Cli;
use super::cli::OPTIONS;
use crate::completion::REQUEST;
use crate::framework::arguments::{subcommands, unknown_command};
use crate::framework::options::{as_option, find, find_below, takes_value};
use crate::framework::{Arguments, Options, Plugin, usage};
use crate::settings::Flags;
use crate::{Context, Error, Result, Text, console};

/// The verbs that yield to a name in `abide.toml`, which may be older than they are.
const NEWER_VERBS: [&str; 1] = ["safe-tx"];

impl Cli {
    pub(super) fn dispatch(&mut self, args: Vec<OsString>) -> u8 {
        self.supplied.commands = self.plugins.iter().map(|(name, _)| name.clone()).collect();
        let mut options = args.iter().take_while(|arg| *arg != "--");
        let json = options.any(|arg| arg == "--json");
        let execute = |args: Vec<String>| {
            self.execute(args.clone())
                .map_err(|error| error.without_secrets(&args))
        };
        match as_text(args).and_then(execute) {
            Ok(()) => 0,
            Err(error) => error.report(json),
        }
    }

    fn execute(&mut self, mut args: Vec<String>) -> Result<()> {
        if let [request, line] = args.as_slice()
            && request == REQUEST
        {
            return self.complete(line);
        }
        let shared = Flags::command();
        let mut first = self.first_word(&args, &shared);
        if let Some(at) = first.filter(|&at| {
            self.offers_help() && args[at] == "help" && !args[..at].contains(&"--".to_owned())
        }) {
            if args[at + 1..] == [OPTIONS] && self.index(OPTIONS).is_none() {
                return Ok(console::print(&self.options_help())?);
            }
            args[at] = "--help".to_owned();
            first = self.first_word(&args, &shared);
        }
        let named = first.and_then(|at| Some((at, self.index(&args[at])?)));
        let named = named.filter(|&(at, _)| !self.is_taken_by_project(&args[at]));
        let name = named.map(|(at, _)| args.remove(at));
        let index = named.map(|(_, index)| index);
        let command = match self.chosen(index) {
            Some(plugin) => self.command_of(name.as_deref(), plugin),
            None => match first {
                Some(at) => {
                    let known = self.plugins.iter().map(|(name, _)| name.as_str());
                    return Err(unknown_command(&args[at], known));
                }
                None => Command::new(""),
            },
        };

        let options = Options::split(&args, &command, &shared)?;
        let words = options.words();
        let called = called(&command, &words);
        let prefix = command.get_bin_name().unwrap_or(&self.name).to_owned();
        self.run_phases(index, options, &command, &shared, prefix)
            .map_err(|error| error.or_usage(|| usage::synopsis(&called)))
    }

    /// Whether `word` is a verb that came after the first release, and names a contract here.
    fn is_taken_by_project(&self, word: &str) -> bool {
        let context = || {
            Context::new(
                &self.name,
                String::new(),
                Flags::default(),
                self.supplied.clone(),
            )
        };
        NEWER_VERBS.contains(&word)
            && self.default.is_some()
            && context().entry(word).is_ok_and(|entry| entry.is_some())
    }

    fn run_phases(
        &mut self,
        index: Option<usize>,
        mut options: Options,
        command: &Command,
        shared: &Command,
        prefix: String,
    ) -> Result<()> {
        if find_below(command, "version").is_none() && options.flag("version")? {
            let version = self.version.as_deref().unwrap_or("(no version)");
            return Ok(console::print(&format!("{} {version}", self.name).into())?);
        }
        let context = |flags, supplied| Context::new(&self.name, prefix, flags, supplied);
        let wants_help = options.flag("help")?;
        let plugin = match index {
            Some(index) => self.plugins.get_mut(index).map(|(_, plugin)| plugin),
            None => self.default.as_mut(),
        };
        let Some(plugin) = plugin.filter(|_| !wants_help) else {
            let words = options.words();
            let context = context(
                flags_for_help(options, command, shared),
                self.supplied.clone(),
            );
            return context.print(self.help(index, command, &words, &context)?);
        };

        plugin.options(&mut options)?;
        let (mut arguments, shared) = Arguments::matched(options, command, shared)?;
        let context = context(Flags::from_matches(&shared)?, self.supplied.clone());
        plugin.arguments(&mut arguments)?;
        arguments.finish()?;
        match context.conclude(plugin.run(&context)) {
            Err(error) if error.asks_for_help() => {
                context.print(self.help(index, command, &[], &context)?)
            }
            outcome => outcome,
        }
    }

    fn help(
        &self,
        index: Option<usize>,
        command: &Command,
        words: &[String],
        context: &Context,
    ) -> Result<Text> {
        let own = match self.chosen(index) {
            Some(plugin) => plugin.help(words, context)?,
            None => None,
        };
        Ok(match own {
            own if index.is_none() && words.is_empty() => self.usage_with(&own.unwrap_or_default()),
            Some(own) => own,
            None => usage::command_help(&called(command, words), &self.name, console::width()),
        })
    }

    pub(super) fn index(&self, word: &str) -> Option<usize> {
        self.plugins.iter().position(|(name, _)| name == word)
    }

    pub(super) fn chosen(&self, index: Option<usize>) -> Option<&dyn Plugin> {
        match index {
            Some(index) => self.plugins.get(index).map(|(_, plugin)| plugin.as_ref()),
            None => self.default.as_deref(),
        }
    }

    /// Where the first word stands, past any options and their values.
    pub(super) fn first_word(&self, args: &[String], shared: &Command) -> Option<usize> {
        let mut at = 0;
        while let Some(arg) = args.get(at) {
            match as_option(arg) {
                Some((name, None)) if self.is_followed_by_value(name, &args[at..], shared) => {
                    at += 2
                }
                Some(_) => at += 1,
                None if arg == "--" => return Some(at + 1).filter(|&at| at < args.len()),
                None => return Some(at),
            }
        }
        None
    }

    /// Whether the option at the head of `rest`, whose command is not known yet, has a value.
    fn is_followed_by_value(&self, name: &str, rest: &[String], shared: &Command) -> bool {
        if let Some(arg) = find(shared, name) {
            return takes_value(arg);
        }
        let names_command = |at| {
            rest.get(at)
                .is_some_and(|w: &String| self.index(w).is_some())
        };
        // Prefer the word of the command that comes next: another may use the name differently.
        let later = rest
            .iter()
            .filter_map(|word| self.chosen(Some(self.index(word)?)));
        let mut declared = later
            .chain(self.chosen(None))
            .filter_map(|plugin| find_below(&plugin.command(), name).map(takes_value));
        // An option that a plugin consumes by hand is not declared anywhere.
        declared
            .next()
            .unwrap_or(!names_command(1) && names_command(2))
    }
}

/// The subcommand of `command` that `words` call, named as it is typed.
fn called(command: &Command, words: &[String]) -> Command {
    let path = subcommands(command, words);
    let mut name = command.get_bin_name().unwrap_or_default().to_owned();
    for below in path.iter().skip(1) {
        name = format!("{name} {}", below.get_name());
    }
    let leaf = path.last().copied().unwrap_or(command);
    leaf.clone().bin_name(name)
}

fn as_text(args: Vec<OsString>) -> Result<Vec<String>> {
    let texts = args.into_iter().zip(1..).map(|(arg, n): (_, u32)| {
        arg.into_string()
            .map_err(|_| Error::input(format!("argument {n} is not valid UTF-8")))
    });
    texts.collect()
}

/// The flags that say which chain a contract's address is on. Help takes no others, and is not
/// withheld for one that is wrong.
fn flags_for_help(mut options: Options, command: &Command, shared: &Command) -> Flags {
    let chain = ["rpc-url", "network", "chain-id", "block", "fork", "verbose"];
    options.retain(|name| chain.contains(&name) && find_below(command, name).is_none());
    let matched = Arguments::matched(options, &Command::new(""), shared);
    let flags = matched.and_then(|(_, shared)| Flags::from_matches(&shared));
    flags.unwrap_or_default()
}
