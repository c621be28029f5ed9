//! A command line split into options and words.

use clap::{Arg, Command};

use crate::{Error, Result};

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Token {
    /// `name` has no dashes. `value` is there if it was attached by `=`, or if the option is
    /// declared to take one.
    Option {
        name: String,
        value: Option<String>,
    },
    Word(String),
    /// `--`, after which everything is a word.
    End,
}

/// The options of a command line, for a [`Plugin`](crate::Plugin) to consume by hand.
///
/// Names are given without dashes. Whatever is neither consumed here nor declared in the plugin's
/// [`command`](crate::Plugin::command) is an "unknown option" error.
pub struct Options {
    pub(super) tokens: Vec<Token>,
}

// An argument could be a secret typed in the wrong place.
impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Options").finish_non_exhaustive()
    }
}

impl Options {
    /// Splits `args`. `command` and then `shared` say which options take a value.
    pub(crate) fn split(args: &[String], mut command: &Command, shared: &Command) -> Result<Self> {
        let root = command;
        let mut tokens = Vec::new();
        let mut args = args.iter().peekable();
        while let Some(arg) = args.next() {
            if arg == "--" {
                tokens.push(Token::End);
                tokens.extend(args.by_ref().cloned().map(Token::Word));
            } else if let Some((name, attached)) = as_option(arg) {
                let declared = [command, root, shared]
                    .into_iter()
                    .find_map(|command| find_below(command, name));
                let mut value = attached.map(str::to_owned);
                if value.is_none() && declared.is_some_and(takes_value) {
                    // An unset shell variable must not make `--rpc-url $URL --yes` swallow `--yes`.
                    let next = args.next_if(|next| *next != "--" && as_option(next).is_none());
                    value = Some(next.ok_or_else(|| needs_value(name))?.clone());
                }
                let name = declared.and_then(Arg::get_long).unwrap_or(name).to_owned();
                tokens.push(Token::Option { name, value });
            } else {
                command = command.find_subcommand(arg).unwrap_or(command);
                tokens.push(Token::Word(arg.clone()));
            }
        }
        Ok(Self { tokens })
    }

    /// Removes the flag `name`, and says whether it was there.
    pub fn flag(&mut self, name: &str) -> Result<bool> {
        let mut found = false;
        while let Some((at, _)) = self.position(&[name]) {
            if let Token::Option { value: Some(_), .. } = self.tokens.remove(at) {
                return Err(Error::usage(format!("{} takes no value", dashed(name))));
            }
            found = true;
        }
        Ok(found)
    }

    /// Removes the option `name`, and returns its value. Giving it twice is an error.
    pub fn single(&mut self, name: &str) -> Result<Option<String>> {
        let mut values = self.repeated(name)?;
        if values.len() > 1 {
            let name = dashed(name);
            return Err(Error::usage(format!("{name} is given more than once")));
        }
        Ok(values.pop())
    }

    /// Removes every `name`, and returns their values in order.
    pub fn repeated(&mut self, name: &str) -> Result<Vec<String>> {
        let found = self.interleaved(&[name])?;
        Ok(found.into_iter().map(|(_, value)| value).collect())
    }

    /// Removes every option of `names`, and returns each name and value in the order typed.
    pub fn interleaved<'a>(&mut self, names: &[&'a str]) -> Result<Vec<(&'a str, String)>> {
        let mut found = Vec::new();
        while let Some((at, name)) = self.position(names) {
            let value = match (self.tokens.remove(at), self.tokens.get(at)) {
                (Token::Option { value: Some(v), .. }, _) => v,
                (_, Some(Token::Word(word))) => {
                    let word = word.clone();
                    self.tokens.remove(at);
                    word
                }
                _ => return Err(needs_value(name)),
            };
            found.push((name, value));
        }
        Ok(found)
    }

    /// Everything that is not an option or an option's value.
    pub(crate) fn words(&self) -> Vec<String> {
        let words = self.tokens.iter().filter_map(|token| match token {
            Token::Word(word) => Some(word.clone()),
            _ => None,
        });
        words.collect()
    }

    /// Keeps only the options whose names are `wanted`, and no words.
    pub(crate) fn retain(&mut self, wanted: impl Fn(&str) -> bool) {
        self.tokens
            .retain(|token| matches!(token, Token::Option { name, .. } if wanted(name)));
    }

    fn position<'a>(&self, names: &[&'a str]) -> Option<(usize, &'a str)> {
        let mut tokens = self.tokens.iter().enumerate();
        tokens.find_map(|(at, token)| match token {
            Token::Option { name, .. } => Some((at, *names.iter().find(|n| *n == name)?)),
            _ => None,
        })
    }
}

