//! The bodies of functions and modifiers.

use super::parser::{Parser, is_keyword};
use super::{Statement, TypeName, Variable};
use crate::error::Result;
use crate::lexer::{Kind, Tokens};
use crate::sources::File;

/// What is done with inline assembly, which can name no function, error or event of Solidity's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Assembly {
    Skip,
    Check,
}

/// Parses a body, from the tokens that it was split into.
pub(crate) fn body<'a>(
    file: &'a File,
    tokens: &Tokens,
    assembly: Assembly,
) -> Result<Statement<'a>> {
    let parser = Parser::new(file, tokens, 0);
    Body { parser, assembly }.block()
}

struct Body<'a, 't> {
    parser: Parser<'a, 't>,
    assembly: Assembly,
}

type Statements<'a> = Vec<Statement<'a>>;

impl<'a> Body<'a, '_> {
    fn block(&mut self) -> Result<Statement<'a>> {
        self.parser.expect("{")?;
        let mut statements = Vec::new();
        while !self.parser.eat("}") {
            self.statement(&mut statements)?;
        }
        Ok(Statement::Block(statements))
    }

    /// What an `if` or a loop governs. Its braces are no further level of nesting.
    fn branch(&mut self, out: &mut Statements<'a>) -> Result<()> {
        if self.parser.text != "{" {
            return self.statement(out);
        }
        out.push(self.block()?);
        Ok(())
    }

    fn statement(&mut self, out: &mut Statements<'a>) -> Result<()> {
        self.parser.enter(1)?;
        match self.parser.text {
            "{" => self.branch(out),
            "unchecked" if self.parser.peek(1) == "{" => {
                self.parser.take();
                self.branch(out)
            }
            "if" => self.conditional(out),
            "while" => self.condition(out).and_then(|()| self.branch(out)),
            "do" => self.do_while(out),
            "for" => self.for_loop(out),
            "try" => self.try_catch(out),
            "assembly" => self.inline_assembly(),
            _ => self.terminated(out),
        }?;
        self.parser.leave(1);
        Ok(())
    }

    /// A keyword, then an expression in parentheses.
    fn condition(&mut self, out: &mut Statements<'a>) -> Result<()> {
        self.parser.take();
        self.parser.expect("(")?;
        out.push(Statement::Expression(self.parser.expression()?));
        self.parser.expect(")")
    }

    fn conditional(&mut self, out: &mut Statements<'a>) -> Result<()> {
        loop {
            self.condition(out)?;
            self.branch(out)?;
            if !self.parser.eat("else") {
                return Ok(());
            }
            if self.parser.text != "if" {
                return self.branch(out);
            }
        }
    }

    fn do_while(&mut self, out: &mut Statements<'a>) -> Result<()> {
        self.parser.take();
        self.branch(out)?;
        if self.parser.text != "while" {
            return Err(self.parser.expected("`while`"));
        }
        self.condition(out)?;
        self.parser.expect(";")
    }

    fn for_loop(&mut self, out: &mut Statements<'a>) -> Result<()> {
        self.parser.take();
        self.parser.expect("(")?;
        let mut scope = Vec::new();
        if self.parser.text != ";" {
            scope.push(self.simple()?);
        }
        self.parser.expect(";")?;
        for end in [";", ")"] {
            scope.extend(
                self.parser
                    .expression_before([";", ")"])?
                    .map(Statement::Expression),
            );
            self.parser.expect(end)?;
        }
        self.branch(&mut scope)?;
        out.push(Statement::Block(scope));
        Ok(())
    }

    fn try_catch(&mut self, out: &mut Statements<'a>) -> Result<()> {
        self.parser.take();
        out.push(Statement::Expression(self.parser.expression()?));
        let has_parameters = self.parser.eat("returns");
        out.push(self.clause(has_parameters)?);
        self.parser.expect("catch")?;
        loop {
            self.parser.optional_name();
            out.push(self.clause(self.parser.text == "(")?);
            if !self.parser.eat("catch") {
                return Ok(());
            }
        }
    }

    fn clause(&mut self, has_parameters: bool) -> Result<Statement<'a>> {
        if !has_parameters {
            return self.block();
        }
        let variables = self.parser.parameters()?.into_iter().map(Some).collect();
        Ok(Statement::Block(vec![
            Statement::Variables(variables, None),
            self.block()?,
        ]))
    }

    fn inline_assembly(&mut self) -> Result<()> {
        let parser = &mut self.parser;
        parser.take();
        if parser.kind == Kind::Text {
            parser.take();
        }
        if parser.text == "(" {
            parser.list(["(", ")"], |parser| match parser.kind {
                Kind::Text => Ok(parser.take()),
                _ => Err(parser.expected("a flag in quotes")),
            })?;
        }
        match self.assembly {
            Assembly::Skip => parser.skip_block(),
            Assembly::Check => parser.assembly_block(),
        }
    }

    /// A statement that ends in a semicolon.
    fn terminated(&mut self, out: &mut Statements<'a>) -> Result<()> {
        let parser = &mut self.parser;
        let has_operand = match parser.text {
            "break" | "continue" => false,
            "throw" if parser.peek(1) == ";" => false,
            "return" => parser.peek(1) != ";",
            "emit" | "revert" if parser.peek_kind(1) == Kind::Word => true,
            _ => {
                out.push(self.simple()?);
                return self.parser.expect(";");
            }
        };
        parser.take();
        if has_operand {
            out.push(Statement::Expression(parser.expression()?));
        }
        parser.expect(";")
    }

    /// A declaration of variables, or an expression.
    fn simple(&mut self) -> Result<Statement<'a>> {
        let parser = &mut self.parser;
        let first_in_tuple = (1..).find(|&ahead| parser.peek(ahead) != ",").unwrap_or(1);
        let variables = if parser.text == "var" && parser.peek(1) == "(" {
            let span = parser.take().span;
            parser.list(["(", ")"], |parser| {
                Ok(parser.at_name().then(|| Variable {
                    ty: TypeName::Inferred(span),
                    name: parser.take(),
                    location: None,
                    is_indexed: false,
                }))
            })?
        } else if parser.text == "(" && parser.at_variable(first_in_tuple) {
            parser.list(["(", ")"], |parser| match parser.text {
                "," | ")" => Ok(None),
                _ => parser.named_variable().map(Some),
            })?
        } else if parser.at_variable(0) {
            vec![Some(parser.named_variable()?)]
        } else {
            return parser.expression().map(Statement::Expression);
        };
        let value = if parser.eat("=") {
            Some(parser.expression()?)
        } else {
            None
        };
        Ok(Statement::Variables(variables, value))
    }
}

impl Parser<'_, '_> {
    /// Whether a type and a word lie ahead: `a.b[1] c` declares, and `a.b[1] = c` does not.
    fn at_variable(&self, mut ahead: usize) -> bool {
        match self.peek(ahead) {
            "mapping" | "function" => return true,
            word if self.peek_kind(ahead) != Kind::Word || is_keyword(word) => return false,
            _ => ahead += 1,
        }
        while self.peek(ahead) == "." {
            ahead += 2;
        }
        while self.peek(ahead) == "[" {
            match self.after_brackets(self.position + ahead, *b"[]") {
                Some(after) => ahead = after - self.position,
                None => return false,
            }
        }
        self.peek_kind(ahead) == Kind::Word
    }
}
