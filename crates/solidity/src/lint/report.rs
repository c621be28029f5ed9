//! What a check finds.

use std::fmt;

use crate::Location;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// solc would refuse the source, or it lacks what was required of it.
    Error,
    /// The source compiles, and could be better.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

/// One finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(super) severity: Severity,
    pub(super) rule: &'static str,
    pub(super) solc_code: Option<&'static str>,
    pub(super) location: Location,
    pub(super) message: String,
}

impl Diagnostic {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The rule's name, such as `natspec`.
    pub fn rule(&self) -> &str {
        self.rule
    }

    /// The code under which solc reports the same fault, such as `3881`.
    pub fn solc_code(&self) -> Option<&str> {
        self.solc_code
    }

    /// Where it is.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What was found, and what would do.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// How many of the notices, `@param` and `@return` of the external interface are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// How many are there.
    pub written: usize,
    /// How many there should be.
    pub wanted: usize,
}

/// All that a [`Linter`](crate::Linter) found. Several reports can be collected into one.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) coverage: Coverage,
}

impl Report {
    /// The findings, by file and then by position.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The documentation's coverage, which is counted only where docs are required.
    pub fn coverage(&self) -> Coverage {
        self.coverage
    }
}

impl FromIterator<Report> for Report {
    fn from_iter<I: IntoIterator<Item = Self>>(reports: I) -> Self {
        let mut all = Self::default();
        for mut report in reports {
            all.diagnostics.append(&mut report.diagnostics);
            all.coverage.written += report.coverage.written;
            all.coverage.wanted += report.coverage.wanted;
        }
        all.diagnostics.sort_by(|a, b| {
            let (a, b) = (&a.location, &b.location);
            (a.file(), a.bytes().start).cmp(&(b.file(), b.bytes().start))
        });
        all.diagnostics.dedup();
        all
    }
}
