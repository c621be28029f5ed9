//! Which ABI, NatSpec and layout describe what.

use std::cell::OnceCell;
use std::iter::once_with;

use abide_artifact::Artifact;

use crate::contract::Contract;

/// The contracts that lend their names to calls, logs and reverts: the one that a transaction goes
/// to, then the token standards.
#[derive(Debug, Default)]
pub struct Registry {
    pub(crate) subject: Option<Contract>,
    standards: OnceCell<Vec<Contract>>,
}

impl Registry {
    /// Returns a registry that knows only the standards.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the contract that the transaction goes to or deploys.
    pub fn set_subject(&mut self, artifact: Artifact) {
        self.subject = Some(Contract::new(artifact));
    }

    /// Returns whether a subject was set.
    pub fn has_subject(&self) -> bool {
        self.subject.is_some()
    }

    /// The standards are parsed only if they are reached.
    pub(crate) fn standards(&self) -> impl Iterator<Item = &Contract> {
        let builtins = || {
            let artifacts = Artifact::BUILTINS.iter().copied();
            artifacts
                .filter_map(Artifact::builtin)
                .map(Contract::new)
                .collect()
        };
        once_with(move || self.standards.get_or_init(builtins)).flatten()
    }
}
