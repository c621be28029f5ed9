//! One declaration as an entry of the ABI.

use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use abide_abi::{Constructor, CustomError, Event, Fragment, Function, Mutability, Param, Type};
use abide_primitives::Selector;

use crate::error::{Fault, Result};
use crate::program::{Id, Parameter, Program, Ty};
use crate::syntax::{DataLocation, Role};

/// The codec's limit on the nesting of types.
const MAX_TYPE_DEPTH: usize = 64;
/// A few structs that each hold the next one twice would otherwise fill all memory.
const MAX_COMPONENTS: usize = 100_000;
/// So would many functions that each take such a struct.
const MAX_TOTAL_COMPONENTS: usize = 1_000_000;

#[derive(Debug)]
pub(crate) struct Entry {
    /// A library's function that takes a struct has the struct's name in place of its members, as
    /// its selector is made from that.
    pub(crate) fragment: Fragment,
    /// What solc lists, if that differs.
    expanded: Option<Fragment>,
    /// Since 0.5.6, solc leaves out the functions of a library that only `delegatecall` can use.
    pub(crate) is_listed: bool,
    json: OnceLock<String>,
}

impl Entry {
    pub(crate) fn signature(&self) -> &str {
        self.fragment.signature().unwrap_or("constructor")
    }

    pub(crate) fn selector(&self) -> Option<Selector> {
        match &self.fragment {
            Fragment::Function(function) => Some(function.selector()),
            _ => None,
        }
    }

