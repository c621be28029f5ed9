//! Functions, modifiers, events and errors, up to their bodies.

use abide_abi::Mutability;

use super::parser::Parser;
use super::{Callable, Item, Name, Role, Variable, Visibility};
use crate::error::Result;
use crate::lexer::Kind;

impl Visibility {
    pub(crate) fn named(word: &str) -> Option<Self> {
        Some(match word {
            "external" => Self::External,
            "public" => Self::Public,
            "internal" => Self::Internal,
            "private" => Self::Private,
            _ => return None,
        })
    }
}

fn mutability_named(word: &str) -> Option<Mutability> {
    Some(match word {
        "pure" => Mutability::Pure,
        "view" | "constant" => Mutability::View,
        "payable" => Mutability::Payable,
        _ => return None,
    })
}

impl<'a> Callable<'a> {
    fn new(role: Role, inputs: Vec<Variable<'a>>, visibility: Visibility) -> Self {
        Self {
            role,
            inputs,
            outputs: Vec::new(),
            visibility,
            mutability: Mutability::default(),
            is_anonymous: false,
            modifiers: Vec::new(),
            body: None,
        }
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn function(&mut self, contract: Option<&str>) -> Result<(Name<'a>, Item<'a>)> {
        self.take();
        let name = self.name()?;
        // Before 0.5 a function was public by default, and one named like its contract constructed it.
        let (role, visibility) = match contract {
            Some(contract) if contract == name.text => (Role::Constructor, Visibility::Public),
            Some(_) => (Role::Function, Visibility::Public),
            None => (Role::Function, Visibility::Internal),
        };
        let callable = Callable::new(role, self.parameters()?, visibility);
        Ok((name, self.definition(callable)?))
    }

    /// A constructor, fallback or receive function.
    pub(super) fn special(&mut self, role: Role) -> Result<(Name<'a>, Item<'a>)> {
        let name = self.take();
        let callable = Callable::new(role, self.parameters()?, Visibility::Public);
        Ok((name, self.definition(callable)?))
    }

    pub(super) fn modifier(&mut self) -> Result<(Name<'a>, Item<'a>)> {
        self.take();
        let name = self.name()?;
        let inputs = if self.text == "(" {
            self.parameters()?
        } else {
            Vec::new()
        };
        let callable = Callable::new(Role::Modifier, inputs, Visibility::Internal);
        Ok((name, self.definition(callable)?))
    }

    /// An event or an error.
    pub(super) fn signal(&mut self, role: Role) -> Result<(Name<'a>, Item<'a>)> {
        self.take();
        let name = self.name()?;
        // Early compilers let an event do without parentheses.
        let inputs = if self.text == ";" {
            Vec::new()
        } else {
            self.parameters()?
        };
        let mut callable = Callable::new(role, inputs, Visibility::Internal);
        callable.is_anonymous = role == Role::Event && self.eat("anonymous");
        self.expect(";")?;
        Ok((name, Item::Callable(callable)))
    }

    pub(super) fn function_type(&mut self) -> Result<Callable<'a>> {
        self.take();
        let mut callable = Callable::new(Role::Function, self.parameters()?, Visibility::Internal);
        let mut has_visibility = false;
        loop {
            // `public`, or a second visibility, belongs to the variable that has this type.
            match (self.text, mutability_named(self.text)) {
                ("external", _) if !has_visibility => callable.visibility = Visibility::External,
                ("internal", _) if !has_visibility => {}
                (_, Some(mutability)) if callable.mutability == Mutability::default() => {
                    callable.mutability = mutability;
                }
                _ => break,
            }
            has_visibility |= Visibility::named(self.take().text).is_some();
        }
        callable.outputs = self.returns()?;
        Ok(callable)
    }

    pub(super) fn parameters(&mut self) -> Result<Vec<Variable<'a>>> {
        // Gathered in one buffer, so that each list takes no more memory than it needs.
        let start = self.variables.len();
        self.list(["(", ")"], |parser| {
            parser
                .variable()
                .map(|variable| parser.variables.push(variable))
        })?;
        Ok(self.variables.drain(start..).collect())
    }

    fn returns(&mut self) -> Result<Vec<Variable<'a>>> {
        if !self.eat("returns") {
            return Ok(Vec::new());
        }
        if self.text == "(" && self.peek(1) == ")" {
            self.take();
            return Err(self.expected("a type"));
        }
        self.parameters()
    }

    pub(super) fn overrides(&mut self) -> Result<()> {
        self.take();
        if self.text == "(" {
            self.list(["(", ")"], Self::path)?;
        }
        Ok(())
    }

    /// All that follows the parameters.
    fn definition(&mut self, mut callable: Callable<'a>) -> Result<Item<'a>> {
        let (mut visibility, mut mutability) = (None, None);
        loop {
            if let Some(named) = Visibility::named(self.text) {
                self.once(&mut visibility, named, "visibility")?;
            } else if let Some(named) = mutability_named(self.text) {
                self.once(&mut mutability, named, "state mutability")?;
            } else if self.text == "override" {
                self.overrides()?;
            } else if self.at_name() {
                if !self.eat("virtual") {
                    callable.modifiers.push(self.invocation()?);
                }
            } else {
                break;
            }
        }
        callable.visibility = visibility.unwrap_or(callable.visibility);
        callable.mutability = mutability.unwrap_or_default();
        callable.outputs = self.returns()?;
        if self.kind == Kind::Body {
            callable.body = Some(self.take().span);
        } else if !self.eat(";") {
            return Err(self.expected("`{` or `;`"));
        }
        Ok(Item::Callable(callable))
    }

    /// Takes an attribute. Early compilers let one be repeated, but never contradicted.
    fn once<T: PartialEq>(&mut self, slot: &mut Option<T>, value: T, what: &str) -> Result<()> {
        let word = self.take();
        if slot.as_ref().is_some_and(|earlier| *earlier != value) {
            return Err(word
                .span
                .fault(format!("the {what} has already been given")));
        }
        *slot = Some(value);
        Ok(())
    }
}
