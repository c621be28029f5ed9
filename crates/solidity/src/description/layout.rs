//! Where state variables are kept.

use std::collections::BTreeMap;

use abide_abi::{StorageKind, StorageLayout, StorageNamespace, StorageType, StorageVariable};
use abide_primitives::U256;
use rustc_hash::FxHashMap;

use crate::error::{Fault, MAX_DEPTH, Result, Span};
use crate::program::{Id, Program, Scope, Ty};
use crate::syntax::{DataLocation, Item, Name, StorageClass};

const WORD: u8 = 32;

/// The room that a value takes: part of a slot, or whole ones.
#[derive(Clone, Copy)]
enum Size {
    Bytes(u8),
    Slots(U256),
}

/// A slot, and the bytes of it that are taken.
#[derive(Clone, Copy, Default)]
struct Cursor {
    slot: U256,
    offset: u8,
}

impl Cursor {
    /// Makes room for a value and gives its place, or nothing if storage ends first.
    fn place(&mut self, size: Size) -> Option<Self> {
        if !matches!(size, Size::Bytes(bytes) if self.offset + bytes <= WORD) {
            *self = Self {
                slot: self.end()?,
                offset: 0,
            };
        }
        let place = *self;
        match size {
            Size::Bytes(bytes) => self.offset += bytes,
            Size::Slots(slots) => self.slot = self.slot.checked_add(slots)?,
        }
        Some(place)
    }

    fn end(self) -> Option<U256> {
        self.slot.checked_add(U256::from(self.offset > 0))
    }
}

impl<'a> Program<'a> {
    /// The layout of the variables that are kept in storage, or in transient storage.
    pub(crate) fn layout(&self, contract: Id, residence: StorageClass) -> Result<StorageLayout> {
        let mut start = Cursor::default();
        let base = self
            .contract(contract)
            .and_then(|contract| contract.layout_base.as_ref());
        if let Some(base) = base.filter(|_| residence == StorageClass::Storage) {
            let scope = Scope {
                contract: Some(contract),
                ..self.scope(contract)
            };
            start.slot = self.integer_constant(scope, base)?;
        }
        let (mut variables, mut tags) = (Vec::new(), Vec::new());
        for id in self
            .linearisation(contract)
            .iter()
            .rev()
            .flat_map(|&base| self.members(base))
        {
            if matches!(self.item(id), Item::Variable(variable) if variable.residence == residence)
            {
                let name = self.node(id).declaration.name;
                if let Some(ty) = &self.signature(id)?.held {
                    variables.push((name, ty));
                    tags.push(self.tags(id));
                }
            }
        }
        let mut planner = Planner::new(self, contract);
        let placed = planner.place(&variables, start)?.into_iter().zip(tags);
        let annotated = placed.map(|(variable, tags)| {
            let text = |name| tags.named(name).next().map(|tag| tag.text.trim());
            variable.with_former(
                text("custom:oz-renamed-from").and_then(|text| text.split_whitespace().next()),
                text("custom:oz-retyped-from").and_then(|text| text.lines().next()),
            )
        });
        planner.layout(annotated.collect())
    }

    /// The layouts of a contract's ERC-7201 namespaces.
    pub(crate) fn namespaces(&self, contract: Id) -> Result<Vec<StorageNamespace>> {
        let namespaces = self
            .namespace_structs(contract)
            .into_iter()
            .map(|(id, name)| {
                let mut planner = Planner::new(self, contract);
                let members = planner.place(&self.fields(id)?, Cursor::default())?;
                Ok(StorageNamespace::erc7201(name, planner.layout(members)?))
            });
        namespaces.collect()
    }

    fn fields(&self, id: Id) -> Result<Vec<(Name<'a>, &Ty)>> {
        let Item::Struct(members) = self.item(id) else {
            return Ok(Vec::new());
        };
        let types = self
            .signature(id)?
            .inputs
            .iter()
            .map(|member| &member.typed.ty);
        Ok(members
            .iter()
            .map(|member| member.name)
            .zip(types)
            .collect())
    }
}

struct Planner<'p, 'a> {
    program: &'p Program<'a>,
    /// The contract, as `path:Name`.
    owner: String,
    struct_slots: FxHashMap<Id, U256>,
    /// The types that are mentioned and not yet described, each with a variable that has it.
    mentioned: Vec<(String, &'p Ty, Span)>,
}

impl<'p, 'a> Planner<'p, 'a> {
    fn new(program: &'p Program<'a>, contract: Id) -> Self {
        Self {
            program,
            owner: format!(
                "{}:{}",
                program.file(contract).origin.name,
                program.name(contract)
            ),
            struct_slots: FxHashMap::default(),
            mentioned: Vec::new(),
        }
    }

