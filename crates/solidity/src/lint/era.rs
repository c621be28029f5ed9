//! Syntax that the parser takes for the sake of other versions, and no allowed compiler does.

use super::{Check, Severity};
use crate::error::Span;
use crate::lexer::{Kind, Tokens};
use crate::program::Id;
use crate::syntax::{Callable, Item, Role, StorageClass, Visibility};
use crate::{ContractKind, Version};

impl Check<'_, '_> {
    /// Words that were given up, in the file's declarations or in one body.
    pub(super) fn removed_keywords(&mut self, tokens: &Tokens) {
        let file = self.file;
        // How many braces of inline assembly are open, from its keyword on.
        let mut assembly: Option<usize> = None;
        for (&token, &next) in tokens.list.iter().zip(tokens.list.iter().skip(1)) {
            let (span, after) = (token.span(file.id), next.span(file.id));
            match (assembly, file.slice(span)) {
                (None, "assembly") => assembly = Some(0),
                (Some(open), "{") => assembly = Some(open + 1),
                (Some(open), "}") => assembly = (open > 1).then(|| open - 1),
                (Some(_), _) => {}
                (None, "throw") => {
                    self.removed_in(span, 5, Some("4538"), "`throw`; use `revert()`")
                }
                (None, "var") => self.removed_in(span, 5, None, "`var`; name the type"),
                (None, "byte") => self.removed_in(span, 8, None, "`byte`; use `bytes1`"),
                (None, _) if token.kind == Kind::Number => match file.slice(after) {
                    "years" => self.removed_in(after, 5, Some("4820"), "`years`; use `days`"),
                    "szabo" | "finney" => self.removed_in(after, 7, None, "this unit; use `gwei`"),
                    _ => {}
                },
                (None, _) => {}
            }
        }
    }

    /// Forms of declaration that are too old or too new.
    pub(super) fn era(&mut self, id: Id) {
        let program = self.program;
        let (span, is_free) = (program.span(id), program.node(id).parent.is_none());
        match program.item(id) {
            Item::Contract(contract) => {
                if contract.kind == ContractKind::Abstract {
                    self.introduced_in(span, (6, 0), "`abstract`");
                }
                if contract.layout_base.is_some() {
                    self.introduced_in(span, (8, 29), "`layout at`");
                }
            }
            Item::Callable(callable) => match callable.role {
                Role::Error => self.introduced_in(span, (8, 4), "a custom error"),
                Role::Event if is_free => {
                    self.introduced_in(span, (8, 22), "an event outside a contract")
                }
                Role::Function if is_free => {
                    self.introduced_in(span, (7, 1), "a function outside a contract")
                }
                Role::Event | Role::Modifier => {}
                _ => self.function_era(span, callable),
            },
            Item::Variable(variable) => match variable.residence {
                StorageClass::Immutable => self.introduced_in(span, (6, 5), "`immutable`"),
                StorageClass::Transient => self.introduced_in(span, (8, 27), "`transient`"),
                _ if is_free => self.introduced_in(span, (7, 4), "a constant outside a contract"),
                _ => {}
            },
            Item::Struct(members) if members.is_empty() => {
                self.removed_in(span, 5, Some("5306"), "a struct with no members");
            }
            Item::Enum(members) if members.is_empty() => {
                self.removed_in(span, 5, Some("3147"), "an enum with no members");
            }
            Item::ValueType(_) => self.introduced_in(span, (8, 8), "a user-defined value type"),
            _ => {}
        }
    }

    fn function_era(&mut self, name: Span, callable: &Callable<'_>) {
        let file = self.file;
        match (callable.role, file.slice(name)) {
            (Role::Constructor, "constructor") => {}
            (Role::Constructor, _) => {
                let what = "a function named like its contract; use `constructor`";
                self.removed_in(name, 5, Some("5796"), what);
            }
            (Role::Fallback, "function") => {
                let what = "a function with no name; use `fallback` or `receive`";
                self.removed_in(name, 6, Some("2915"), what);
            }
            _ => {}
        }
        let mut has_visibility = false;
        for span in self.attributes(name) {
            let word = file.slice(span);
            if word == "constant" {
                self.removed_in(
                    span,
                    5,
                    None,
                    "`constant` on a function; use `view` or `pure`",
                );
            } else if Visibility::named(word).is_some()
                && std::mem::replace(&mut has_visibility, true)
            {
                self.removed_in(span, 5, Some("9439"), "a visibility that is given twice");
            }
        }
        if !has_visibility && callable.role != Role::Constructor {
            let what = "a function with no visibility; add `public` or `external`";
            self.removed_in(name, 5, Some("4937"), what);
        }
    }

    /// The words between a function's name and its body that are in no brackets.
    fn attributes(&self, name: Span) -> Vec<Span> {
        let tokens = &self.file.tokens.list;
        let start = tokens.partition_point(|token| token.start <= name.start);
        let (mut depth, mut words) = (0_usize, Vec::new());
        for &token in tokens.iter().skip(start) {
            let span = token.span(self.file.id);
            match (token.kind, self.file.slice(span)) {
                (Kind::Body, _) | (_, ";") => break,
                (_, "(") => depth += 1,
                (_, ")") => depth = depth.saturating_sub(1),
                (Kind::Word, _) if depth == 0 => words.push(span),
                _ => {}
            }
        }
        words
    }

    /// Reports what compilers refuse from 0.`minor` on, if only those are allowed.
    fn removed_in(&mut self, span: Span, minor: u32, code: Option<&'static str>, what: &str) {
        let is_accepted = match &self.linter.compiler {
            Some(compiler) => *compiler < Version::new(0, minor, 0),
            None => self.file.allows_before(minor, 0),
        };
        if !is_accepted {
            let message = format!("from 0.{minor}, solc refuses {what}");
            self.add(Severity::Error, "syntax", code, span, message);
        }
    }

    /// Reports what came with a compiler, if only earlier ones are allowed.
    fn introduced_in(&mut self, span: Span, (minor, patch): (u32, u32), what: &str) {
        if self.predates(minor, patch) {
            let message = format!("{what} needs solc 0.{minor}.{patch} or later");
            self.add(Severity::Error, "syntax", None, span, message);
        }
    }
}
