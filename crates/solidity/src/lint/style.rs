//! Order, naming, and habits that cost gas or lose data.

use super::{Check, Severity};
use crate::ContractKind;
use crate::error::Span;
use crate::program::{Id, Ty};
use crate::syntax::{Callable, Form, Item, Role, Statement, Suffix, TypeName, Visibility};

/// A group's position, and its members in words.
type Rank = (u8, &'static str);

impl Check<'_, '_> {
    pub(super) fn style(&mut self) {
        let program = self.program;
        self.file_order();
        for id in program.ids_in(self.file.id) {
            match program.item(id) {
                Item::Contract(_) => self.member_order(id),
                Item::Callable(error) if error.role == Role::Error => self.error_prefix(id),
                Item::Callable(event) if event.role == Role::Event => self.indexed_text(event),
                _ => {}
            }
        }
    }

    fn warn(&mut self, rule: &'static str, span: Span, message: String) {
        self.add(Severity::Warning, rule, None, span, message);
    }

    /// Reports each item that follows one of a later group.
    fn in_order(&mut self, rule: &'static str, items: impl IntoIterator<Item = (Span, Rank)>) {
        let mut latest: Rank = (0, "");
        for (span, rank) in items {
            if rank.0 < latest.0 {
                self.warn(rule, span, format!("{} go before {}", rank.1, latest.1));
            } else {
                latest = rank;
            }
        }
    }

    fn file_order(&mut self) {
        let (program, file) = (self.program, self.file);
        let outermost = program
            .ids_in(file.id)
            .filter(|&id| program.node(id).parent.is_none());
        let declarations = outermost.filter_map(|id| {
            let rank = match program.contract(id).map(|contract| contract.kind) {
                Some(ContractKind::Interface) => (3, "interfaces"),
                Some(ContractKind::Library) => (4, "libraries"),
                Some(_) => (5, "contracts"),
                None => (program.role(id) == Some(Role::Error)).then_some((2, "errors"))?,
            };
            Some((program.span(id), rank))
        });
        let pragmas = file
            .pragmas
            .iter()
            .map(|pragma| (pragma.span, (0, "pragmas")));
        let imports = file
            .imports
            .iter()
            .map(|import| (import.span, (1, "imports")));
        let mut items: Vec<_> = pragmas.chain(imports).chain(declarations).collect();
        items.sort_by_key(|(span, _)| span.start);
        self.in_order("declaration-order", items);
    }

    fn member_order(&mut self, contract: Id) {
        let program = self.program;
        // Errors may open a contract, or stand with its events.
        let members = program
            .members(contract)
            .skip_while(|&id| program.role(id) == Some(Role::Error));
        let rank = |id| match (program.item(id), program.role(id)) {
            (Item::Variable(_), _) => (1, "state variables"),
            (_, Some(Role::Event)) => (2, "events"),
            (_, Some(Role::Error)) => (2, "errors"),
            (_, Some(Role::Modifier)) => (3, "modifiers"),
            (_, Some(_)) => (4, "functions"),
            _ => (0, "types"),
        };
        self.in_order(
            "declaration-order",
            members.map(|id| (program.span(id), rank(id))),
        );
        let functions = program
            .members(contract)
            .filter_map(|id| Some((program.span(id), function_rank(program.callable(id)?)?)));
        self.in_order("function-order", functions);
    }

    /// An error outside any contract may be named after any contract of its file.
    fn error_prefix(&mut self, id: Id) {
        let program = self.program;
        let name = program.name(id);
        let owners: Vec<Id> = match program.node(id).parent {
            Some(parent) => vec![parent],
            None => program
                .ids_in(self.file.id)
                .filter(|&id| program.contract(id).is_some())
                .collect(),
        };
        let prefix = name.split_once("__").map(|(prefix, _)| prefix);
        // The errors of `IShop` are raised by `Shop`.
        let is_named = |&owner: &Id| {
            let owner = program.name(owner);
            prefix.is_some_and(|prefix| owner == prefix || owner.strip_prefix('I') == Some(prefix))
        };
        if let Some(&owner) = owners.last().filter(|_| !owners.iter().any(is_named)) {
            let own = name.rsplit("__").next().unwrap_or(name);
            let message = format!(
                "name this `{}__{own}`, so that a revert says where it came from",
                program.name(owner)
            );
            self.warn("error-prefix", program.span(id), message);
        }
    }

    fn indexed_text(&mut self, event: &Callable<'_>) {
        for input in &event.inputs {
            if input.is_indexed && matches!(input.ty, TypeName::Elementary(Ty::String | Ty::Bytes))
            {
                let message = "a log keeps only the hash of an indexed `string` or `bytes`, so the value cannot be read back";
                self.warn("indexed-dynamic", input.name.span, message.to_owned());
            }
        }
    }

    pub(super) fn revert_strings(&mut self, statement: &Statement<'_>) {
        match statement {
            Statement::Block(statements) => statements
                .iter()
                .for_each(|inner| self.revert_strings(inner)),
            Statement::Expression(expression)
                if let Form::Postfix(callee, suffixes) = &expression.form
                    && let (Form::Name("require" | "revert"), [Suffix::Call(arguments)]) = (&callee.form, &suffixes[..])
                    && let Some(reason) = arguments.values.last()
                    && matches!(reason.form, Form::Text(_))
                    // Custom errors came in 0.8.4.
                    && !self.file.predates(8, 4) =>
            {
                self.warn(
                    "revert-string",
                    reason.span,
                    "a custom error costs less gas than a string".to_owned(),
                );
            }
            _ => {}
        }
    }
}

fn function_rank(function: &Callable<'_>) -> Option<Rank> {
    Some(
        match (
            function.role,
            function.visibility,
            function.mutability.is_read(),
        ) {
            (Role::Constructor, ..) => (0, "constructors"),
            (Role::Receive, ..) => (1, "receive functions"),
            (Role::Fallback, ..) => (2, "fallback functions"),
            (Role::Function, Visibility::External, false) => (3, "external functions that write"),
            (Role::Function, Visibility::Public, false) => (4, "public functions that write"),
            (Role::Function, Visibility::Internal, false) => (5, "internal functions that write"),
            (Role::Function, Visibility::Private, false) => (6, "private functions that write"),
            (Role::Function, Visibility::Internal | Visibility::Private, true) => {
                (7, "internal and private view or pure functions")
            }
            (Role::Function, ..) => (8, "external and public view or pure functions"),
            _ => return None,
        },
    )
}
