//! Answering a shell that asks what may come next.

use std::collections::HashSet;
use std::io::Write;

use clap::Command;

use super::Cli;
use crate::completion;
use crate::framework::arguments::subcommands;
use crate::framework::options::{as_option, find_below, takes_value};
use crate::framework::{Candidate, Options, candidate};
use crate::settings::Flags;
use crate::{Context, Result};

impl Cli {
    /// Prints the candidates for the last word of `line`. It touches no chain and runs no compiler.
    pub(super) fn complete(&self, line: &str) -> Result<()> {
        let mut args = completion::split(line);
        let word = args.pop().unwrap_or_default();
        let context = Context::new(
            &self.name,
            self.name.clone(),
            Flags::default(),
            self.supplied.clone(),
        );
        let (mut args, (mut lead, mut typed)) = (
            args.get(1..).unwrap_or_default().to_vec(),
            ("", word.as_str()),
        );
        if let Some((_, Some(value))) = as_option(&word) {
            (lead, typed) = word.split_at(word.len() - value.len());
            args.push(lead.trim_end_matches('=').to_owned());
        }
        let (mut out, mut seen) = (context.raw_output(), HashSet::new());
        for line in self
            .candidates(args, typed, &context)
            .into_iter()
            .flat_map(|candidate| completion::expand(candidate, &context))
            .filter_map(|c| c.line(lead, typed))
        {
            if seen.insert(line.split('\t').next().map(str::to_owned)) {
                writeln!(out, "{line}")?;
            }
        }
        Ok(())
    }

    fn candidates(&self, mut args: Vec<String>, typed: &str, context: &Context) -> Vec<Candidate> {
        let shared = Flags::command();
        let first = self.first_word(&args, &shared);
        let index = first.and_then(|at| self.index(&args[at]));
        let name = first.filter(|_| index.is_some()).map(|at| args.remove(at));
        let plugin = self.chosen(index);
        let command = plugin.map_or_else(
            || Command::new(""),
            |plugin| self.command_of(name.as_deref(), plugin),
        );

        let open = args
            .last()
            .and_then(|last| as_option(last))
            .filter(|(_, value)| value.is_none());
        let open =
            open.and_then(|(name, _)| find_below(&command, name).or(find_below(&shared, name)));
        let open = open.filter(|arg| takes_value(arg));
        args.truncate(args.len() - usize::from(open.is_some()));
        let words = Options::split(&args, &command, &shared)
            .map(|options| options.words())
            .unwrap_or_default();
        if let Some(arg) = open {
            return candidate::values(arg, &words);
        }
        if typed.starts_with("--") || typed == "-" {
            return candidate::options(subcommands(&command, &words).into_iter().chain([&shared]));
        }
        let mut candidates = match first {
            None => candidate::declared(&Command::new("").subcommands(self.commands()), &[]),
            Some(_) => Vec::new(),
        };
        candidates.extend(
            plugin
                .into_iter()
                .flat_map(|plugin| plugin.complete(&words, context)),
        );
        candidates
    }
}
