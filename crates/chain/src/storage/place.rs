//! Where a variable, or a part of one, lies.

use abide_abi::{Param, StorageKind, StorageLayout, StorageType, StorageVariable, Type, Value};
use abide_primitives::{U256, keccak256};

use super::{Result, StorageError};

const WORD: U256 = U256::from_limbs([32, 0, 0, 0]);

/// A variable, or a member, item or entry of one.
#[derive(Clone, Debug)]
pub struct Place<'a> {
    pub(super) path: String,
    pub(super) slot: U256,
    pub(super) offset: u8,
    pub(super) ty: &'a StorageType,
    /// Whether it is the length of the array or bytes of type `ty`, and not their content.
    pub(super) is_length: bool,
    layout: &'a StorageLayout,
}

impl<'a> Place<'a> {
    /// The path that leads to it.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The slot where it starts.
    pub fn slot(&self) -> U256 {
        self.slot
    }

    /// How many bytes lie below it in that slot.
    pub fn offset(&self) -> u8 {
        self.offset
    }

    /// Returns the variable's type as Solidity writes it.
    pub fn label(&self) -> &str {
        if self.is_length {
            "uint256"
        } else {
            self.ty.label()
        }
    }

    /// How many slots it takes in a row.
    #[cfg(feature = "evm")]
    pub(super) fn slots(&self) -> U256 {
        self.ty.size().div_ceil(WORD)
    }

    /// Where the items of a dynamic array, or long bytes, start.
    pub(super) fn data_slot(&self) -> U256 {
        match self.ty.is_vyper() {
            true => self.slot.wrapping_add(U256::ONE),
            false => keccak256(self.slot.to_be_bytes::<32>()).into(),
        }
    }

    pub(super) fn length(&self) -> Self {
        Self {
            path: format!("{}.length", self.path),
            is_length: true,
            ..*self
        }
    }

    pub(super) fn member(&self, member: &StorageVariable) -> Result<Self> {
        let path = format!("{}.{}", self.path, member.name());
        Self::at(
            self.layout,
            path,
            self.slot.wrapping_add(member.slot()),
            member.offset(),
            member.type_id(),
        )
    }

    /// Items of up to 16 bytes share slots, and larger ones each start their own.
    pub(super) fn item(&self, base: &str, index: U256) -> Result<Self> {
        let (start, (per_slot, slots)) = (self.first_item_slot(), self.packing(base)?);
        let slot = start.wrapping_add((index / per_slot).wrapping_mul(slots));
        let offset = (index % per_slot) * find(self.layout, base)?.size();
        Self::at(
            self.layout,
            format!("{}[{index}]", self.path),
            slot,
            offset.saturating_to(),
            base,
        )
    }

    /// The items that have a part in `slot`, whatever the array's length.
    #[cfg(feature = "evm")]
    pub(super) fn items_at(
        &self,
        base: &str,
        slot: U256,
    ) -> Result<impl Iterator<Item = U256> + use<>> {
        let (per_slot, slots) = self.packing(base)?;
        let first = (slot.wrapping_sub(self.first_item_slot()) / slots).saturating_mul(per_slot);
        Ok((0..per_slot.saturating_to::<u8>())
            .map(move |next| first.saturating_add(U256::from(next))))
    }

    /// The entry under a key, given as its text and as the bytes that are hashed.
    pub(super) fn entry(&self, value: &str, key: &str, hashed: &[u8]) -> Result<Self> {
        let own = self.slot.to_be_bytes::<32>();
        let slot = keccak256(match self.ty.is_vyper() {
            true if self.has_string_keys() => [own, keccak256(hashed).0].concat(),
            true => [&own, hashed].concat(),
            false => [hashed, &own].concat(),
        });
        Self::at(
            self.layout,
            format!("{}[{key}]", self.path),
            slot.into(),
            0,
            value,
        )
    }

    /// Whether it is a mapping whose keys are strings or bytes.
    pub(super) fn has_string_keys(&self) -> bool {
        let StorageKind::Mapping { key, .. } = self.ty.kind() else {
            return false;
        };
        self.layout
            .ty(key)
            .is_some_and(|key| *key.kind() == StorageKind::Bytes)
    }

    /// A mapping's key as a parameter. Where its type is not known, it is the word that is hashed.
    pub(super) fn key(&self, key: &str) -> Result<Param> {
        let ty = find(self.layout, key)?;
        Ok(param(ty).unwrap_or_else(|| Type::FixedBytes(32).into()))
    }

    fn at(
        layout: &'a StorageLayout,
        path: String,
        slot: U256,
        offset: u8,
        ty: &str,
    ) -> Result<Self> {
        Ok(Self {
            path,
            slot,
            offset,
            ty: find(layout, ty)?,
            is_length: false,
            layout,
        })
    }

    fn first_item_slot(&self) -> U256 {
        if matches!(self.ty.kind(), StorageKind::Array { .. }) {
            self.data_slot()
        } else {
            self.slot
        }
    }

    /// How many items a slot holds, and how many slots an item takes. Neither is zero.
    fn packing(&self, base: &str) -> Result<(U256, U256)> {
        let size = find(self.layout, base)?.size().max(U256::ONE);
        Ok(((WORD / size).max(U256::ONE), size.div_ceil(WORD)))
    }
}

/// The variables of a layout and of its namespaces. Private variables of different bases may share
/// a name, and are then told apart as `name#1` and `name#2`.
pub(super) fn roots(layout: &StorageLayout) -> Result<Vec<Place<'_>>> {
    let spaces = layout
        .namespaces()
        .iter()
        .map(|space| (format!("{}.", space.id()), space.root(), space.layout()));
    let mut places = Vec::new();
    for (prefix, root, layout) in [(String::new(), U256::ZERO, layout)]
        .into_iter()
        .chain(spaces)
    {
        for (index, variable) in layout.variables().iter().enumerate() {
            let namesakes = |all: &[StorageVariable]| {
                all.iter()
                    .filter(|other| other.name() == variable.name())
                    .count()
            };
            let mut path = format!("{prefix}{}", variable.name());
            if namesakes(layout.variables()) > 1 {
                path = format!("{path}#{}", namesakes(&layout.variables()[..=index]));
            }
            places.push(Place::at(
                layout,
                path,
                root.wrapping_add(variable.slot()),
                variable.offset(),
                variable.type_id(),
            )?);
        }
    }
    Ok(places)
}

/// A type as the ABI has it, if the layout tells.
pub(super) fn param(ty: &StorageType) -> Option<Param> {
    let param = Param::from(ty.abi_type()?);
    Some(
        ty.enum_members()
            .into_iter()
            .fold(param, |param, members| param.with_enum_members(members)),
    )
}

/// A key as a path writes it.
pub(super) fn key_text(param: &Param, key: &Value) -> String {
    if matches!(key, Value::String(_)) {
        key.to_string()
    } else {
        param.to_text(key)
    }
}

fn find<'a>(layout: &'a StorageLayout, id: &str) -> Result<&'a StorageType> {
    layout
        .ty(id)
        .ok_or_else(|| StorageError::Layout(format!("it does not describe the type {id}")))
}
