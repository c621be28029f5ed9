//! The types that declarations take, give and hold.

use std::sync::Arc;

use super::{FunctionTy, Id, Program, Scope, Ty, Typed};
use crate::error::Result;
use crate::syntax::{DataLocation, Item, TypeName, Variable, Visibility};

/// The parameters of anything callable or of a variable's getter. A struct's inputs are its members.
#[derive(Debug, Default)]
pub(crate) struct Signature<'a> {
    pub(crate) inputs: Vec<Parameter<'a>>,
    pub(crate) outputs: Vec<Parameter<'a>>,
    /// A variable's own type.
    pub(crate) held: Option<Ty>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter<'a> {
    pub(crate) name: &'a str,
    pub(crate) typed: Typed,
    pub(crate) is_indexed: bool,
}

impl<'a> Parameter<'a> {
    /// What an override must keep: the type, and whether it is in storage.
    pub(crate) fn shape(&self) -> (&Ty, bool) {
        (&self.typed.ty, self.typed.location == DataLocation::Storage)
    }

    fn new(name: &'a str, ty: Ty) -> Self {
        Self {
            name,
            typed: ty.in_memory(),
            is_indexed: false,
        }
    }
}

impl<'a> Program<'a> {
    pub(crate) fn signature(&self, id: Id) -> Result<&Signature<'a>> {
        let signature = self
            .node(id)
            .signature
            .get_or_init(|| self.resolve_signature(id).map(Box::new));
        signature.as_deref().map_err(Clone::clone)
    }

    fn resolve_signature(&self, id: Id) -> Result<Signature<'a>> {
        let scope = self.scope(id);
        let list = |variables: &[Variable<'a>]| -> Result<Vec<Parameter<'a>>> {
            let mut parameters = Vec::with_capacity(variables.len());
            for variable in variables {
                parameters.push(Parameter {
                    name: variable.name.text,
                    typed: self.typed(scope, variable)?,
                    is_indexed: variable.is_indexed,
                });
            }
            Ok(parameters)
        };
        let mut signature = Signature::default();
        match self.item(id) {
            Item::Callable(callable) => {
                signature.inputs = list(&callable.inputs)?;
                signature.outputs = list(&callable.outputs)?;
            }
            Item::Struct(members) => signature.inputs = list(members)?,
            Item::Variable(variable) => {
                let ty = self.ty(scope, &variable.ty)?;
                if variable.visibility == Visibility::Public {
                    signature = self.getter(&variable.ty, &ty)?;
                }
                signature.held = Some(ty);
            }
            _ => {}
        }
        Ok(signature)
    }

    /// A getter takes a key or index for each level, and leaves a struct's arrays and mappings out.
    fn getter(&self, mut written: &TypeName<'a>, mut ty: &Ty) -> Result<Signature<'a>> {
        let mut getter = Signature::default();
        let mut output_name = "";
        loop {
            (written, ty) = match (written, ty) {
                (TypeName::Mapping(variables), Ty::Mapping(types)) => {
                    let ([key, value], [key_type, value_type]) = (&**variables, &**types);
                    getter
                        .inputs
                        .push(Parameter::new(key.name.text, key_type.clone()));
                    output_name = value.name.text;
                    (&value.ty, value_type)
                }
                (TypeName::Array(item, _), Ty::Array(array)) => {
                    getter.inputs.push(Parameter::new("", Ty::UINT));
                    (&**item, &array.0)
                }
                _ => break,
            };
        }
        getter.outputs = match ty {
            Ty::Struct(id) => {
                let members = self.signature(*id)?.inputs.iter();
                members
                    .filter(|member| !matches!(member.typed.ty, Ty::Array(_) | Ty::Mapping(_)))
                    .cloned()
                    .collect()
            }
            ty => vec![Parameter::new(output_name, ty.clone())],
        };
        Ok(getter)
    }

    pub(crate) fn typed(&self, scope: Scope, variable: &Variable<'a>) -> Result<Typed> {
        Ok(self
            .ty(scope, &variable.ty)?
            .at(variable.location.unwrap_or(DataLocation::Memory)))
    }

    pub(crate) fn ty(&self, scope: Scope, written: &TypeName<'a>) -> Result<Ty> {
        match written {
            TypeName::Elementary(ty) => Ok(ty.clone()),
            TypeName::Named(path) => self
                .resolve(scope, path, "type", |id| self.is_type(id))
                .map(|id| self.declared_type(id)),
            TypeName::Array(item, length) => {
                let length = length
                    .as_ref()
                    .map(|length| self.integer_constant(scope, length));
                Ok(Ty::array(self.ty(scope, item)?, length.transpose()?))
            }
            TypeName::Mapping(variables) => {
                let [key, value] = &**variables;
                Ok(Ty::Mapping(Arc::new([
                    self.ty(scope, &key.ty)?,
                    self.ty(scope, &value.ty)?,
                ])))
            }
            TypeName::Function(function) => {
                let mut lists = [Vec::new(), Vec::new()];
                for (list, variables) in lists.iter_mut().zip([&function.inputs, &function.outputs])
                {
                    for variable in variables {
                        list.push(self.typed(scope, variable)?);
                    }
                }
                let [inputs, outputs] = lists;
                Ok(Ty::Function(Arc::new(FunctionTy {
                    inputs,
                    outputs,
                    is_external: function.visibility == Visibility::External,
                    mutability: function.mutability,
                })))
            }
            TypeName::Inferred(span) => Err(span.fault("`var` can declare only a local variable")),
        }
    }

    /// The type that a struct, enum, value type or contract declares.
    pub(crate) fn declared_type(&self, id: Id) -> Ty {
        match self.item(id) {
            Item::Struct(_) => Ty::Struct(id),
            Item::Enum(_) => Ty::Enum(id),
            Item::ValueType(_) => Ty::Wrapped(id),
            _ => Ty::Contract(id),
        }
    }

    /// The elementary type that an enum, contract or value type is encoded as, or else the type itself.
    pub(crate) fn underlying(&self, ty: &Ty) -> Ty {
        let (Ty::Enum(id) | Ty::Wrapped(id) | Ty::Contract(id)) = ty else {
            return ty.clone();
        };
        match self.item(*id) {
            // Before 0.8 an enum could have more members than a byte can count.
            Item::Enum(members) if members.len() > 256 => Ty::uint(16),
            Item::Enum(_) => Ty::uint(8),
            Item::ValueType(underlying) => underlying.clone(),
            _ => Ty::Address,
        }
    }

    /// The members' names, if this is an enum or an array of one.
    pub(crate) fn enum_members(&self, mut ty: &Ty) -> Option<Vec<String>> {
        while let Ty::Array(array) = ty {
            ty = &array.0;
        }
        let Ty::Enum(id) = ty else { return None };
        let Item::Enum(members) = self.item(*id) else {
            return None;
        };
        Some(members.iter().map(|&member| member.to_owned()).collect())
    }
}