/// An option's name and attached value. `-5`, `-1.5ether`, `-` and `-a b` are words.
pub(crate) fn as_option(arg: &str) -> Option<(&str, Option<&str>)> {
    let body = arg.strip_prefix("--").or_else(|| arg.strip_prefix('-'))?;
    let (name, value) = match body.split_once('=') {
        Some((name, value)) => (name, Some(value)),
        None => (body, None),
    };
    let is_name =
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.contains(char::is_whitespace);
    is_name.then_some((name, value))
}

/// The option that `command` itself declares under `name`.
pub(crate) fn find<'a>(command: &'a Command, name: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|arg| {
        arg.get_long() == Some(name)
            || arg.get_all_aliases().is_some_and(|all| all.contains(&name))
            || arg.get_short().is_some_and(|c| name.chars().eq([c]))
    })
}

/// The option that `command` or one of its subcommands declares under `name`.
pub(crate) fn find_below<'a>(command: &'a Command, name: &str) -> Option<&'a Arg> {
    find(command, name).or_else(|| command.get_subcommands().find_map(|c| find_below(c, name)))
}

pub(crate) fn takes_value(arg: &Arg) -> bool {
    arg.get_action().takes_values() && !arg.is_require_equals_set()
}

pub(super) fn dashed(name: &str) -> String {
    let dashes = if name.chars().count() == 1 { "-" } else { "--" };
    format!("{dashes}{name}")
}

fn needs_value(name: &str) -> Error {
    let name = dashed(name);
    Error::usage(format!("{name} needs a value")).with_hint(format!(
        "a value that starts with a dash is written {name}=VALUE"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(line: &str) -> Result<Options> {
        let args: Vec<String> = line.split(' ').map(str::to_owned).collect();
        let shared = Command::new("").arg(Arg::new("url").long("url").short('u'));
        Options::split(&args, &Command::new("test"), &shared)
    }

    #[test]
    fn negative_numbers_and_whatever_follows_two_dashes_are_words() {
        let options = split("-5 -u x -1.5ether - -- --url -h").unwrap();
        assert_eq!(options.words(), ["-5", "-1.5ether", "-", "--url", "-h"]);
    }

    #[test]
    fn an_option_never_swallows_the_next_one() {
        assert!(split("--url --yes").is_err());
        assert!(split("--url").is_err());
        assert!(split("--to --yes x").unwrap().single("to").is_err());
        assert!(split("--to -- x").unwrap().single("to").is_err());
    }

    #[test]
    fn options_are_consumed_in_the_order_typed() {
        let mut options = split("--b 1 word --a=2 --loud --b -3 --c 4 --c 5").unwrap();
        let found = options.interleaved(&["a", "b"]).unwrap();
        let expected = [("b", "1"), ("a", "2"), ("b", "-3")];
        assert_eq!(found, expected.map(|(name, v)| (name, v.to_owned())));
        assert!(options.flag("loud").unwrap());
        assert!(!options.flag("loud").unwrap());
        assert!(options.single("c").is_err());
        assert_eq!(options.words(), ["word"]);
    }

    #[test]
    fn a_flag_refuses_a_value() {
        assert!(split("--loud=false").unwrap().flag("loud").is_err());
    }
}
