//! The plugin that makes each function of a contract a command.

mod call;

use std::borrow::Cow;
use std::path::Path;

use abide_abi::Function;
use abide_artifact::Artifact;
use abide_primitives::hex;
use clap::{Args, Command};

use crate::completion;
use crate::contract::help::{self, Help};
use crate::contract::{Target, Tokens, overload};
use crate::framework::Candidate;
use crate::framework::usage::usage_lines;
use crate::sheet::EachOptions;
use crate::{Arguments, Context, Error, Plugin, Proposal, Result, SendOptions, Text};

#[derive(Args, Debug, Default)]
struct Mode {
    /// Print the calldata, and touch no chain
    #[arg(long, help_heading = SendOptions::HEADING)]
    #[arg(conflicts_with_all = ["call", "send", "estimate", "populate", "dry_run"])]
    calldata: bool,
    /// Call the function, even if it writes
    #[arg(long, help_heading = SendOptions::HEADING)]
    #[arg(conflicts_with_all = ["send", "estimate", "populate", "dry_run"])]
    call: bool,
    /// Send a transaction, even if the function only reads
    #[arg(long, help_heading = SendOptions::HEADING)]
    #[arg(conflicts_with_all = ["estimate", "populate", "dry_run"])]
    send: bool,
    #[command(flatten)]
    options: SendOptions,
    #[command(flatten)]
    each: EachOptions,
}

impl Mode {
    /// Whether `function` would be called and not sent.
    fn reads(&self, function: &Function) -> bool {
        self.call || function.mutability().is_read() && !self.send && self.options.sends()
    }
}

/// A [`Plugin`] that makes each function of a contract a documented, typed command.
///
/// As a [default plugin](crate::Cli::default_plugin) it gives `program FUNCTION ARG...`, and under
/// a command word, `program WORD FUNCTION ARG...`.
///
/// ```
/// use abide_artifact::Artifact;
/// use abide_cli::{Cli, Functions};
///
/// let functions = Functions::new(Artifact::builtin("erc20").unwrap())
///     .hide("approve")
///     .notice("transfer", "Pay `to` from the treasury.");
/// let cli = Cli::new("treasury").default_plugin(functions);
/// assert_ne!(cli.run_with(["approve", "dev1", "1", "--calldata"]), std::process::ExitCode::SUCCESS);
/// ```
#[derive(Debug, Default)]
pub struct Functions {
    /// `None` where the first word names the contract.
    target: Option<Target>,
    /// The first slip in setting it up, which is reported when it is used.
    fault: Option<String>,
    mode: Mode,
    words: Vec<String>,
}

impl Functions {
    /// The functions of one contract.
    pub fn new(artifact: Artifact) -> Self {
        Self {
            target: Some(artifact.into()),
            ..Self::default()
        }
    }

    /// The functions of whichever contract the first word names, as in `abide` itself.
    pub fn of_any_contract() -> Self {
        Self::default()
    }

    /// Takes a function, by name or signature, off the command line.
    #[must_use]
    pub fn hide(self, function: &str) -> Self {
        self.change(|target| target.hide(function))
    }

    /// Keeps only the functions that have documentation by now.
    #[must_use]
    pub fn documented_only(self) -> Self {
        self.change(|target| {
            target.hide_undocumented();
            Ok(())
        })
    }

    /// Gives a function a notice, in place of any that it has.
    #[must_use]
    pub fn notice(self, function: &str, notice: &str) -> Self {
        self.change(|target| target.document(function, |doc| doc.notice = Some(notice.to_owned())))
    }

    /// Says what a function's parameter means. One with no name is `_0`, `_1` and so on.
    #[must_use]
    pub fn param(self, function: &str, param: &str, text: &str) -> Self {
        self.change(|target| target.document_param(function, param, text))
    }

    fn change(mut self, change: impl FnOnce(&mut Target) -> Result<()>) -> Self {
        let changed = self.target.as_mut().map_or(
            Err(Error::failed("it has no one contract to change")),
            change,
        );
        self.fault = self.fault.or(changed.err().map(|error| error.to_string()));
        self
    }

