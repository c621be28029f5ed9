//! Contracts, and the declarations in and around them.

use super::parser::Parser;
use super::{
    Attached, Contract, Declaration, Invocation, Item, Name, Role, StateVariable, StorageClass,
    TypeName, Unit, Using, Visibility,
};
use crate::ContractKind;
use crate::error::Result;
use crate::lexer::Kind;
use crate::sources::File;

/// Parses a file, stepping over the bodies of its functions and modifiers.
pub(crate) fn declarations(file: &File) -> Result<Unit<'_>> {
    let mut parser = Parser::new(file, &file.tokens, 0);
    let mut unit = Unit::default();
    while parser.kind != Kind::End {
        match parser.text {
            // These were read with the file.
            "pragma" | "import" => while parser.kind != Kind::End && parser.take().text != ";" {},
            "abstract" | "contract" | "interface" | "library" => {
                parser.contract(&mut unit.declarations)?;
            }
            "using" => unit.usings.push(parser.using()?),
            _ => unit.declarations.push(parser.declaration(None)?),
        }
    }
    Ok(unit)
}

impl<'a> Parser<'a, '_> {
    fn contract(&mut self, declarations: &mut Vec<Declaration<'a>>) -> Result<()> {
        let lead = self.lead();
        let kind = match self.take().text {
            "interface" => ContractKind::Interface,
            "library" => ContractKind::Library,
            "abstract" => self.expect("contract").map(|()| ContractKind::Abstract)?,
            _ => ContractKind::Contract,
        };
        let name = self.name()?;
        let mut contract = Contract {
            kind,
            bases: Vec::new(),
            layout_base: None,
            usings: Vec::new(),
            member_count: 0,
        };
        loop {
            if contract.bases.is_empty() && self.eat("is") {
                contract.bases.push(self.invocation()?);
                while self.eat(",") {
                    contract.bases.push(self.invocation()?);
                }
            } else if contract.layout_base.is_none() && self.eat("layout") {
                self.expect("at")?;
                contract.layout_base = Some(Box::new(self.expression()?));
            } else {
                break;
            }
        }
        self.expect("{")?;
        let start = declarations.len();
        while !self.eat("}") {
            match self.text {
                "using" => contract.usings.push(self.using()?),
                "" | "contract" | "interface" | "library" | "import" | "pragma" => {
                    return Err(self.expected(&format!("the `}}` that closes `{}`", name.text)));
                }
                _ => declarations.push(self.declaration(Some(name.text))?),
            }
        }
        contract.member_count = declarations.len() - start;
        let item = Item::Contract(contract);
        declarations.insert(start, Declaration { name, lead, item });
        Ok(())
    }

    pub(super) fn invocation(&mut self) -> Result<Invocation<'a>> {
        let path = self.path()?;
        let arguments = match self.text {
            "(" => self.arguments()?.values,
            _ => Vec::new(),
        };
        Ok(Invocation { path, arguments })
    }

    fn using(&mut self) -> Result<Using<'a>> {
        self.take();
        let one = |parser: &mut Self| {
            let path = parser.path()?;
            let operator = parser.eat("as").then(|| parser.take().text);
            Ok(Attached { path, operator })
        };
        let attached = match self.text {
            "{" => self.list(["{", "}"], one)?,
            _ => vec![one(self)?],
        };
        self.expect("for")?;
        let target = if self.eat("*") {
            None
        } else {
            Some(self.type_name()?)
        };
        let is_global = self.eat("global");
        self.expect(";")?;
        Ok(Using {
            attached,
            target,
            is_global,
        })
    }

    /// Anything but a contract. `contract` names the one that it is in.
    fn declaration(&mut self, contract: Option<&str>) -> Result<Declaration<'a>> {
        let lead = self.lead();
        let is_special = contract.is_some() && self.peek(1) == "(";
        let (name, item) = match self.text {
            "function" if self.peek(1) != "(" => self.function(contract)?,
            "function" if is_special && !self.at_function_variable() => {
                self.special(Role::Fallback)?
            }
            "constructor" if is_special => self.special(Role::Constructor)?,
            "fallback" if is_special => self.special(Role::Fallback)?,
            "receive" if is_special => self.special(Role::Receive)?,
            "modifier" if contract.is_some() => self.modifier()?,
            "event" => self.signal(Role::Event)?,
            "error" if self.peek(2) == "(" => self.signal(Role::Error)?,
            "struct" => self.structure()?,
            "enum" => {
                self.take();
                let name = self.name()?;
                let members = self.list(["{", "}"], |parser| Ok(parser.name()?.text))?;
                (name, Item::Enum(members))
            }
            "type" if self.peek(2) == "is" => self.value_type()?,
            "function" | "mapping" => self.state_variable(contract.is_some())?,
            _ if self.at_name() => self.state_variable(contract.is_some())?,
            _ => return Err(self.expected("a declaration")),
        };
        Ok(Declaration { name, lead, item })
    }

    /// Whether `function (` begins a variable's type, and not a fallback function of before 0.6.
    fn at_function_variable(&self) -> bool {
        Parser::new(self.file, self.tokens, self.position)
            .state_variable(true)
            .is_ok()
    }

    fn structure(&mut self) -> Result<(Name<'a>, Item<'a>)> {
        self.take();
        let name = self.name()?;
        self.expect("{")?;
        let mut members = Vec::new();
        while !self.eat("}") {
            members.push(self.named_variable()?);
            self.expect(";")?;
        }
        Ok((name, Item::Struct(members)))
    }

    fn value_type(&mut self) -> Result<(Name<'a>, Item<'a>)> {
        self.take();
        let name = self.name()?;
        self.take();
        let start = self.span();
        let TypeName::Elementary(ty) = self.type_name()? else {
            return Err(self
                .since(start)
                .fault("expected an elementary type, such as `uint256`"));
        };
        self.expect(";")?;
        Ok((name, Item::ValueType(ty)))
    }

    fn state_variable(&mut self, is_in_contract: bool) -> Result<(Name<'a>, Item<'a>)> {
        let start = self.span();
        let ty = self.type_name()?;
        let (mut visibility, mut residence) = (None, StorageClass::Storage);
        // The last word is the name, even if a later version made a keyword of it.
        while !matches!(self.peek(1), ";" | "=") {
            match self.text {
                "constant" => residence = StorageClass::Constant,
                "immutable" => residence = StorageClass::Immutable,
                "transient" => residence = StorageClass::Transient,
                "override" => {
                    self.overrides()?;
                    continue;
                }
                word => match Visibility::named(word) {
                    Some(named) if visibility.is_none() && named != Visibility::External => {
                        visibility = Some(named);
                    }
                    _ => break,
                },
            }
            self.take();
        }
        let name = self.name()?;
        let value = if self.eat("=") {
            Some(Box::new(self.expression()?))
        } else {
            None
        };
        self.expect(";")?;
        if !is_in_contract && residence != StorageClass::Constant {
            return Err(self
                .since(start)
                .fault("a variable outside a contract must be `constant`"));
        }
        let visibility = visibility.unwrap_or(Visibility::Internal);
        Ok((
            name,
            Item::Variable(StateVariable {
                ty,
                visibility,
                residence,
                value,
            }),
        ))
    }
}
