//! What is wrong with a program.

use std::fmt;

use crate::Location;

/// How grave a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program has no meaning.
    Error,
    /// The program has a meaning, which may not be the one intended.
    Warning,
}

/// One fault in a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    location: Option<Location>,
}

impl Diagnostic {
    pub(crate) fn error(location: &Location, message: impl fmt::Display) -> Self {
        Self {
            location: Some(location.clone()),
            ..Self::general(message)
        }
    }

    pub(crate) fn warning(location: &Location, message: impl fmt::Display) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(location, message)
        }
    }

    /// An error that lies in no one place.
    pub(crate) fn general(message: impl fmt::Display) -> Self {
        Self {
            severity: Severity::Error,
            message: message.to_string(),
            location: None,
        }
    }

    /// How grave it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is, unless it concerns the options or the program as a whole.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}

/// `line:column: message`.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// Why a program cannot be read or assembled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", summary(.diagnostics))]
pub struct AsmError {
    diagnostics: Vec<Diagnostic>,
    log: Vec<String>,
}

fn summary(diagnostics: &[Diagnostic]) -> String {
    match diagnostics {
        [] => String::new(),
        [only] => only.to_string(),
        [first, others @ ..] => format!("{first} (and {} more)", others.len()),
    }
}

impl AsmError {
    pub(crate) fn new(mut diagnostics: Vec<Diagnostic>, log: Vec<String>) -> Self {
        diagnostics.sort_by_key(|diagnostic| {
            let start = diagnostic.location().map(|at| at.range().start);
            (diagnostic.severity != Severity::Error, start)
        });
        Self { diagnostics, log }
    }

    /// The faults, of which there is at least one: errors and then warnings, in source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// What scripts wrote to `console` in the pass that failed.
    pub fn log(&self) -> &[String] {
        &self.log
    }
}

impl From<Diagnostic> for AsmError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(vec![diagnostic], Vec::new())
    }
}
