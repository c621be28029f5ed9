//! Pragmas, alone and together with those of a file's imports.

use super::{Check, Severity};
use crate::error::Span;
use crate::syntax::PragmaKind;

impl Check<'_, '_> {
    pub(super) fn pragmas(&mut self) {
        let file = self.file;
        for pragma in &file.pragmas {
            let (code, message) = match &pragma.kind {
                PragmaKind::Version(Err(error)) => ("1684", error.to_string()),
                PragmaKind::Unknown => {
                    ("4936", "unknown pragma: expected `solidity`, `abicoder v1`, `abicoder v2` or `experimental`".to_owned())
                }
                _ => continue,
            };
            self.add(Severity::Error, "pragma", Some(code), pragma.span, message);
        }
        let is_version = |kind: &PragmaKind| matches!(kind, PragmaKind::Version(_));
        let own = file
            .pragmas
            .iter()
            .find(|pragma| is_version(&pragma.kind))
            .map(|pragma| pragma.span);
        // A file that could not be split into tokens may well have one.
        if let (None, Some(first)) = (own, file.tokens.list.first()) {
            let span = first.span(file.id);
            let message =
                "the file does not say which compilers it is for; add a `pragma solidity`";
            self.add(
                Severity::Warning,
                "missing-pragma",
                Some("3420"),
                span,
                message.to_owned(),
            );
        }
        if let Some(span) = own.or(file.imports.first().map(|import| import.span)) {
            self.conflict(span);
        }
    }

    fn conflict(&mut self, span: Span) {
        let mut allowed = crate::VersionRange::default();
        for file in self.program.sources.closure(self.file.id) {
            let narrowed = allowed.clone().intersection(&file.versions());
            if narrowed != allowed && narrowed.oldest().is_none() {
                let message = match file.id == self.file.id {
                    true => format!("no compiler satisfies {narrowed}"),
                    false => format!(
                        "no compiler satisfies both {allowed} and {}, which the imported {} needs",
                        file.versions(),
                        file.shown()
                    ),
                };
                return self.add(
                    Severity::Error,
                    "pragma-conflict",
                    Some("5333"),
                    span,
                    message,
                );
            }
            allowed = narrowed;
        }
    }

    pub(super) fn compiler(&mut self) {
        let Some(version) = &self.linter.compiler else {
            return;
        };
        for pragma in &self.file.pragmas {
            if let Some(range) = pragma.range().filter(|range| !range.matches(version)) {
                let message = format!("this needs {range}, and the compiler is {version}");
                self.add(
                    Severity::Error,
                    "solc-version",
                    Some("5333"),
                    pragma.span,
                    message,
                );
            }
        }
    }
}
