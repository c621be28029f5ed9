//! The scripts that connect a shell to the program.

use std::io::Write;

use clap::{Args, ValueEnum};

use super::REQUEST;
use crate::{Context, Error, Result, Verb};

/// Print the script that completes commands in a shell
///
/// Have the shell run it when it starts: with eval in bash, with eval after compinit in zsh, and
/// piped to source in fish.
#[derive(Args, Debug)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Shell {
    Bash,
    Zsh,
    Fish,
}

impl Verb for Completions {
    fn run(self, context: &Context) -> Result<()> {
        let program = context.program();
        if !program
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        {
            return Err(Error::failed(
                "the program's name cannot be written into a shell script",
            ));
        }
        let script = match self.shell {
            Shell::Bash => include_str!("script.bash"),
            Shell::Zsh => include_str!("script.zsh"),
            Shell::Fish => include_str!("script.fish"),
        };
        let script = script
            .replace("PROGRAM", program)
            .replace("REQUEST", REQUEST);
        Ok(context.raw_output().write_all(script.as_bytes())?)
    }
}