    fn layout(mut self, variables: Vec<StorageVariable>) -> Result<StorageLayout> {
        let mut types = BTreeMap::new();
        while let Some((id, ty, span)) = self.mentioned.pop() {
            if let std::collections::btree_map::Entry::Vacant(place) = types.entry(id) {
                place.insert(self.describe(ty, span)?);
            }
        }
        Ok(StorageLayout::new(variables, types))
    }

    fn place(
        &mut self,
        variables: &[(Name<'a>, &'p Ty)],
        mut cursor: Cursor,
    ) -> Result<Vec<StorageVariable>> {
        let mut placed = Vec::with_capacity(variables.len());
        for &(Name { text, span }, ty) in variables {
            let place = cursor
                .place(self.size(ty, span, 0)?)
                .ok_or_else(|| too_large(span))?;
            let type_id = self.mention(ty, DataLocation::Storage, span);
            let variable = StorageVariable::new(text, place.slot, place.offset, type_id);
            placed.push(
                variable
                    .with_contract(&self.owner)
                    .with_ast_id(self.program.ast_id(span)),
            );
        }
        Ok(placed)
    }

    fn mention(&mut self, ty: &'p Ty, location: DataLocation, span: Span) -> String {
        let id = self.program.type_id(ty, location);
        self.mentioned.push((id.clone(), ty, span));
        id
    }

    fn describe(&mut self, ty: &'p Ty, span: Span) -> Result<StorageType> {
        let program = self.program;
        let kind = match ty {
            Ty::Bytes | Ty::String => StorageKind::Bytes,
            Ty::Struct(id) => {
                StorageKind::Struct(self.place(&program.fields(*id)?, Cursor::default())?)
            }
            Ty::Array(array) => {
                let base = self.mention(&array.0, DataLocation::Storage, span);
                match array.1 {
                    Some(length) => StorageKind::FixedArray { base, length },
                    None => StorageKind::Array { base },
                }
            }
            Ty::Mapping(pair) => StorageKind::Mapping {
                key: self.mention(&pair[0], DataLocation::Memory, span),
                value: self.mention(&pair[1], DataLocation::Storage, span),
            },
            _ => StorageKind::Value,
        };
        let bytes = match self.size(ty, span, 0)? {
            Size::Bytes(bytes) => U256::from(bytes),
            Size::Slots(slots) => slots.saturating_mul(U256::from(WORD)),
        };
        let mut described = StorageType::new(program.label(ty), bytes, kind);
        if matches!(ty, Ty::Wrapped(_)) {
            let label = program.label(&program.underlying(ty));
            let underlying = StorageType::new(label, bytes, StorageKind::Value).abi_type();
            described = underlying
                .into_iter()
                .fold(described, StorageType::with_underlying);
        }
        Ok(
            match program
                .enum_members(ty)
                .filter(|_| matches!(ty, Ty::Enum(_)))
            {
                Some(members) => described.with_enum_members(members),
                None => described,
            },
        )
    }

    fn size(&mut self, ty: &Ty, span: Span, depth: usize) -> Result<Size> {
        if depth > MAX_DEPTH {
            return Err(span.fault(format!(
                "this type is recursive, or is nested deeper than the limit of {MAX_DEPTH}"
            )));
        }
        Ok(match self.program.underlying(ty) {
            Ty::Bool => Size::Bytes(1),
            Ty::Address | Ty::Payable => Size::Bytes(20),
            Ty::Integer { bits, .. } | Ty::Fixed { bits, .. } => Size::Bytes((bits / 8) as u8),
            Ty::FixedBytes(bytes) => Size::Bytes(bytes),
            Ty::Function(function) => Size::Bytes(if function.is_external { 24 } else { 8 }),
            Ty::Array(ref array) if let (item, Some(length)) = &**array => {
                let slots = match self.size(item, span, depth + 1)? {
                    Size::Bytes(bytes) => length.div_ceil(U256::from(WORD / bytes)),
                    Size::Slots(slots) => {
                        length.checked_mul(slots).ok_or_else(|| too_large(span))?
                    }
                };
                Size::Slots(slots.max(U256::ONE))
            }
            Ty::Struct(id) => Size::Slots(self.struct_slots(id, span, depth + 1)?),
            _ => Size::Slots(U256::ONE),
        })
    }

    fn struct_slots(&mut self, id: Id, span: Span, depth: usize) -> Result<U256> {
        if let Some(&slots) = self.struct_slots.get(&id) {
            return Ok(slots);
        }
        let mut cursor = Cursor::default();
        for (name, ty) in self.program.fields(id)? {
            cursor
                .place(self.size(ty, name.span, depth)?)
                .ok_or_else(|| too_large(span))?;
        }
        let slots = cursor.end().ok_or_else(|| too_large(span))?.max(U256::ONE);
        self.struct_slots.insert(id, slots);
        Ok(slots)
    }
}

fn too_large(span: Span) -> Fault {
    span.fault("this reaches past the end of storage")
}
