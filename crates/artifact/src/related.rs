//! The errors and events of a contract's siblings in a file.

use std::collections::HashSet;
use std::sync::OnceLock;

use abide_abi::{Format, Fragment, Interface};

/// Most commands never meet a foreign error or log, so these ABIs stay text until one does.
#[derive(Debug, Default)]
pub(crate) struct Related {
    abis: Vec<String>,
    interface: OnceLock<Interface>,
}

impl Related {
    pub(crate) fn known(interface: Interface) -> Self {
        Self {
            abis: Vec::new(),
            interface: interface.into(),
        }
    }

    pub(crate) fn in_json(abis: Vec<String>) -> Self {
        Self {
            abis,
            interface: OnceLock::new(),
        }
    }

    pub(crate) fn interface(&self) -> &Interface {
        self.interface.get_or_init(|| {
            let mut seen = HashSet::new();
            let mut fragments = Vec::new();
            // A sibling's broken ABI is no fault of the contract that was asked for.
            for abi in self
                .abis
                .iter()
                .filter_map(|abi| Interface::from_json(abi).ok())
            {
                let wanted = abi
                    .fragments()
                    .filter(|fragment| matches!(fragment, Fragment::Error(_) | Fragment::Event(_)))
                    .filter(|fragment| seen.insert(fragment.format(Format::Minimal)));
                fragments.extend(wanted.cloned());
            }
            fragments.into_iter().collect()
        })
    }
}
