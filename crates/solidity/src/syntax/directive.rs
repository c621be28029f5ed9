//! Pragmas and imports, which are read before anything else in a file.

use super::parser::Parser;
use super::string_value;
use crate::error::{Result, Span};
use crate::lexer::Kind;
use crate::sources::File;
use crate::{VersionError, VersionRange};

#[derive(Debug)]
pub(crate) struct Pragma {
    pub(crate) span: Span,
    pub(crate) kind: PragmaKind,
}

#[derive(Debug)]
pub(crate) enum PragmaKind {
    Version(std::result::Result<VersionRange, VersionError>),
    /// `abicoder` or `experimental`.
    Feature,
    Unknown,
}

impl Pragma {
    pub(crate) fn range(&self) -> Option<&VersionRange> {
        match &self.kind {
            PragmaKind::Version(range) => range.as_ref().ok(),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) path: String,
    /// The path's place.
    pub(crate) span: Span,
    pub(crate) imported: Imported,
    /// The file that it means, if that was found.
    pub(crate) target: Option<u32>,
}

#[derive(Debug)]
pub(crate) enum Imported {
    Everything,
    /// The file itself, under this name.
    Module(Span),
    /// Each name there, with its name here.
    Names(Vec<(Span, Span)>),
}

pub(crate) fn directives(file: &File) -> Result<(Vec<Pragma>, Vec<Import>)> {
    let (mut pragmas, mut imports) = (Vec::new(), Vec::new());
    for &position in &file.tokens.directives {
        let mut parser = Parser::new(file, &file.tokens, position);
        if parser.text == "pragma" {
            pragmas.push(parser.pragma()?);
        } else {
            imports.push(parser.import()?);
        }
    }
    Ok((pragmas, imports))
}

impl Parser<'_, '_> {
    fn pragma(&mut self) -> Result<Pragma> {
        let start = self.take().span;
        let name = self.name()?;
        let (mut text, mut last) = (String::new(), name.span);
        while self.text != ";" {
            // Without this, a missing `;` would hide the declarations that follow.
            if self.kind == Kind::End || self.kind == Kind::Word && !self.at_name() {
                return Err(self.expected("`;`"));
            }
            let token = self.take();
            if token.span.start != last.end {
                text.push(' ');
            }
            text.push_str(token.text);
            last = token.span;
        }
        let kind = match (name.text, text.trim().trim_matches(['"', '\''])) {
            ("solidity", _) => PragmaKind::Version(text.parse()),
            ("abicoder", "v1" | "v2") => PragmaKind::Feature,
            ("experimental", feature) if !feature.is_empty() => PragmaKind::Feature,
            _ => PragmaKind::Unknown,
        };
        let span = start.to(self.span());
        Ok(Pragma { span, kind })
    }

    fn import(&mut self) -> Result<Import> {
        self.take();
        let mut imported = match self.text {
            "*" => {
                self.take();
                self.expect("as")?;
                Imported::Module(self.name()?.span)
            }
            "{" => Imported::Names(self.list(["{", "}"], |parser| {
                let name = parser.name()?;
                let alias = if parser.eat("as") {
                    parser.name()?
                } else {
                    name
                };
                Ok((name.span, alias.span))
            })?),
            _ => Imported::Everything,
        };
        let is_plain = matches!(imported, Imported::Everything);
        if !is_plain {
            self.expect("from")?;
        }
        let path = string_value(self.text).and_then(|bytes| String::from_utf8(bytes).ok());
        let path = path.filter(|path| !path.is_empty());
        let path = path.ok_or_else(|| self.expected("a path in quotes"))?;
        let span = self.take().span;
        if is_plain && self.eat("as") {
            imported = Imported::Module(self.name()?.span);
        }
        self.expect(";")?;
        Ok(Import {
            path,
            span,
            imported,
            target: None,
        })
    }
}
