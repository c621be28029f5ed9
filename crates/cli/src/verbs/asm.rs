//! `abide asm`, and the assembling that `deploy` shares.

use std::collections::HashSet;
use std::path::Path;

use abide_asm::{AsmError, Diagnostic, Options, Program, Severity};
use abide_primitives::{Bytes, hex};
use clap::Args;

use crate::console::{escape, snippet};
use crate::{Context, Error, Result, Text, Verb};

const MAX_SHOWN: usize = 20;

/// Assemble a program to bytecode
#[derive(Args)]
pub(super) struct Asm {
    /// The source, in the language of @ethersproject/asm, or - for standard input
    file: String,
    #[command(flatten)]
    flags: AsmFlags,
}

impl Verb for Asm {
    fn run(self, context: &Context) -> Result<()> {
        let code = self.flags.assemble(context, &self.file)?;
        if code.is_empty() {
            context.warn("the program is empty: it assembles to no bytes");
        }
        context.dump("", &hex::encode(code))
    }
}

#[derive(Args, Debug, Default, PartialEq, Eq)]
pub(super) struct AsmFlags {
    /// Show scripts VALUE as `defines.NAME`, or `true` for a NAME alone; repeat it for each
    #[arg(long, value_name = "NAME=VALUE", help_heading = Self::HEADING)]
    define: Vec<String>,
    /// Take this scope or data segment, in place of the whole program
    #[arg(long, value_name = "NAME", help_heading = Self::HEADING)]
    target: Option<String>,
    /// Make position-independent code, which works out each `$name` from PC
    #[arg(long, help_heading = Self::HEADING)]
    pic: bool,
    /// Push zeros with PUSH0, which needs Shanghai or later
    #[arg(long, help_heading = Self::HEADING)]
    push0: bool,
    /// Assemble a program that has warnings, such as bare opcodes
    #[arg(long, help_heading = Self::HEADING)]
    ignore_warnings: bool,
}

/// Whether a CONTRACT argument names assembly source.
pub(super) fn is_assembly(file: &str) -> bool {
    let extension = Path::new(file).extension();
    extension.is_some_and(|extension| extension.eq_ignore_ascii_case("asm"))
}

impl AsmFlags {
    const HEADING: &str = "Assembling";

    /// The code of `file`. What its scripts log goes to standard error.
    pub(super) fn assemble(&self, context: &Context, file: &str) -> Result<Bytes> {
        let options = self.options()?;
        let text = context.read_text(file)?;
        let source = Source {
            name: if file == "-" { "standard input" } else { file },
            text: &text,
        };
        let outcome = text.parse::<Program>().and_then(|p| p.assemble(&options));
        let log = outcome
            .as_ref()
            .map_or_else(AsmError::log, |made| made.log());
        for entry in log {
            context.note(std::mem::take(Text::new().lines(entry)));
        }
        let assembly = outcome.map_err(|error| source.error(&error))?;
        if !self.ignore_warnings {
            for warning in assembly.warnings().iter().take(MAX_SHOWN) {
                context.warn(source.describe(warning, ""));
            }
        }
        Ok(assembly.code().clone())
    }

    fn options(&self) -> Result<Options> {
        let mut options = Options::new()
            .with_position_independence(self.pic)
            .with_push0(self.push0)
            .with_warnings_ignored(self.ignore_warnings);
        if let Some(target) = &self.target {
            options = options.with_target(target);
        }
        let mut names = HashSet::new();
        for define in &self.define {
            let pair = define.split_once('=');
            let name = pair.map_or(define.as_str(), |(name, _)| name);
            if name.is_empty() || name.contains(char::is_whitespace) {
                return Err(Error::usage(
                    "--define: expected NAME=VALUE, with no space in NAME",
                ));
            }
            if !names.insert(name) {
                return Err(Error::usage(format!("--define {name} is given twice")));
            }
            options = match pair {
                Some((_, value)) => options.with_define(name, value),
                None => options.with_flag(name, true),
            };
        }
        Ok(options)
    }
}

struct Source<'a> {
    name: &'a str,
    text: &'a str,
}

impl Source<'_> {
    fn error(&self, error: &AsmError) -> Error {
        let all = error.diagnostics();
        let is_warning = |one: &Diagnostic| one.severity() == Severity::Warning;
        let shown = all.iter().take(MAX_SHOWN);
        let mut parts: Vec<String> = shown
            .map(|one| self.describe(one, if is_warning(one) { "warning: " } else { "" }))
            .collect();
        if all.len() > MAX_SHOWN {
            parts.push(format!("and {} more", all.len() - MAX_SHOWN));
        }
        let error = Error::input(parts.join("\n"));
        match all.iter().all(is_warning) {
            true => error.with_hint("if that is meant, pass --ignore-warnings"),
            false => error,
        }
    }

    fn describe(&self, diagnostic: &Diagnostic, label: &str) -> String {
        let (name, message) = (escape(self.name), escape(diagnostic.message()));
        let Some(at) = diagnostic.location() else {
            return format!("{name}: {label}{message}");
        };
        let lines = snippet(self.text, at.range(), at.line());
        format!("{name}:{at}: {label}{message}\n{lines}")
    }
}
