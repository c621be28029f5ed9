//! Joins the contracts that answer at one address, such as a proxy and its implementation.

use std::collections::HashSet;

use abide_abi::{Fragment, Function};

use crate::{Artifact, Caveat};

impl Artifact {
    /// Drops the bytecode, the recorded addresses and the means to compile, so that the artifact can
    /// describe a deployed contract and do nothing else.
    #[must_use]
    pub fn description_only(mut self) -> Self {
        (self.bytecode, self.source) = (None, None);
        self.addresses.clear();
        self
    }

    /// Adds the events and errors of `other`, and those of its functions that `is_wanted` accepts,
    /// each with its NatSpec. A function whose selector is taken is not added.
    ///
    /// ```
    /// use abide_artifact::Artifact;
    ///
    /// let mut token = Artifact::builtin("erc20").unwrap();
    /// token.merge(&Artifact::builtin("erc4626").unwrap(), |function| function.name() == "asset");
    /// assert!(token.interface().function("asset").is_ok());
    /// assert!(token.interface().function("deposit").is_err());
    /// ```
    pub fn merge(&mut self, other: &Self, is_wanted: impl Fn(&Function) -> bool) {
        let taken: HashSet<_> = self
            .interface()
            .functions()
            .map(Function::selector)
            .collect();
        let added = other
            .interface()
            .fragments()
            .filter(|fragment| match fragment {
                Fragment::Function(function) => {
                    is_wanted(function) && !taken.contains(&function.selector())
                }
                Fragment::Constructor(_) | Fragment::Fallback(_) => false,
                _ => true,
            });
        let added: Vec<&Fragment> = added.collect();
        for fragment in &added {
            let (own, theirs) = (self.natspec_mut(), other.natspec());
            let (doc, written) = match fragment {
                Fragment::Function(f) => (
                    own.function_mut(f.signature()),
                    theirs.function(f.signature()),
                ),
                Fragment::Event(e) => (own.event_mut(e.signature()), theirs.event(e.signature())),
                Fragment::Error(e) => (own.error_mut(e.signature()), theirs.error(e.signature())),
                _ => continue,
            };
            if let Some(written) = written.filter(|_| doc.is_empty()) {
                doc.clone_from(written);
            }
        }
        self.interface = self.interface().fragments().chain(added).cloned().collect();
        for caveat in other.caveats() {
            if !matches!(caveat, Caveat::Proxy { .. }) && !self.caveats.contains(caveat) {
                self.caveats.push(caveat.clone());
            }
        }
    }
}
