//! Tokens as a tree.

use std::fmt::Display;
use std::ops::Range;

use abide_primitives::{U256, excerpt, hex};

use super::lexer::{Lexer, Token};
use super::{LinkKind, Node, NodeKind, ROOT};
use crate::{AsmError, Diagnostic, Location, Opcode};

const MAX_SIZE: usize = 16 << 20;
const MAX_DEPTH: usize = 256;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The root scope of `source`, and the warnings that reading it gave.
pub(crate) fn parse(source: &str) -> std::result::Result<(Node, Vec<Diagnostic>), AsmError> {
    if source.len() > MAX_SIZE {
        return Err(Diagnostic::general("the source is larger than the limit of 16 MiB").into());
    }
    let whole = Location::whole(source);
    let mut parser = Parser {
        whole: &whole,
        lexer: Lexer::new(&whole),
        token: Token::End,
        range: 0..0,
        consumed: 0,
        depth: 0,
    };
    let statements = parser.program();
    let mut diagnostics = parser.lexer.warnings;
    match statements {
        Ok(statements) => {
            let name = ROOT.to_owned();
            let root = Node {
                kind: NodeKind::Scope { name, statements },
                location: whole,
            };
            Ok((root, diagnostics))
        }
        Err(error) => {
            diagnostics.push(error);
            Err(AsmError::new(diagnostics, Vec::new()))
        }
    }
}

struct Parser<'a> {
    whole: &'a Location,
    lexer: Lexer<'a>,
    /// The token that comes next, and its place.
    token: Token<'a>,
    range: Range<usize>,
    /// Where the token before it ended.
    consumed: usize,
    depth: usize,
}

