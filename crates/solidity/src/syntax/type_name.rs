//! Types as they are written, and variables of them.

use super::parser::Parser;
use super::{DataLocation, TypeName, Variable};
use crate::error::Result;
use crate::program::Ty;

impl<'a> Parser<'a, '_> {
    pub(super) fn type_name(&mut self) -> Result<TypeName<'a>> {
        self.enter(1)?;
        let mut ty = match self.text {
            "mapping" => self.mapping()?,
            "function" => TypeName::Function(Box::new(self.function_type()?)),
            "var" => TypeName::Inferred(self.take().span),
            _ => match self.elementary() {
                Some(ty) => TypeName::Elementary(ty),
                None if self.at_name() => TypeName::Named(self.path()?),
                None => return Err(self.expected("a type")),
            },
        };
        let mut levels = 1;
        while self.eat("[") {
            self.enter(1)?;
            levels += 1;
            let length = if self.text == "]" {
                None
            } else {
                Some(Box::new(self.expression()?))
            };
            self.expect("]")?;
            ty = TypeName::Array(Box::new(ty), length);
        }
        self.leave(levels);
        Ok(ty)
    }

    pub(super) fn elementary(&mut self) -> Option<Ty> {
        let ty = Ty::elementary(self.text)?;
        self.take();
        Some(if ty == Ty::Address && self.eat("payable") {
            Ty::Payable
        } else {
            ty
        })
    }

    fn mapping(&mut self) -> Result<TypeName<'a>> {
        self.take();
        self.expect("(")?;
        let start = self.span();
        let key = self.variable()?;
        if !matches!(key.ty, TypeName::Elementary(_) | TypeName::Named(_)) {
            let message = "a mapping's key cannot be an array, a mapping or a function";
            return Err(self.since(start).fault(message));
        }
        self.expect("=>")?;
        let value = self.variable()?;
        self.expect(")")?;
        Ok(TypeName::Mapping(Box::new([key, value])))
    }

    /// A type, any location or `indexed`, and any name.
    pub(super) fn variable(&mut self) -> Result<Variable<'a>> {
        let ty = self.type_name()?;
        let (mut location, mut is_indexed) = (None, false);
        loop {
            match self.text {
                "indexed" if !is_indexed => is_indexed = true,
                _ if location.is_some() => break,
                "memory" => location = Some(DataLocation::Memory),
                "storage" => location = Some(DataLocation::Storage),
                "calldata" if !self.calldata_is_name(&ty) => {
                    location = Some(DataLocation::Calldata)
                }
                _ => break,
            }
            self.take();
        }
        let name = self.optional_name();
        Ok(Variable {
            ty,
            name,
            location,
            is_indexed,
        })
    }

    pub(super) fn named_variable(&mut self) -> Result<Variable<'a>> {
        let variable = self.variable()?;
        if variable.name.text.is_empty() {
            return Err(self.expected("a name"));
        }
        Ok(variable)
    }

    /// `calldata` became a keyword in 0.5, and was a common name for `bytes` until then.
    fn calldata_is_name(&self, ty: &TypeName<'_>) -> bool {
        match self.peek(1) {
            ";" | "=" => true,
            "," | ")" => {
                matches!(ty, TypeName::Elementary(ty) if !ty.is_reference())
                    || self.file.is_compiled_before(5, 0)
            }
            _ => false,
        }
    }
}
