//! Who can act as a Safe, read from its storage.

use std::collections::HashSet;
use std::fmt;

use abide_primitives::{Address, B256, U256};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::contract::{
    MODULES_SLOT, OWNER_COUNT_SLOT, OWNERS_SLOT, SINGLETON_SLOT, THRESHOLD_SLOT, entry_slot,
    hashed_slots,
};

/// The owners and the modules are linked lists that start and end here.
const SENTINEL: Address = Address::with_last_byte(1);
/// The most owners, and the most modules, that are read.
const LONGEST_LIST: usize = 1024;

/// Everything that decides who can act as a Safe. A zero address means that there is none.
///
/// It is read from storage and not through getters, which a replaced singleton answers as it likes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Control {
    /// The contract whose code the Safe runs.
    pub singleton: Address,
    /// The owners, in the order of the Safe's list.
    pub owners: Vec<Address>,
    /// How many owners must sign.
    pub threshold: U256,
    /// The modules, each of which can act as the Safe with no signatures.
    pub modules: Vec<Address>,
    /// The contract that can veto the owners' transactions.
    pub guard: Address,
    /// The contract that can veto the modules' transactions.
    pub module_guard: Address,
    /// The contract that answers any call that the singleton does not know.
    pub fallback_handler: Address,
    owner_count: U256,
}

impl Control {
    /// Reads a Safe through `storage`, which gives the words in some slots of it.
    ///
    /// # Errors
    ///
    /// Those of `storage`.
    pub fn read<E>(mut storage: impl FnMut(&[U256]) -> Result<Vec<B256>, E>) -> Result<Self, E> {
        let words = storage(&Self::fixed_slots())?;
        let word = |index: usize| words.get(index).copied().unwrap_or_default();
        let address = |index| Address::from_word(word(index));
        Ok(Self {
            singleton: address(0),
            owner_count: word(1).into(),
            threshold: word(2).into(),
            guard: address(3),
            module_guard: address(4),
            fallback_handler: address(5),
            owners: read_list(OWNERS_SLOT, address(6), &mut storage)?,
            modules: read_list(MODULES_SLOT, address(7), &mut storage)?,
        })
    }

    /// Whether the storage is that of a Safe that has been set up.
    pub fn is_safe(&self) -> bool {
        !self.threshold.is_zero() && !self.owners.is_empty()
    }

    /// Whether the count of owners that the Safe keeps is that of its list.
    pub fn is_consistent(&self) -> bool {
        self.owner_count == U256::from(self.owners.len())
    }

    /// The slots that this was read from. A Safe takes any address with an entry in its mapping for
    /// an owner or a module, so a write to another slot can add one that no list shows.
    pub fn slots(&self) -> Vec<U256> {
        let entries = |list: &[Address], mapping| {
            Vec::from_iter(list.iter().map(|key| entry_slot(key.into_word(), mapping)))
        };
        [
            Self::fixed_slots().to_vec(),
            entries(&self.owners, OWNERS_SLOT),
            entries(&self.modules, MODULES_SLOT),
        ]
        .concat()
    }

    /// The addresses that were in `earlier`'s lists and are not in these, each with the slot that
    /// must be zero for it to have lost its power.
    pub fn dropped_since(&self, earlier: &Self) -> Vec<(Address, U256)> {
        let dropped = |was: &[Address], is: &[Address], mapping| {
            let gone = was.iter().filter(|address| !is.contains(address));
            Vec::from_iter(gone.map(|&key| (key, entry_slot(key.into_word(), mapping))))
        };
        [
            dropped(&earlier.owners, &self.owners, OWNERS_SLOT),
            dropped(&earlier.modules, &self.modules, MODULES_SLOT),
        ]
        .concat()
    }