impl Parser<'_> {
    fn program(&mut self) -> Result<Vec<Node>> {
        self.advance()?;
        let mut statements = Vec::new();
        while self.token != Token::End {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Node> {
        match self.token {
            Token::Declaration(name) => self.declaration(name.to_owned()),
            Token::Execution => self.leaf(NodeKind::Execution {
                script: self.script(),
            }),
            _ => self.value("an opcode, a value or a label"),
        }
    }

    fn declaration(&mut self, name: String) -> Result<Node> {
        let start = self.range.start;
        self.advance()?;
        let kind = match self.token {
            Token::Punctuation(b':') => {
                self.advance()?;
                NodeKind::Label { name }
            }
            Token::Punctuation(b'{') => {
                let statements = self.enclosed(b'}', 0, |parser, _| parser.statement())?;
                NodeKind::Scope { name, statements }
            }
            Token::Punctuation(b'[') => {
                let items = self.enclosed(b']', 0, |parser, _| parser.data_item())?;
                NodeKind::Data { name, items }
            }
            _ => return Err(self.unexpected("`:`, `{` or `[` after the name")),
        };
        Ok(self.node(start, kind))
    }

    fn value(&mut self, expected: &str) -> Result<Node> {
        match self.token {
            Token::Word(mnemonic) => self.opcode(mnemonic),
            _ => self.leaf(self.simple_value(expected)?),
        }
    }

    fn simple_value(&self, expected: &str) -> Result<NodeKind> {
        let link = |kind, name: &str| NodeKind::Link {
            kind,
            name: name.to_owned(),
        };
        Ok(match self.token {
            Token::Offset(name) => link(LinkKind::Offset, name),
            Token::Length(name) => link(LinkKind::Length, name),
            Token::Placeholder(digits) => {
                let index = digits.map(str::parse).transpose();
                let index = index.map_err(|_| self.fault("the stack is not that deep"))?;
                NodeKind::Placeholder { index }
            }
            Token::Number { digits: "", .. } => return Err(self.fault("`0x` has no bytes to push")),
            Token::Number { digits, radix } => {
                let value = U256::from_str_radix(digits, radix.into());
                let too_large = |_| self.fault("this literal does not fit the 32 bytes of a push");
                NodeKind::Literal {
                    value: value.map_err(too_large)?,
                }
            }
            Token::Evaluation => NodeKind::Evaluation {
                script: self.script(),
                verbatim: false,
            },
            _ => return Err(self.unexpected(expected)),
        })
    }

    fn opcode(&mut self, mnemonic: &str) -> Result<Node> {
        let start = self.range.start;
        let opcode: Opcode = mnemonic.parse().map_err(|error| self.fault(error))?;
        self.advance()?;
        let bare = self.token != Token::Punctuation(b'(');
        let operands = match bare {
            true => Vec::new(),
            false => self.enclosed(b')', opcode.pops(), Self::operand)?,
        };
        let kind = NodeKind::Opcode {
            opcode,
            operands,
            bare,
        };
        Ok(self.node(start, kind))
    }

    fn operand(&mut self, index: usize) -> Result<Node> {
        if index > 0 {
            if self.token != Token::Punctuation(b',') {
                return Err(self.unexpected("`,` or `)`"));
            }
            self.advance()?;
        }
        self.value("an operand")
    }

    fn data_item(&mut self) -> Result<Node> {
        let kind = match self.token {
            Token::Number { digits, radix: 16 } => NodeKind::Verbatim {
                bytes: hex::decode(&format!("0x{digits}")).map_err(|error| self.fault(error))?,
            },
            Token::Number { digits, radix } => {
                let byte = u8::from_str_radix(digits, radix.into()).map_err(|_| {
                    self.fault("a number in data is one byte, 0 to 255; write more in hex")
                })?;
                NodeKind::Verbatim { bytes: vec![byte] }
            }
            Token::Evaluation => NodeKind::Evaluation {
                script: self.script(),
                verbatim: true,
            },
            _ => return Err(self.unexpected("a literal, `{{= … }}` or `]`")),
        };
        self.leaf(kind)
    }

    /// The items between the bracket that comes next and `closer`, with room for `expected`.
    fn enclosed(
        &mut self,
        closer: u8,
        expected: usize,
        item: fn(&mut Self, usize) -> Result<Node>,
    ) -> Result<Vec<Node>> {
        if self.depth == MAX_DEPTH {
            return Err(self.fault("this is nested deeper than the limit of 256"));
        }
        let opener = self.range.clone();
        self.depth += 1;
        self.advance()?;
        let mut items = Vec::with_capacity(expected);
        while self.token != Token::Punctuation(closer) {
            if self.token == Token::End {
                let message = format!("this is never closed by `{}`", char::from(closer));
                return Err(Diagnostic::error(&self.whole.at(opener), message));
            }
            items.push(item(self, items.len())?);
        }
        self.depth -= 1;
        self.advance()?;
        Ok(items)
    }

    /// What the next token has between its braces.
    fn script(&self) -> Location {
        self.whole.at(self.range.start + 3..self.range.end - 2)
    }

    /// The next token as a node.
    fn leaf(&mut self, kind: NodeKind) -> Result<Node> {
        let start = self.range.start;
        self.advance()?;
        Ok(self.node(start, kind))
    }

    fn node(&self, start: usize, kind: NodeKind) -> Node {
        let location = self.whole.at(start..self.consumed);
        Node { kind, location }
    }

    fn advance(&mut self) -> Result<()> {
        self.consumed = self.range.end;
        (self.token, self.range) = self.lexer.next()?;
        Ok(())
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        if self.token == Token::End {
            let last = self
                .whole
                .at(self.consumed.saturating_sub(1)..self.consumed);
            return Diagnostic::error(&last, format!("expected {expected}, but the source ends"));
        }
        let found = excerpt(self.whole.at(self.range.clone()).source());
        let before = self.whole.at(0..self.consumed);
        let advice = match before.source().ends_with("}}") {
            true => "; a script ends at its first `}}`, so write `} }` inside one",
            false => "",
        };
        self.fault(format!("expected {expected}, found {found}{advice}"))
    }

    fn fault(&self, message: impl Display) -> Diagnostic {
        Diagnostic::error(&self.whole.at(self.range.clone()), message)
    }
}
