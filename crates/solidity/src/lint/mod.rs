//! Faults and lapses of style in source.

mod coverage;
mod era;
mod natspec;
mod pragma;
mod report;
mod style;

pub use report::{Coverage, Diagnostic, Report, Severity};

use rustc_hash::FxHashSet;

use crate::error::{Fault, Span, Stage};
use crate::program::Program;
use crate::sources::{File, Sources};
use crate::syntax::{self, Assembly};
use crate::{Version, lexer, parallel};

/// Checks the files that were asked for, and that their imports can be read.
///
/// ```
/// use abide_solidity::{Linter, Sources};
///
/// let text = "pragma solidity ^0.8.0;\n/// @param who Nobody.\nfunction f() {}";
/// let report = Linter::new().check(&Sources::from_texts(&[("f.sol", text)])?);
/// let [stale] = report.diagnostics() else { panic!() };
/// assert_eq!((stale.solc_code(), stale.location().line()), (Some("3881"), 2));
/// # Ok::<(), abide_solidity::SourceError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Linter {
    compiler: Option<Version>,
    requires_docs: bool,
    checks_style: bool,
}

impl Linter {
    /// Checks syntax, names in declarations, pragmas and NatSpec.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also checks that the pragmas allow this compiler.
    #[must_use]
    pub fn with_compiler(mut self, version: Version) -> Self {
        self.compiler = Some(version);
        self
    }

    /// Sets whether the external interface must be documented.
    #[must_use]
    pub fn with_required_docs(mut self, is_required: bool) -> Self {
        self.requires_docs = is_required;
        self
    }

    /// Sets whether order, naming and costly habits are checked.
    #[must_use]
    pub fn with_style(mut self, is_checked: bool) -> Self {
        self.checks_style = is_checked;
        self
    }

    /// Finds all that it can: a broken file does not hide the faults of another.
    pub fn check(&self, sources: &Sources) -> Report {
        let (program, faults) = Program::parse_leniently(sources);
        let unread = faults.iter().filter(|(stage, _)| *stage != Stage::Names);
        let broken: FxHashSet<u32> = unread.map(|(_, fault)| fault.span.file).collect();
        let faulty: FxHashSet<u32> = faults.iter().map(|(_, fault)| fault.span.file).collect();
        let checks = parallel::map(&sources.files, |file| {
            let mut check = Check {
                linter: self,
                program: &program,
                file,
                report: Report::default(),
            };
            check.faults(&faults, &broken);
            check.compiler();
            if (file.id as usize) < sources.roots {
                check.root(
                    sources
                        .closure(file.id)
                        .iter()
                        .all(|file| !faulty.contains(&file.id)),
                );
            }
            check.report
        });
        checks.into_iter().collect()
    }
}

/// The checks of one file.
struct Check<'p, 'a> {
    linter: &'p Linter,
    program: &'p Program<'a>,
    file: &'a File,
    report: Report,
}

impl Check<'_, '_> {
    fn add(
        &mut self,
        severity: Severity,
        rule: &'static str,
        solc_code: Option<&'static str>,
        span: Span,
        message: String,
    ) {
        let location = self.program.sources.locate(span);
        self.report.diagnostics.push(Diagnostic {
            severity,
            rule,
            solc_code,
            location,
            message,
        });
    }

    fn error(&mut self, rule: &'static str, fault: Fault) {
        self.add(
            Severity::Error,
            rule,
            None,
            fault.span,
            fault.message.into(),
        );
    }

    /// What kept the file from being read.
    fn faults(&mut self, faults: &[(Stage, Fault)], broken: &FxHashSet<u32>) {
        let id = self.file.id;
        for (stage, fault) in faults.iter().filter(|(_, fault)| fault.span.file == id) {
            let rule = match stage {
                Stage::Syntax => "syntax",
                Stage::Import => "import",
                // A name may be missing only because the file that declares it is broken.
                Stage::Names
                    if self
                        .program
                        .sources
                        .closure(id)
                        .iter()
                        .any(|file| broken.contains(&file.id)) =>
                {
                    continue;
                }
                Stage::Names => "declaration",
            };
            self.error(rule, fault.clone());
        }
    }

    /// Whether the stated compiler, or else every one that the pragmas allow, is before this one.
    fn predates(&self, minor: u32, patch: u32) -> bool {
        match &self.linter.compiler {
            Some(compiler) => *compiler < Version::new(0, minor, patch),
            None => self.file.predates(minor, patch),
        }
    }

    /// Names can be judged only if the file and all its imports could be read, which is `is_whole`.
    fn root(&mut self, is_whole: bool) {
        let (program, file) = (self.program, self.file);
        self.pragmas();
        self.removed_keywords(&file.tokens);
        for id in program.ids_in(file.id) {
            if let Some(span) = program.callable(id).and_then(|callable| callable.body) {
                let body = lexer::lex_body(&file.text, span).and_then(|tokens| {
                    self.removed_keywords(&tokens);
                    syntax::body(file, &tokens, Assembly::Check)
                });
                match body {
                    Ok(body) if self.linter.checks_style => self.revert_strings(&body),
                    Ok(_) => {}
                    Err(fault) => self.error("syntax", fault),
                }
            }
            self.era(id);
            self.natspec(id, is_whole);
            if is_whole && let Err(fault) = program.signature(id) {
                self.error("declaration", fault);
            }
            if self.linter.requires_docs && is_whole {
                self.coverage(id);
            }
        }
        if self.linter.checks_style {
            self.style();
        }
    }
}
