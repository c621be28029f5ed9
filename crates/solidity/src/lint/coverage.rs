//! What the external interface leaves undocumented.

use super::{Check, Severity};
use crate::error::Span;
use crate::program::Id;
use crate::syntax::{Item, Role};

impl Check<'_, '_> {
    /// Inherited documentation counts, as help shows it.
    pub(super) fn coverage(&mut self, id: Id) {
        let program = self.program;
        let is_external = program.is_exposed(id)
            || program.contract(id).is_some()
            || matches!(
                program.role(id),
                Some(Role::Constructor | Role::Error | Role::Event)
            );
        let Some(doc) = is_external.then(|| program.doc(id).ok()).flatten() else {
            return;
        };
        let name = program.name(id);
        self.require(
            doc.notice.is_some(),
            "missing-notice",
            program.span(id),
            format!("`{name}` has no notice"),
        );
        // A variable can have no `@param`, and its notice says what its getter returns.
        let Item::Callable(callable) = program.item(id) else {
            return;
        };
        for input in callable
            .inputs
            .iter()
            .map(|input| input.name)
            .filter(|input| !input.text.is_empty())
        {
            let message = format!("`{name}` has no `@param {}`", input.text);
            self.require(
                doc.param(input.text).is_some(),
                "missing-param",
                input.span,
                message,
            );
        }
        for (position, output) in callable
            .outputs
            .iter()
            .map(|output| output.name)
            .enumerate()
        {
            let message = match output.text {
                "" => format!("`{name}` has no `@return` for its value {}", position + 1),
                output => format!("`{name}` has no `@return {output}`"),
            };
            self.require(
                doc.output(position, output.text).is_some(),
                "missing-return",
                output.span,
                message,
            );
        }
    }

    fn require(&mut self, is_written: bool, rule: &'static str, span: Span, message: String) {
        self.report.coverage.wanted += 1;
        if is_written {
            self.report.coverage.written += 1;
        } else {
            self.add(Severity::Error, rule, None, span, message);
        }
    }
}
