//! `abide lint`.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};

use abide_solidity::{Coverage, Diagnostic, Linter, Report, Severity, Version};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use clap::Args;
use serde::Serialize;

use super::source_files::SourceFiles;
use crate::{Context, Error, Result, Style, Text, Verb};

/// Check Solidity's syntax, pragmas and NatSpec, with no compiler
#[derive(Args, Debug)]
pub(super) struct Lint {
    #[command(flatten)]
    files: SourceFiles,
    /// Check that the pragmas allow this compiler
    #[arg(long, value_name = "VERSION")]
    solc_version: Option<Version>,
    /// Require a notice, @param and @return on the external interface
    #[arg(long)]
    require_docs: bool,
    /// Also check order, errors' names, revert strings and indexed strings
    #[arg(long)]
    style: bool,
}

impl Verb for Lint {
    fn run(self, context: &Context) -> Result<()> {
        // Standard output is a stream of findings, in which an error's object has no place.
        self.check(context).map_err(Error::without_json)
    }
}

impl Lint {
    fn check(self, context: &Context) -> Result<()> {
        let mut linter = Linter::new()
            .with_required_docs(self.require_docs)
            .with_style(self.style);
        if let Some(version) = self.solc_version {
            linter = linter.with_compiler(version);
        }
        let groups = self.files.read(context)?;
        let report: Report = groups
            .iter()
            .map(|group| linter.check(&group.sources))
            .collect();
        let given: HashMap<OsString, String> =
            groups.into_iter().flat_map(|group| group.given).collect();

        for diagnostic in report.diagnostics() {
            let file = diagnostic.location().file();
            let file = given.get(OsStr::new(file)).map_or(file, String::as_str);
            if context.json() {
                context.print_json(&DiagnosticJson::new(diagnostic, file))?;
            } else {
                context.print(with_snippet(diagnostic, file))?;
            }
        }
        if self.require_docs {
            let Coverage {
                written, wanted, ..
            } = report.coverage();
            let percent = (written * 100).checked_div(wanted).unwrap_or(100);
            let line = format!("documentation coverage: {percent}% ({written} of {wanted})");
            if context.json() {
                context.note(line)
            } else {
                context.print(line)?
            }
        }
        let errors = report
            .diagnostics()
            .iter()
            .filter(|found| found.severity() == Severity::Error)
            .count();
        let summary = format!(
            "{} and {} in {}",
            counted(errors, "error"),
            counted(report.diagnostics().len() - errors, "warning"),
            counted(given.len(), "file")
        );
        if errors > 0 {
            return Err(Error::failed(summary));
        }
        context.note(summary);
        Ok(())
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[derive(Serialize)]
struct DiagnosticJson<'a> {
    severity: String,
    rule: &'a str,
    /// solc's code for the same error, if it has one.
    solc: Option<&'a str>,
    file: &'a str,
    start: usize,
    end: usize,
    line: usize,
    column: usize,
    message: &'a str,
}

impl<'a> DiagnosticJson<'a> {
    fn new(diagnostic: &'a Diagnostic, file: &'a str) -> Self {
        let location = diagnostic.location();
        Self {
            severity: diagnostic.severity().to_string(),
            rule: diagnostic.rule(),
            solc: diagnostic.solc_code(),
            file,
            start: location.bytes().start,
            end: location.bytes().end,
            line: location.line(),
            column: location.column(),
            message: diagnostic.message(),
        }
    }
}

fn with_snippet(diagnostic: &Diagnostic, file: &str) -> Text {
    let location = diagnostic.location();
    let (severity, rule) = (diagnostic.severity(), diagnostic.rule());
    let code = diagnostic
        .solc_code()
        .map(|code| format!(", solc {code}"))
        .unwrap_or_default();
    let style = if severity == Severity::Error {
        Style::Bad
    } else {
        Style::Warning
    };
    let mut text = Text::new();
    text.plain(format_args!(
        "{file}:{}:{}: ",
        location.line(),
        location.column()
    ))
    .styled(style, format_args!("{severity}[{rule}{code}]:"))
    .plain(format_args!(" {}", diagnostic.message()))
    .newline();

    // Only the snippet is rendered, without colour, so that all of it passes the console's escaping.
    let (line, marked) = location.excerpt();
    let snippet = Snippet::source(line)
        .line_start(location.line())
        .annotation(AnnotationKind::Primary.span(marked));
    let group = annotate_snippets::Group::with_level(Level::ERROR).element(snippet);
    text.lines(&Renderer::plain().render(&[group])).newline();
    text
}