    /// The contract, how it is called on the command line, and the words after it.
    fn open<'a>(&'a self, words: &'a [String], context: &Context) -> Result<Option<Opened<'a>>> {
        if let Some(fault) = &self.fault {
            return Err(Error::failed(fault).within("this program is set up wrongly"));
        }
        let command = context.command();
        Ok(match (&self.target, words) {
            (Some(target), words) => Some((Cow::Borrowed(target), command.to_owned(), words)),
            (None, []) => None,
            (None, [contract, words @ ..]) => {
                let target =
                    self.find(context, contract, words.first().map_or("", String::as_str))?;
                Some((
                    Cow::Owned(target),
                    format!("{command} {}", help::quoted(contract)),
                    words,
                ))
            }
        })
    }

    /// Opens `contract`, unless `function` is in cast's form and needs no description.
    fn find(&self, context: &Context, contract: &str, function: &str) -> Result<Target> {
        let mode = &self.mode;
        let is_view = || {
            function
                .parse::<Function>()
                .is_ok_and(|typed| typed.mutability().is_read())
        };
        let is_proposed = context.proposes_to_safe() && !is_view();
        let is_sent = mode.send || mode.call || !mode.options.sends() || is_proposed;
        let typed = || Target::with_typed_function(context, contract, function, is_sent);
        let has_outputs = function.replace(' ', "").contains(")(") || function.contains("returns");
        if has_outputs && let Some(target) = typed()? {
            if !is_sent && context.looks_like_a_send() {
                context.note(
                    "A function in cast's form is called, and nothing is sent without --send.",
                );
            }
            return Ok(target);
        }
        // A bare signature picks a described function first.
        let opened = Target::open(context, contract).map_err(|e| misspelt(e, contract, context));
        let is_undescribed = opened.as_ref().map_or_else(
            |_| context.entry(contract).is_ok_and(|entry| entry.is_some()),
            |target| target.is_unverified() && target.overloads(function).is_err(),
        );
        match is_undescribed && is_sent {
            true => typed()?.map_or(opened, Ok),
            false => opened,
        }
    }

    fn invoke(&self, context: &Context, help: &Help<'_>, key: &str, args: &[String]) -> Result<()> {
        let (target, mode) = (help.target, &self.mode);
        let overloads = target.overloads(key)?;
        let ahead = (!mode.calldata).then(|| context.read_ahead()).flatten();
        // A read at a given address needs no deployment.
        let is_placed_read = || {
            overloads.iter().all(|function| mode.reads(function))
                && context.at().is_ok_and(|at| at.is_some())
        };
        if ahead.is_some() && !is_placed_read() {
            context.prefetch_deployments();
        }
        let names = context.names(mode.calldata);
        let each = mode.each.sheet();
        let parse = |function: &Function| {
            // A sheet's arguments are read row by row.
            if each.is_some() && args.len() == function.inputs().len() {
                return Ok(Default::default());
            }
            let tokens = Tokens {
                names,
                target,
                function: Some(function),
            };
            function
                .inputs()
                .parse_values(args, &tokens)
                .map_err(|error| {
                    if args.len() == function.inputs().len() {
                        return tokens
                            .advice(args)
                            .into_iter()
                            .fold(error.into(), Error::with_hint);
                    }
                    Error::usage(error)
                        .or_usage(|| usage_lines(&[help::form(help.prefix, target, function)]))
                })
        };
        let texts = args;
        let (function, args) = overload::choose(&overloads, args.len(), |f| mode.reads(f), parse)?;
        if let Some(each) = each {
            // A sheet takes long, and batches its own requests.
            drop(ahead);
            let rows = each.calls(context, target, function, texts, mode.calldata)?;
            return match (mode.calldata, mode.reads(function)) {
                (true, _) => rows.print_calldata(context),
                (_, true) => rows.read(context, function),
                _ => rows.submit(context, &mode.options),
            };
        }

        let value = context.value()?.unwrap_or_default();
        if !value.is_zero() && !function.mutability().is_payable() {
            let name = function.name();
            return Err(Error::input(format!(
                "{name} is not payable, so it takes no --value"
            )));
        }
        if mode.calldata {
            return context.dump("", &hex::encode(function.encode_call(&args)?));
        }
        if mode.reads(function) {
            return call::call(context, target, function, &args);
        }
        let proposal = Proposal::unchecked_call(context, target, function, args)?.with_value(value);
        proposal.prefetch_first_trip(context, &mode.options);
        target.address_with_code(context, context.block()?.unwrap_or_default())?;
        proposal.submit(context, &mode.options).map(drop)
    }
}

