//! The grammar of declarations.

use std::collections::HashMap;

use super::ParseError;
use super::scanner::Scanner;
use crate::ty::MAX_DEPTH;
use crate::{Constructor, CustomError, Event, Fragment, Function, Mutability, Param, Type};

/// Structs that each use the one before twice double in size with every line.
const MAX_STRUCT_MEMBERS: usize = 1 << 20;

type Result<T> = std::result::Result<T, ParseError>;

pub(crate) struct Parser<'a> {
    scanner: Scanner<'a>,
    /// Where the body of each struct starts. A struct may be used above its declaration.
    structs: HashMap<&'a str, Scanner<'a>>,
    struct_members: usize,
}

#[derive(Default)]
struct Modifiers {
    mutability: Option<Mutability>,
    anonymous: bool,
    outputs: Option<Vec<Param>>,
    gas: Option<u64>,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            scanner: Scanner::new(text),
            structs: HashMap::new(),
            struct_members: 0,
        }
    }

    /// Goes on with other text, and the same structs.
    pub(crate) fn switch_to(&mut self, text: &'a str) {
        self.scanner = Scanner::new(text);
    }

    /// Notes the structs that `text` declares.
    pub(crate) fn find_structs(&mut self, text: &'a str) {
        let mut scanner = Scanner::new(text);
        while !scanner.peek().is_empty() {
            if scanner.next() == "struct" {
                let name = scanner.next();
                self.structs.entry(name).or_insert(scanner);
            }
        }
    }

    /// Reads all the text with `read`.
    pub(crate) fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let read = read(&mut self)?;
        self.scanner.eat(";");
        match self.scanner.peek() {
            "" => Ok(read),
            _ => Err(self.scanner.expected("the end")),
        }
    }

    pub(crate) fn fragments(&mut self) -> Result<Vec<Fragment>> {
        let mut fragments = Vec::new();
        while !self.scanner.peek().is_empty() {
            if self.scanner.eat("struct") {
                self.name()?;
                self.struct_body(0)?;
            } else {
                fragments.push(self.fragment("function")?);
            }
            let separated = self.scanner.eat(";") || self.scanner.eat(",");
            if !separated && !self.scanner.on_new_line && !self.scanner.peek().is_empty() {
                return Err(self
                    .scanner
                    .expected("a modifier such as `view`, or the end of the line"));
            }
        }
        Ok(fragments)
    }

    /// A declaration. One that starts with its name is of the kind `assumed`.
    pub(crate) fn fragment(&mut self, assumed: &str) -> Result<Fragment> {
        let start = self.scanner;
        let first = self.name()?;
        let (keyword, name) = match (first, self.scanner.peek()) {
            ("constructor" | "fallback" | "receive", _) => (first, ""),
            ("function", "(") => ("fallback", ""),
            (name, "(") if assumed != "constructor" => (assumed, name),
            ("function" | "event" | "error", _) => (first, self.name()?),
            _ => return Err(start.expected("`function`, `event`, `error` or `constructor`")),
        };
        let inputs = self.params(0, keyword == "event")?;
        let Modifiers {
            mutability,
            anonymous,
            outputs,
            gas,
        } = self.modifiers(keyword)?;
        let mutability = mutability.unwrap_or_default();
        Ok(match keyword {
            "event" => Event::new(name, inputs, anonymous).into(),
            "error" => CustomError::new(name, inputs).into(),
            "constructor" => {
                Fragment::Constructor(Constructor::new(inputs, mutability).with_gas(gas))
            }
            "fallback" => Fragment::Fallback(mutability),
            "receive" if inputs.is_empty() => Fragment::Receive,
            _ => {
                let name = if name.is_empty() { keyword } else { name };
                let function = Function::new(name, inputs, outputs.unwrap_or_default(), mutability);
                function.with_gas(gas).into()
            }
        })
    }

    /// An unknown word ends them and is then an error: `veiw` must not make a read a send.
    fn modifiers(&mut self, keyword: &str) -> Result<Modifiers> {
        let mut found = Modifiers::default();
        let is_callable = !matches!(keyword, "event" | "error");
        loop {
            let here = self.scanner;
            match self.scanner.next() {
                "anonymous" if keyword == "event" => found.anonymous = true,
                "external" | "public" | "virtual" if is_callable => {}
                "override" if is_callable => {
                    if self.scanner.eat("(") {
                        while !matches!(self.scanner.next(), ")" | "") {}
                    }
                }
                word @ ("returns" | "(") if is_callable && found.outputs.is_none() => {
                    if word == "(" {
                        self.scanner = here;
                    }
                    found.outputs = Some(self.params(0, false)?);
                }
                "@" if is_callable => found.gas = Some(self.number("a gas limit")?),
                word => match Mutability::named(word).filter(|_| is_callable) {
                    Some(new) if found.mutability.is_some_and(|old| old != new) => {
                        return Err(
                            here.fault(&format!("`{word}` contradicts the modifier before it"))
                        );
                    }
                    Some(new) => found.mutability = Some(new),
                    None => {
                        self.scanner = here;
                        return Ok(found);
                    }
                },
            }
        }
    }

    pub(crate) fn params(&mut self, depth: usize, may_index: bool) -> Result<Vec<Param>> {
        self.scanner.expect("(")?;
        let mut params = Vec::new();
        while !self.scanner.eat(")") {
            if !params.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `)`"));
            }
            params.push(self.param(depth, may_index)?);
        }
        Ok(params)
    }

    pub(crate) fn param(&mut self, depth: usize, may_index: bool) -> Result<Param> {
        let struct_name = Some(self.scanner.peek()).filter(|name| self.structs.contains_key(name));
        let ty = self.ty(depth)?;
        let mut indexed = false;
        loop {
            match self.scanner.peek() {
                "indexed" if may_index => indexed = true,
                "indexed" => {
                    return Err(self
                        .scanner
                        .fault("only an event's own parameters can be indexed"));
                }
                "calldata" | "memory" | "storage" => {}
                _ => break,
            }
            self.scanner.next();
        }
        let internal = struct_name.map(|name| {
            let mut internal = "struct ".to_owned();
            let _ = ty.write(&mut internal, &|out, _| out.write_str(name));
            internal
        });
        let param =
            Param::new(self.scanner.identifier().unwrap_or_default(), ty).with_indexed(indexed);
        Ok(internal.into_iter().fold(param, Param::with_internal_type))
    }

    pub(crate) fn ty(&mut self, depth: usize) -> Result<Type> {
        let start = self.scanner;
        let too_deep = || start.fault(&format!("the type is nested past the limit of {MAX_DEPTH}"));
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let mut ty = self.core_type(depth)?;
        let mut nesting = depth + ty.depth();
        while self.scanner.eat("[") {
            ty = match self.scanner.peek() {
                "]" => Type::Array(Box::new(ty)),
                _ => Type::FixedArray(Box::new(ty), self.number("a length or `]`")?),
            };
            self.scanner.expect("]")?;
            nesting += 1;
            if nesting > MAX_DEPTH {
                return Err(too_deep());
            }
        }
        Ok(ty)
    }

    /// A type up to its array brackets.
    fn core_type(&mut self, depth: usize) -> Result<Type> {
        if self.scanner.eat("tuple") || self.scanner.peek() == "(" {
            return self.params(depth + 1, false).map(Type::Tuple);
        }
        let start = self.scanner;
        let name = self.scanner.next();
        if let Some(&body) = self.structs.get(name) {
            let after = std::mem::replace(&mut self.scanner, body);
            let members = self.struct_body(depth + 1)?;
            self.scanner = after;
            return Ok(Type::Tuple(members));
        }
        let ty = Type::elementary(name).ok_or_else(|| start.expected("a type"))?;
        if ty == Type::Address {
            self.scanner.eat("payable");
        } else if ty == Type::Function && self.scanner.peek() == "(" {
            // What a function type takes and returns is no part of the ABI.
            self.params(depth + 1, false)?;
            while ["external", "view", "pure", "payable"]
                .iter()
                .any(|word| self.scanner.eat(word))
            {}
            if self.scanner.eat("returns") {
                self.params(depth + 1, false)?;
            }
        }
        Ok(ty)
    }

    fn struct_body(&mut self, depth: usize) -> Result<Vec<Param>> {
        self.scanner.expect("{")?;
        let mut members = Vec::new();
        while !self.scanner.eat("}") {
            self.struct_members += 1;
            if self.struct_members > MAX_STRUCT_MEMBERS {
                return Err(self
                    .scanner
                    .fault("the structs expand past the limit of 2^20 members"));
            }
            members.push(self.param(depth, false)?);
            if self.scanner.peek() != "}" {
                self.scanner.expect(";")?;
            }
        }
        Ok(members)
    }

    fn name(&mut self) -> Result<&'a str> {
        self.scanner
            .identifier()
            .ok_or_else(|| self.scanner.expected("a name"))
    }

    fn number<T: std::str::FromStr>(&mut self, what: &str) -> Result<T> {
        let number = self
            .scanner
            .peek()
            .parse()
            .map_err(|_| self.scanner.expected(what))?;
        self.scanner.next();
        Ok(number)
    }
}
