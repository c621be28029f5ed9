//! Local changes, lying over a node's state.

use std::collections::HashMap;

use alloy_primitives::{Address, B256, U256};
use revm::bytecode::Bytecode;
use revm::state::{AccountInfo, EvmState};

use super::SimulationError;
use crate::execution::{Reader, StateError};

/// What runs and overrides have changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Layer {
    /// `None` is an account that no longer exists.
    pub(super) accounts: HashMap<Address, Option<AccountInfo>>,
    pub(super) storage: HashMap<Address, Slots>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Slots {
    pub(super) values: HashMap<U256, U256>,
    /// Whether the account was created or destroyed, so that all its other slots are zero.
    is_whole: bool,
}

impl From<EvmState> for Layer {
    fn from(state: EvmState) -> Self {
        let mut layer = Self::default();
        for (address, account) in state.into_iter().filter(|(_, each)| each.is_touched()) {
            let is_destroyed = account.is_selfdestructed();
            let changed = account.changed_storage_slots().filter(|_| !is_destroyed);
            let slots = Slots {
                values: changed.map(|(&slot, v)| (slot, v.present_value)).collect(),
                is_whole: is_destroyed || account.is_created(),
            };
            if slots.is_whole || !slots.values.is_empty() {
                layer.storage.insert(address, slots);
            }
            let is_gone = is_destroyed || account.is_empty() && !account.is_created();
            layer
                .accounts
                .insert(address, (!is_gone).then_some(account.info));
        }
        layer
    }
}

impl Layer {
    /// Takes in the changes that came after its own.
    pub(super) fn absorb(&mut self, later: Self) {
        self.accounts.extend(later.accounts);
        for (address, slots) in later.storage {
            let own = self.storage.entry(address).or_default();
            if slots.is_whole {
                *own = slots;
            } else {
                own.values.extend(slots.values);
            }
        }
    }

    fn slot(&self, address: Address, slot: U256) -> Option<U256> {
        let slots = self.storage.get(&address)?;
        let cleared = slots.is_whole.then_some(U256::ZERO);
        slots.values.get(&slot).copied().or(cleared)
    }
}

/// Layers over a node's state, as one state.
#[derive(Clone)]
pub(super) struct Layered<'a> {
    pub(super) reader: &'a Reader<'a>,
    /// The newest comes last.
    pub(super) layers: Vec<&'a Layer>,
    /// An account's nonce, whatever the state says.
    pub(super) nonce: Option<(Address, u64)>,
}

impl<'a> Layered<'a> {
    /// This state with one more layer on top.
    pub(super) fn under(&self, layer: &'a Layer) -> Self {
        let mut state = self.clone();
        state.layers.push(layer);
        state
    }

    /// An account with its code. One that does not exist is empty.
    pub(super) fn account(&self, address: Address) -> Result<AccountInfo, StateError> {
        Ok(self.existing(address)?.unwrap_or_default())
    }

    pub(super) fn slot(&self, address: Address, slot: U256) -> Result<U256, StateError> {
        let mut layers = self.layers.iter().rev();
        let changed = layers.find_map(|layer| layer.slot(address, slot));
        changed.map_or_else(|| self.reader.slot(address, slot), Ok)
    }

    fn existing(&self, address: Address) -> Result<Option<AccountInfo>, StateError> {
        let mut layers = self.layers.iter().rev();
        match layers.find_map(|layer| layer.accounts.get(&address)) {
            Some(changed) => Ok(changed.clone()),
            None => Ok(Some(self.reader.account(address)?).filter(|account| !account.is_empty())),
        }
    }
}

impl revm::Database for Layered<'_> {
    type Error = StateError;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, StateError> {
        match self.nonce {
            Some((sender, nonce)) if sender == address => {
                Ok(Some(self.account(address)?.with_nonce(nonce)))
            }
            _ => self.existing(address),
        }
    }

    fn code_by_hash(&mut self, hash: B256) -> Result<Bytecode, StateError> {
        // Every account comes with its code, so revm has no cause to ask.
        let problem = format!("a node cannot be asked for the code with hash {hash}");
        Err(SimulationError::Failed(problem).into())
    }

    fn storage(&mut self, address: Address, slot: U256) -> Result<U256, StateError> {
        self.slot(address, slot)
    }

    fn block_hash(&mut self, number: u64) -> Result<B256, StateError> {
        self.reader.block_hash(number)
    }
}
