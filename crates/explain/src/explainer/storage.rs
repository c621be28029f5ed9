//! Changed slots, named by the layout of the code that wrote them.

use std::rc::Rc;

use abide_abi::Type;
use abide_chain::{Simulation, Simulator, Stored};
use abide_primitives::{Address, B256};

use crate::contract::Contract;
use crate::{Registry, StorageChange};

/// Returns a simulation's changes, those of `first` first. Names are a help: without them every
/// change is still listed, raw.
pub(super) fn changes(
    registry: &Registry<'_>,
    first: Option<Address>,
    simulation: &Simulation,
    simulator: &Simulator,
) -> Vec<StorageChange> {
    let mut groups: Vec<_> = simulation
        .storage
        .chunk_by(|a, b| a.address == b.address)
        .collect();
    groups.sort_by_key(|slots| slots.first().map(|slot| slot.address) != first);
    let mut all = Vec::new();
    for slots in groups {
        let Some(address) = slots.first().map(|slot| slot.address) else {
            continue;
        };
        let named = owner(registry, address).and_then(|contract| {
            let layout = contract.artifact.storage_layout()?;
            simulator.after().changes(simulation, address, layout).ok()
        });
        let word = |word: B256| Stored::Value(Type::FixedBytes(32).into(), word.into());
        match named {
            Some(named) => all.extend(named.into_iter().map(|change| StorageChange {
                address,
                slot: change.slot.into(),
                path: change.path,
                before: change.before,
                after: change.after,
            })),
            None => all.extend(slots.iter().map(|slot| StorageChange {
                address,
                slot: slot.slot.into(),
                path: None,
                before: word(slot.before),
                after: word(slot.after),
            })),
        }
    }
    all
}

/// The contract whose layout holds at `address`. An implementation's comes before its proxy's, which
/// may be known by the source of an older one.
fn owner(registry: &Registry<'_>, address: Address) -> Option<Rc<Contract>> {
    let mut chain = registry.behind(address);
    chain.rotate_left(1);
    let mut known = chain.into_iter().flat_map(|one| registry.code_at(one));
    known.find(|contract| contract.has_variables())
}
