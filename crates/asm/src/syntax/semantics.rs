//! The rules for operands and stack placeholders.

use super::{Node, NodeKind};
use crate::{Diagnostic, Opcode};

/// Adds the faults of `statement`, and of all that it holds, to `found`.
pub(crate) fn check(statement: &Node, found: &mut Vec<Diagnostic>) {
    match statement.kind() {
        NodeKind::Scope { statements, .. } => {
            for statement in statements {
                check(statement, found);
            }
        }
        NodeKind::Placeholder { .. } => {
            let at = statement.location();
            let message = format!("`{}` must be an operand", at.source());
            found.push(Diagnostic::error(at, message));
        }
        NodeKind::Opcode { .. } => {
            let mut expression = Expression {
                found,
                has_code: false,
                unnumbered: None,
                depth: 0,
                is_misplaced: false,
            };
            expression.visit(statement, false);
            if let (Some(placeholder), 1..) = (expression.unnumbered, expression.depth) {
                let message = "`$$` cannot be mixed with numbered placeholders such as `$1`";
                found.push(Diagnostic::error(placeholder.location(), message));
            }
        }
        _ => {}
    }
}

/// One statement's operands, visited in the order in which they run.
struct Expression<'a, 'f> {
    found: &'f mut Vec<Diagnostic>,
    /// Whether anything has run yet, which buries what was on the stack.
    has_code: bool,
    unnumbered: Option<&'a Node>,
    /// The number of the last numbered placeholder.
    depth: usize,
    /// One misplaced placeholder puts the others out, so only the first is reported.
    is_misplaced: bool,
}

impl<'a> Expression<'a, '_> {
    fn visit(&mut self, node: &'a Node, is_operand: bool) {
        for operand in node.children().iter().rev() {
            self.visit(operand, true);
        }
        match *node.kind() {
            NodeKind::Placeholder { index } => return self.placeholder(node, index),
            NodeKind::Opcode { opcode, bare, .. } => self.opcode(node, opcode, bare, is_operand),
            _ => {}
        }
        self.has_code = true;
    }

    fn opcode(&mut self, node: &Node, opcode: Opcode, bare: bool, is_operand: bool) {
        let at = node.location();
        let name = || {
            let word = at.source().split(|c: char| !c.is_ascii_alphanumeric());
            word.take(1).collect::<String>()
        };
        // `pop()` drops what is on the stack: pushing an operand only to drop it would do nothing.
        let wanted = match opcode {
            Opcode::POP => 0,
            _ => opcode.pops(),
        };
        let given = node.children().len();
        if bare && opcode.pops() > 0 {
            let (name, operands) = (name(), vec!["$$"; wanted].join(", "));
            let message =
                format!("bare `{name}` uses the stack unchecked; write `{name}({operands})`");
            self.found.push(Diagnostic::warning(at, message));
        } else if given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!(
                "`{}` expects {wanted} operand{plural}, found {given}",
                name()
            );
            self.found.push(Diagnostic::error(at, message));
        }
        if opcode.push_size() > 0 {
            let message = format!("`{}` swallows the code after it; write a literal", name());
            self.found.push(Diagnostic::warning(at, message));
        } else if is_operand && opcode.pushes() != 1 {
            let message = format!("`{}` gives no value, so it cannot be an operand", name());
            self.found.push(Diagnostic::error(at, message));
        }
    }

    fn placeholder(&mut self, node: &'a Node, index: Option<usize>) {
        let (at, next) = (node.location(), self.depth + 1);
        let fault = match index {
            _ if self.is_misplaced => return,
            _ if self.has_code => {
                "must be stack adjacent: the operands to its right run first".into()
            }
            None => return self.unnumbered = Some(node),
            Some(index) if index == next => return self.depth = next,
            Some(_) => format!("is out of order; expected `${next}`"),
        };
        self.is_misplaced = true;
        let message = format!("the stack placeholder `{}` {fault}", at.source());
        self.found.push(Diagnostic::error(at, message));
    }
}