    pub(crate) fn json(&self) -> &str {
        self.json.get_or_init(|| {
            let fragment = self.expanded.as_ref().unwrap_or(&self.fragment);
            serde_json::to_string(fragment).unwrap_or_default()
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Naming {
    /// Every type as the ABI encodes it.
    Encoded,
    /// In a library's ABI, enums and contracts keep their names.
    LibraryAbi,
    /// In a library's signatures, so do structs.
    LibrarySignature,
}

impl Program<'_> {
    pub(crate) fn entry(&self, id: Id) -> Result<&Entry> {
        let entry = self
            .node(id)
            .entry
            .get_or_init(|| self.make_entry(id).map(Box::new));
        entry.as_deref().map_err(Clone::clone)
    }

    fn make_entry(&self, id: Id) -> Result<Entry> {
        let is_in_library = self
            .node(id)
            .parent
            .is_some_and(|parent| self.is_library(parent));
        let (mut expanded, mut is_listed, mut naming) = (None, true, Naming::Encoded);
        if is_in_library && self.is_exposed(id) {
            let signature = self.signature(id)?;
            let mut parameters = signature.inputs.iter().chain(&signature.outputs);
            is_listed = self.file(id).is_compiled_before(5, 6)
                || self
                    .callable(id)
                    .is_none_or(|function| function.mutability.is_read())
                    && parameters
                        .all(|parameter| parameter.typed.location != DataLocation::Storage);
            expanded = is_listed
                .then(|| self.fragment(id, Naming::LibraryAbi))
                .transpose()?;
            naming = Naming::LibrarySignature;
        }
        Ok(Entry {
            fragment: self.fragment(id, naming)?,
            expanded,
            is_listed,
            json: OnceLock::new(),
        })
    }

    fn fragment(&self, id: Id, naming: Naming) -> Result<Fragment> {
        let (name, signature) = (self.name(id), self.signature(id)?);
        let mut encoder = Encoder {
            program: self,
            id,
            naming,
            components: 0,
        };
        let inputs = encoder.params(&signature.inputs, 0)?;
        // Outputs are no part of a selector, so they can be given in the form that decodes.
        let is_stored = |output: &Parameter<'_>| output.typed.location == DataLocation::Storage;
        if naming == Naming::LibrarySignature && !signature.outputs.iter().any(is_stored) {
            encoder.naming = Naming::Encoded;
        }
        let outputs = encoder.params(&signature.outputs, 0)?;
        let Some(callable) = self.callable(id) else {
            return Ok(Fragment::Function(Function::new(
                name,
                inputs,
                outputs,
                Mutability::View,
            )));
        };
        let mutability = callable.mutability;
        Ok(match callable.role {
            Role::Constructor => Fragment::Constructor(Constructor::new(inputs, mutability)),
            Role::Error => Fragment::Error(CustomError::new(name, inputs)),
            Role::Event => Fragment::Event(Event::new(name, inputs, callable.is_anonymous)),
            Role::Fallback => Fragment::Fallback(mutability),
            Role::Receive => Fragment::Receive,
            Role::Function | Role::Modifier => {
                Fragment::Function(Function::new(name, inputs, outputs, mutability))
            }
        })
    }
}

struct Encoder<'p, 'a> {
    program: &'p Program<'a>,
    id: Id,
    naming: Naming,
    components: usize,
}

impl Encoder<'_, '_> {
    fn params(&mut self, parameters: &[Parameter<'_>], depth: usize) -> Result<Vec<Param>> {
        self.components += parameters.len();
        if self.components > MAX_COMPONENTS {
            return Err(self.refusal(&format!(
                "has more components than the limit of {MAX_COMPONENTS}"
            )));
        }
        let in_all = &self.program.components;
        if in_all.fetch_add(parameters.len(), Ordering::Relaxed) > MAX_TOTAL_COMPONENTS {
            return Err(self.refusal(&format!(
                "takes the components of all parameters past the limit of {MAX_TOTAL_COMPONENTS}"
            )));
        }
        let mut params = Vec::with_capacity(parameters.len());
        for Parameter {
            name,
            typed,
            is_indexed,
        } in parameters
        {
            let ty = if self.naming != Naming::Encoded && typed.location == DataLocation::Storage {
                Type::Opaque(self.program.canonical_name(&typed.ty) + " storage")
            } else {
                self.encoded(&typed.ty, depth)?
            };
            let param = self
                .param(name, ty, &typed.ty)
                .with_indexed(*is_indexed)
                .with_internal_type(self.program.label(&typed.ty));
            params.push(match self.program.enum_members(&typed.ty) {
                Some(members) => param.with_enum_members(members),
                None => param,
            });
        }
        Ok(params)
    }

    /// A parameter that a library's signature has by name is still encoded as any other is.
    fn param(&mut self, name: &str, spelt: Type, ty: &Ty) -> Param {
        let is_named =
            matches!(spelt.innermost(), Type::Opaque(name) if !name.ends_with(" storage"));
        if self.naming != Naming::LibrarySignature || !is_named {
            return Param::new(name, spelt);
        }
        self.naming = Naming::Encoded;
        let encoded = self.encoded(ty, 0);
        self.naming = Naming::LibrarySignature;
        match encoded {
            Ok(encoded) => Param::new(name, encoded).with_library_type(spelt.to_string()),
            Err(_) => Param::new(name, spelt),
        }
    }

    fn encoded(&mut self, ty: &Ty, depth: usize) -> Result<Type> {
        let program = self.program;
        if depth > MAX_TYPE_DEPTH {
            return Err(self.refusal(&format!(
                "has a type that is recursive, or is nested deeper than the limit of {MAX_TYPE_DEPTH}"
            )));
        }
        let unencodable = match (ty, self.naming) {
            (Ty::Struct(_), Naming::LibrarySignature)
            | (Ty::Enum(_) | Ty::Contract(_), Naming::LibraryAbi | Naming::LibrarySignature) => {
                return Ok(Type::Opaque(program.canonical_name(ty)));
            }
            (Ty::Struct(id), _) => {
                return self
                    .params(&program.signature(*id)?.inputs, depth + 1)
                    .map(Type::Tuple);
            }
            (Ty::Array(array), _) => {
                let item = Box::new(self.encoded(&array.0, depth + 1)?);
                match array.1.map(usize::try_from) {
                    None => return Ok(Type::Array(item)),
                    Some(Ok(length)) => return Ok(Type::FixedArray(item, length)),
                    Some(Err(_)) => ty,
                }
            }
            (Ty::Function(function), _) if !function.is_external => ty,
            _ => match program.underlying(ty).as_abi() {
                Some(ty) => return Ok(ty),
                None => ty,
            },
        };
        Err(self.refusal(&format!(
            "has a `{}`, which the ABI cannot encode",
            program.label(unencodable)
        )))
    }

    fn refusal(&self, reason: &str) -> Fault {
        self.program
            .span(self.id)
            .fault(format!("`{}` {reason}", self.program.name(self.id)))
    }
}
