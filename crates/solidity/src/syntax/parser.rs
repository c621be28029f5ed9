//! A cursor over one file's tokens.

use abide_primitives::excerpt;

use super::{Name, Path, Variable};
use crate::error::{Fault, MAX_DEPTH, Result, Span};
use crate::lexer::{Kind, Token, Tokens};
use crate::sources::File;

pub(super) struct Parser<'a, 't> {
    pub(super) file: &'a File,
    pub(super) tokens: &'t Tokens,
    pub(super) position: usize,
    /// The current token's kind and text.
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    /// The parameters of the lists that are open.
    pub(super) variables: Vec<Variable<'a>>,
    depth: usize,
}

/// The words that no version allows as a name. The others are keywords only where they fit.
pub(super) fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "anonymous"
            | "as"
            | "assembly"
            | "break"
            | "constant"
            | "continue"
            | "contract"
            | "delete"
            | "do"
            | "else"
            | "enum"
            | "event"
            | "external"
            | "false"
            | "for"
            | "function"
            | "if"
            | "import"
            | "indexed"
            | "interface"
            | "internal"
            | "is"
            | "library"
            | "mapping"
            | "memory"
            | "modifier"
            | "new"
            | "payable"
            | "pragma"
            | "private"
            | "public"
            | "pure"
            | "return"
            | "returns"
            | "storage"
            | "struct"
            | "true"
            | "using"
            | "view"
            | "while"
    )
}

impl<'a, 't> Parser<'a, 't> {
    pub(super) fn new(file: &'a File, tokens: &'t Tokens, position: usize) -> Self {
        let mut parser = Self {
            file,
            tokens,
            position,
            kind: Kind::End,
            text: "",
            variables: Vec::new(),
            depth: 0,
        };
        parser.seek(position);
        parser
    }

    #[inline]
    fn token(&self, position: usize) -> Token {
        let end = self.file.text.len() as u32;
        self.tokens.list.get(position).copied().unwrap_or(Token {
            kind: Kind::End,
            start: end,
            end,
        })
    }

    fn span_of(&self, position: usize) -> Span {
        self.token(position).span(self.file.id)
    }

    #[inline]
    pub(super) fn seek(&mut self, position: usize) {
        self.position = position;
        let token = self.token(position);
        self.kind = token.kind;
        self.text = self
            .file
            .text
            .get(token.start as usize..token.end as usize)
            .unwrap_or("");
    }

    pub(super) fn span(&self) -> Span {
        self.span_of(self.position)
    }

    /// From `start` to the end of the last token that was taken.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.span_of(self.position.saturating_sub(1)))
    }

    pub(super) fn peek(&self, ahead: usize) -> &'a str {
        self.file.slice(self.span_of(self.position + ahead))
    }

    pub(super) fn peek_kind(&self, ahead: usize) -> Kind {
        self.token(self.position + ahead).kind
    }

    /// All between the last token and the current one, which is where documentation stands.
    pub(super) fn lead(&self) -> Span {
        let start = self
            .position
            .checked_sub(1)
            .map_or(0, |last| self.token(last).end);
        Span {
            start,
            end: self.span().start,
            file: self.file.id,
        }
    }

    pub(super) fn take(&mut self) -> Name<'a> {
        let (text, span) = (self.text, self.span());
        self.seek(self.position + 1);
        Name { text, span }
    }

    #[inline]
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text == text;
        if is_there {
            self.seek(self.position + 1);
        }
        is_there
    }

    #[inline]
    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            return Ok(());
        }
        Err(self.expected(&format!("`{text}`")))
    }

    #[cold]
    pub(super) fn expected(&self, wanted: &str) -> Fault {
        if self.kind == Kind::End {
            let last = self.span_of(self.position.saturating_sub(1));
            return last.fault(format!("expected {wanted} after this, but the file ends"));
        }
        let is_body = self.kind == Kind::Body;
        let found = excerpt(if is_body { "{" } else { self.text });
        self.span()
            .fault(format!("expected {wanted}, found {found}"))
    }

    pub(super) fn at_name(&self) -> bool {
        self.kind == Kind::Word && !is_keyword(self.text)
    }

    pub(super) fn name(&mut self) -> Result<Name<'a>> {
        if !self.at_name() {
            return Err(self.expected("a name"));
        }
        Ok(self.take())
    }

    pub(super) fn optional_name(&mut self) -> Name<'a> {
        if self.at_name() {
            return self.take();
        }
        let span = self.span_of(self.position.saturating_sub(1));
        Name { text: "", span }
    }

    pub(super) fn path(&mut self) -> Result<Path<'a>> {
        let (first, mut rest) = (self.name()?, Vec::new());
        while self.eat(".") {
            rest.push(self.name()?);
        }
        Ok(Path { first, rest })
    }

    /// Items with commas between them, from `open` to `close`.
    pub(super) fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        if self.eat(close) {
            return Ok(items);
        }
        loop {
            items.push(item(self)?);
            if self.eat(close) {
                return Ok(items);
            }
            if !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
    }

    /// Goes `levels` deeper, which [`Parser::leave`] undoes. A fault ends the parse, so needs none.
    pub(super) fn enter(&mut self, levels: usize) -> Result<()> {
        self.depth += levels;
        if self.depth > MAX_DEPTH {
            return Err(self.span().too_deep());
        }
        Ok(())
    }

    pub(super) fn leave(&mut self, levels: usize) {
        self.depth -= levels;
    }

    /// The position after the bracket that closes the one at `position`.
    pub(super) fn after_brackets(&self, position: usize, [open, close]: [u8; 2]) -> Option<usize> {
        let bytes = self.file.text.as_bytes();
        let mut depth = 0_usize;
        let length = self.tokens.list.get(position..)?.iter().position(|token| {
            let first = bytes.get(token.start as usize);
            depth += usize::from(first == Some(&open));
            depth = depth.saturating_sub(usize::from(first == Some(&close)));
            depth == 0
        })?;
        Some(position + length + 1)
    }

    /// Steps over a block without parsing it.
    pub(super) fn skip_block(&mut self) -> Result<()> {
        if self.text != "{" {
            return Err(self.expected("`{`"));
        }
        let after = self.after_brackets(self.position, *b"{}");
        self.seek(after.ok_or_else(|| self.span().fault("this `{` is never closed"))?);
        Ok(())
    }
}
