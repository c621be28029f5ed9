//! Inline assembly. Only its syntax is checked, and no tree is kept.

use super::parser::Parser;
use crate::error::Result;
use crate::lexer::Kind;

impl Parser<'_, '_> {
    pub(super) fn assembly_block(&mut self) -> Result<()> {
        self.enter(1)?;
        self.expect("{")?;
        while !self.eat("}") {
            self.assembly_statement()?;
        }
        self.leave(1);
        Ok(())
    }

    fn assembly_statement(&mut self) -> Result<()> {
        if self.text == "{" {
            self.assembly_block()
        } else if self.eat("let") {
            self.assembly_names()?;
            if self.eat(":=") {
                self.assembly_expression()
            } else {
                Ok(())
            }
        } else if self.eat("if") {
            self.assembly_expression()?;
            self.assembly_block()
        } else if self.eat("for") {
            self.assembly_block()?;
            self.assembly_expression()?;
            self.assembly_block()?;
            self.assembly_block()
        } else if self.eat("switch") {
            self.assembly_switch()
        } else if self.eat("function") {
            self.assembly_name()?;
            self.list(["(", ")"], Self::assembly_name)?;
            // Early compilers took the arrow for two tokens.
            if self.eat("->") || self.eat("-") && self.eat(">") {
                self.assembly_names()?;
            }
            self.assembly_block()
        } else if self.peek(1) == "(" {
            self.assembly_expression()
        } else if self.eat("leave") || self.eat("break") || self.eat("continue") {
            Ok(())
        } else {
            self.assembly_assignment()
        }
    }

    fn assembly_switch(&mut self) -> Result<()> {
        self.assembly_expression()?;
        if !matches!(self.text, "case" | "default") {
            return Err(self.expected("`case` or `default`"));
        }
        while self.eat("case") {
            self.assembly_expression()?;
            self.assembly_block()?;
        }
        if self.eat("default") {
            self.assembly_block()
        } else {
            Ok(())
        }
    }

    /// An assignment; or, before 0.5, a label, a lone instruction or value, or `=: name`.
    fn assembly_assignment(&mut self) -> Result<()> {
        let is_loose = self.peek(1) != ":=" && self.file.allows_before(5, 0);
        if is_loose && self.eat("=") {
            self.expect(":")?;
            return self.assembly_name();
        }
        if is_loose && matches!(self.kind, Kind::Number | Kind::Text) {
            return self.assembly_expression();
        }
        self.assembly_names()?;
        if self.eat(":=") {
            self.assembly_expression()
        } else if is_loose {
            self.eat(":");
            Ok(())
        } else {
            Err(self.expected("`:=` or `(`"))
        }
    }

    fn assembly_names(&mut self) -> Result<()> {
        self.assembly_name()?;
        while self.eat(",") {
            self.assembly_name()?;
        }
        Ok(())
    }

    /// Any word, since Solidity's keywords are names here. It may hold dots, as `x.slot` does.
    fn assembly_name(&mut self) -> Result<()> {
        loop {
            if self.kind != Kind::Word {
                return Err(self.expected("a name"));
            }
            self.take();
            if !self.eat(".") {
                return Ok(());
            }
        }
    }

    fn assembly_expression(&mut self) -> Result<()> {
        match self.kind {
            Kind::Number | Kind::Text => self.seek(self.position + 1),
            Kind::Word => {
                self.assembly_name()?;
                if self.text == "(" {
                    self.enter(1)?;
                    self.list(["(", ")"], Self::assembly_expression)?;
                    self.leave(1);
                }
            }
            _ => return Err(self.expected("an expression")),
        }
        Ok(())
    }
}
