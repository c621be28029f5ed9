//! The three ways in which solc writes a type.

use abide_abi::Mutability;

use crate::program::{Id, Program, Ty, Typed};
use crate::syntax::DataLocation;

impl Program<'_> {
    /// `Shop.Order` for a type declared in a contract, and else its bare name.
    fn qualified_name(&self, id: Id) -> String {
        match self.node(id).parent {
            Some(contract) => [self.name(contract), ".", self.name(id)].concat(),
            None => self.name(id).to_owned(),
        }
    }

    fn compound(&self, ty: &Ty, part: fn(&Self, &Ty) -> String) -> String {
        match ty {
            Ty::Array(array) => match &**array {
                (item, Some(length)) => format!("{}[{length}]", part(self, item)),
                (item, None) => part(self, item) + "[]",
            },
            Ty::Mapping(pair) => format!(
                "mapping({} => {})",
                part(self, &pair[0]),
                part(self, &pair[1])
            ),
            Ty::Struct(id) | Ty::Enum(id) | Ty::Contract(id) | Ty::Wrapped(id) => {
                self.qualified_name(*id)
            }
            _ => ty.as_abi().map(|ty| ty.to_string()).unwrap_or_default(),
        }
    }

    /// As in the signature of a library's function: `Shop.Order[]`.
    pub(crate) fn canonical_name(&self, ty: &Ty) -> String {
        self.compound(ty, Self::canonical_name)
    }

    /// As in an ABI's `internalType` and a layout's `label`: `struct Shop.Order[]`.
    pub(super) fn label(&self, ty: &Ty) -> String {
        match ty {
            Ty::Payable => "address payable".to_owned(),
            Ty::Struct(id) => ["struct ", &self.qualified_name(*id)].concat(),
            Ty::Enum(id) => ["enum ", &self.qualified_name(*id)].concat(),
            Ty::Contract(id) => ["contract ", self.name(*id)].concat(),
            Ty::Function(function) => {
                let list = |types| joined(types, |typed| self.label(&typed.ty));
                let mut label = format!("function ({})", list(&function.inputs));
                if function.mutability != Mutability::NonPayable {
                    label = format!("{label} {}", function.mutability);
                }
                if function.is_external {
                    label.push_str(" external");
                }
                if !function.outputs.is_empty() {
                    label = format!("{label} returns ({})", list(&function.outputs));
                }
                label
            }
            _ => self.compound(ty, Self::label),
        }
    }

    /// As a key in a layout's table of types: `t_array(t_struct(Order)7_storage)dyn_storage`.
    pub(super) fn type_id(&self, ty: &Ty, location: DataLocation) -> String {
        let place = match location {
            DataLocation::Storage => "storage",
            DataLocation::Memory => "memory_ptr",
            DataLocation::Calldata => "calldata_ptr",
        };
        let named = |kind, id| format!("t_{kind}({}){}", self.name(id), self.ast_id(self.span(id)));
        match ty {
            Ty::Payable => "t_address_payable".to_owned(),
            Ty::Bytes => format!("t_bytes_{place}"),
            Ty::String => format!("t_string_{place}"),
            Ty::Struct(id) => format!("{}_{place}", named("struct", *id)),
            Ty::Enum(id) => named("enum", *id),
            Ty::Contract(id) => named("contract", *id),
            Ty::Wrapped(id) => named("userDefinedValueType", *id),
            Ty::Array(array) => {
                let length = array
                    .1
                    .map_or("dyn".to_owned(), |length| length.to_string());
                format!(
                    "t_array({}){length}_{place}",
                    self.type_id(&array.0, location)
                )
            }
            Ty::Mapping(pair) => format!(
                "t_mapping({},{})",
                self.type_id(&pair[0], DataLocation::Memory),
                self.type_id(&pair[1], DataLocation::Storage)
            ),
            Ty::Function(function) => {
                let list = |types| joined(types, |typed| self.type_id(&typed.ty, typed.location));
                format!(
                    "t_function_{}_{}({})returns({})",
                    if function.is_external {
                        "external"
                    } else {
                        "internal"
                    },
                    function.mutability,
                    list(&function.inputs),
                    list(&function.outputs)
                )
            }
            _ => format!("t_{}", self.canonical_name(ty)),
        }
    }

    /// A number for the declaration whose name is here, which no other in the program has.
    pub(super) fn ast_id(&self, name: crate::error::Span) -> u64 {
        u64::from(name.start) * self.modules.len() as u64 + u64::from(name.file)
    }
}

fn joined(types: &[Typed], spell: impl Fn(&Typed) -> String) -> String {
    types.iter().map(spell).collect::<Vec<_>>().join(",")
}
