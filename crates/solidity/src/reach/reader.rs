//! Reads one declaration's code, keeping track of its local variables.

use super::Edge;
use super::meaning::Meaning;
use crate::error::Result;
use crate::lexer;
use crate::program::{Id, Program, Scope, Symbol};
use crate::syntax::{self, Assembly, Callable, Expression, Item, Role, Statement, Variable};

pub(super) struct Reader<'p, 'a> {
    pub(super) program: &'p Program<'a>,
    pub(super) scope: Scope,
    /// The variables in scope, the innermost last.
    pub(super) locals: Vec<(&'a str, Meaning<'a>)>,
    pub(super) edges: Vec<Edge>,
}

/// What a function or modifier, a variable's initial value, or a contract's base arguments refer to.
pub(super) fn edges(program: &Program<'_>, id: Id) -> Result<Vec<Edge>> {
    let mut reader = Reader {
        program,
        scope: program.scope(id),
        locals: Vec::new(),
        edges: Vec::new(),
    };
    match program.item(id) {
        Item::Contract(contract) => {
            reader.scope.contract = Some(id);
            reader.discard(contract.bases.iter().flat_map(|base| &base.arguments));
        }
        Item::Variable(variable) => reader.discard(variable.value.as_deref()),
        Item::Callable(callable) => reader.callable(id, callable)?,
        _ => {}
    }
    Ok(reader.edges)
}

impl<'a> Reader<'_, 'a> {
    fn callable(&mut self, id: Id, callable: &Callable<'a>) -> Result<()> {
        let Some(body) = callable.body else {
            return Ok(());
        };
        let program = self.program;
        let signature = program.signature(id)?;
        let parameters = signature.inputs.iter().chain(&signature.outputs);
        self.locals.extend(
            parameters.map(|parameter| (parameter.name, Meaning::Value(parameter.typed.clone()))),
        );
        for invocation in &callable.modifiers {
            let path = &invocation.path;
            let rest = path.rest.iter().map(|name| name.text);
            let is_modifier = |id| program.role(id) == Some(Role::Modifier);
            // Anything else here is a base's constructor, which runs in any case.
            if let Some(&Symbol::Declared(id)) = program
                .lookup_path(self.scope, path.first.text, rest, is_modifier)
                .first()
            {
                self.edges.push(if path.rest.is_empty() {
                    Edge::Virtual(id)
                } else {
                    Edge::Static(id)
                });
            }
            self.discard(&invocation.arguments);
        }
        let file = program.file(id);
        let tokens = lexer::lex_body(&file.text, body)?;
        self.statement(&syntax::body(file, &tokens, Assembly::Skip)?);
        Ok(())
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match statement {
            Statement::Block(statements) => {
                let outer = self.locals.len();
                statements
                    .iter()
                    .for_each(|statement| self.statement(statement));
                self.locals.truncate(outer);
            }
            Statement::Expression(expression) => self.discard([expression]),
            Statement::Variables(variables, value) => self.declare(variables, value.as_ref()),
        }
    }

    fn declare(&mut self, variables: &[Option<Variable<'a>>], value: Option<&Expression<'a>>) {
        let values = match value.map(|value| self.value(value)) {
            Some(Meaning::Tuple(values)) => values,
            value => Vec::from_iter(value),
        };
        for (position, variable) in variables.iter().enumerate() {
            let Some(variable) = variable else { continue };
            // A variable declared with `var` takes its value's type.
            let typed = self
                .program
                .typed(self.scope, variable)
                .ok()
                .or_else(|| values.get(position)?.mobile());
            self.locals.push((
                variable.name.text,
                typed.map_or(Meaning::Unknown, Meaning::Value),
            ));
        }
    }

    /// Reads expressions for their edges alone.
    pub(super) fn discard<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression<'a>>)
    where
        'a: 'e,
    {
        for expression in expressions {
            self.value(expression);
        }
    }
}