    fn fixed_slots() -> [U256; 8] {
        let [guard, module_guard, fallback_handler] = hashed_slots();
        [
            SINGLETON_SLOT,
            OWNER_COUNT_SLOT,
            THRESHOLD_SLOT,
            guard,
            module_guard,
            fallback_handler,
            entry_slot(SENTINEL.into_word(), OWNERS_SLOT),
            entry_slot(SENTINEL.into_word(), MODULES_SLOT),
        ]
    }
}

/// Addresses are checksummed, and those that are not set are null.
impl Serialize for Control {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let list = |list: &[Address]| Vec::from_iter(list.iter().map(Address::to_string));
        let one = |address: Address| (!address.is_zero()).then(|| address.to_string());
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("owners", &list(&self.owners))?;
        map.serialize_entry("threshold", &self.threshold.saturating_to::<u32>())?;
        map.serialize_entry("modules", &list(&self.modules))?;
        map.serialize_entry("guard", &one(self.guard))?;
        map.serialize_entry("moduleGuard", &one(self.module_guard))?;
        map.serialize_entry("fallbackHandler", &one(self.fallback_handler))?;
        map.serialize_entry("singleton", &one(self.singleton))?;
        map.end()
    }
}

/// One part of a Safe's [`Control`]. `Display` gives its name in a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of `Control` with its name")]
pub enum ControlPart {
    Singleton,
    Owners,
    Threshold,
    Modules,
    Guard,
    ModuleGuard,
    FallbackHandler,
}

impl ControlPart {
    /// The function that `calldata` calls and the part that it sets, if it is one of those that only
    /// a Safe can call on itself.
    pub fn changed_by(calldata: &[u8]) -> Option<(&'static str, Self)> {
        Some(match u32::from_be_bytes(*calldata.first_chunk()?) {
            0x0d58_2f13 => ("addOwnerWithThreshold", Self::Owners),
            0xf8dc_5dd9 => ("removeOwner", Self::Owners),
            0xe318_b52b => ("swapOwner", Self::Owners),
            0x694e_80c3 => ("changeThreshold", Self::Threshold),
            0x610b_5925 => ("enableModule", Self::Modules),
            0xe009_cfde => ("disableModule", Self::Modules),
            0xe19a_9dd9 => ("setGuard", Self::Guard),
            0xe068_df37 => ("setModuleGuard", Self::ModuleGuard),
            0xf08a_0323 => ("setFallbackHandler", Self::FallbackHandler),
            0x7de7_edef => ("changeMasterCopy", Self::Singleton),
            _ => return None,
        })
    }
}

impl fmt::Display for ControlPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Singleton => "singleton",
            Self::Owners => "owners",
            Self::Threshold => "threshold",
            Self::Modules => "modules",
            Self::Guard => "guard",
            Self::ModuleGuard => "module guard",
            Self::FallbackHandler => "fallback handler",
        })
    }
}

fn read_list<E>(
    mapping: U256,
    mut next: Address,
    storage: &mut impl FnMut(&[U256]) -> Result<Vec<B256>, E>,
) -> Result<Vec<Address>, E> {
    let (mut list, mut seen) = (Vec::new(), HashSet::from([Address::ZERO, SENTINEL]));
    while list.len() < LONGEST_LIST && seen.insert(next) {
        let words = storage(&[entry_slot(next.into_word(), mapping)])?;
        let after = Address::from_word(words.first().copied().unwrap_or_default());
        // An address whose own entry is zero has no power, though the list leads to it.
        if !after.is_zero() {
            list.push(next);
        }
        next = after;
    }
    Ok(list)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contract;

    #[test]
    fn every_function_that_only_a_safe_can_call_sets_a_part() {
        for function in contract::interface().functions() {
            let name = function.name();
            let is_open = function.mutability().is_read()
                || name.starts_with("exec")
                || name == "approveHash";
            let found = ControlPart::changed_by(function.selector().as_slice());
            assert_eq!(found.map(|(name, _)| name), (!is_open).then_some(name));
        }
    }
}