type Opened<'a> = (Cow<'a, Target>, String, &'a [String]);

impl Plugin for Functions {
    fn command(&self) -> Command {
        let command = Mode::augment_args(Command::new(""));
        let Some(target) = &self.target else {
            return command
                .about("Use a contract's functions as commands")
                .long_about(None)
                .override_usage("CONTRACT [FUNCTION [ARG...]]");
        };
        command
            .about(help::title(target.artifact()))
            .long_about(None)
            .override_usage("FUNCTION [ARG...]")
    }

    fn help(&self, words: &[String], context: &Context) -> Result<Option<Text>> {
        let Some((target, prefix, words)) = self.open(words, context)? else {
            return help::contracts(context).map(Some);
        };
        let help = Help {
            target: &target,
            prefix: &prefix,
            program: context.program(),
        };
        let is_section = self.target.is_some() && context.command() == context.program();
        Ok(Some(match words.first() {
            None if is_section => help.functions_section(),
            None => help.contract(&self.command()),
            Some(key) => help.overloads(&target.overloads(key)?),
        }))
    }

    fn complete(&self, words: &[String], context: &Context) -> Vec<Candidate> {
        match self.open(words, context) {
            Ok(Some((target, _, []))) => completion::functions_of(&target),
            Ok(Some((target, _, [key, given @ ..]))) => {
                let doc = |f: &Function| target.artifact().natspec().function(f.signature());
                let overloads = target.overloads(key).into_iter().flatten();
                overloads
                    .flat_map(|f| {
                        completion::arguments_of(&target, f.inputs(), given.len(), doc(f), context)
                    })
                    .collect()
            }
            Ok(None) => completion::contracts(context),
            Err(_) => Vec::new(),
        }
    }

    fn arguments(&mut self, arguments: &mut Arguments) -> Result<()> {
        self.mode = arguments.parse()?;
        self.words = arguments.take_words();
        Ok(())
    }

    fn run(&mut self, context: &Context) -> Result<()> {
        let opened = self.open(&self.words, context)?;
        let (target, prefix, words) = opened
            .filter(|_| !self.words.is_empty())
            .ok_or_else(Error::help)?;
        let help = Help {
            target: &target,
            prefix: &prefix,
            program: context.program(),
        };
        match words {
            [] => context.print(help.contract(&self.command())),
            [word] if word == "help" && target.overloads(word).is_err() => {
                context.print(help.contract(&self.command()))
            }
            [key, args @ ..] => self.invoke(context, &help, key, args),
        }
    }
}

/// A first word that is no file may be a misspelt command.
fn misspelt(error: Error, word: &str, context: &Context) -> Error {
    let is_named = !matches!(context.entry(word), Ok(None));
    let is_in_source = error.is_general()
        || context
            .find_source(word)
            .is_ok_and(|(source, _)| source.path().is_some_and(Path::is_file));
    if is_named
        || is_in_source
        || Path::new(word).exists()
        || word.contains(['.', '/', '\\', ':'])
        || word == "-"
        || abide_primitives::address::is_literal(word)
    {
        return error;
    }
    let builtins = Artifact::BUILTINS.iter().copied();
    let known = context
        .commands()
        .iter()
        .map(String::as_str)
        .chain(builtins)
        .chain(context.contracts().into_iter().flatten());
    let error = Error::input(format!(
        "`{word}` is not a command, a file or a contract's name"
    ));
    // `cast call ADDRESS ...` has a verb where none is needed here.
    if word == "call" {
        let program = context.program();
        return error.with_hint(format!(
            "a call is `{program} ADDRESS FUNCTION ARG...`, or `{program} CONTRACT FUNCTION ARG... --at ADDRESS` with source, an ABI or erc20"
        ));
    }
    match abide_abi::closest(word, known) {
        Some(name) => error.with_hint(format!("did you mean `{name}`?")),
        None => error.with_hint(format!("see `{} --help`", context.program())),
    }
}
