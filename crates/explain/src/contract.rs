//! One contract's ABI, widened to all that it may emit or revert with.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;
use std::iter::{once, once_with};

use abide_abi::{Event, Fragment, Interface};
use abide_artifact::Artifact;

#[derive(Debug)]
pub(crate) struct Contract {
    pub(crate) artifact: Artifact,
    /// The ABI of source, with all that its code can reach.
    reached: OnceCell<Option<Interface>>,
}

impl Contract {
    pub(crate) fn new(artifact: Artifact) -> Self {
        let reached = OnceCell::new();
        Self { artifact, reached }
    }

    pub(crate) fn name(&self) -> &str {
        self.artifact.name()
    }

    /// Whether its layout is known, and has anything in it. A proxy's has not.
    pub(crate) fn has_variables(&self) -> bool {
        let layout = self.artifact.storage_layout();
        layout
            .is_some_and(|layout| !layout.variables().is_empty() || !layout.namespaces().is_empty())
    }

    /// What it declares, what its code can reach, and what its neighbours declare. Each is worked
    /// out only if the one before had no answer.
    pub(crate) fn interfaces(&self) -> impl Iterator<Item = &Interface> {
        let reached = || {
            let reached = self
                .reached
                .get_or_init(|| match compiled_abi(&self.artifact) {
                    Cow::Owned(reached) => Some(reached),
                    Cow::Borrowed(_) => None,
                });
            reached.as_ref()
        };
        once(self.artifact.interface())
            .chain(once_with(reached).flatten())
            .chain(once_with(|| self.artifact.related()))
    }
}

/// The ABI as a compiler gives it. Source tells which errors and events its code can reach only if
/// its function bodies parse.
fn compiled_abi(artifact: &Artifact) -> Cow<'_, Interface> {
    let declared = Cow::Borrowed(artifact.interface());
    artifact.full_interface().unwrap_or(declared)
}

/// Joins the ABIs of `artifacts`, with the events and errors that their sources or neighbours
/// declare besides. Where two fit the same log or revert, the one that a contract's own code can
/// reach comes first.
pub fn merged_interface<'a>(artifacts: impl IntoIterator<Item = &'a Artifact>) -> Interface {
    let artifacts: Vec<&Artifact> = artifacts.into_iter().collect();
    let abis: Vec<_> = artifacts.iter().map(|one| compiled_abi(one)).collect();
    let own = || abis.iter().flat_map(|abi| abi.fragments());
    // Nothing tells anonymous events of one shape apart, so a neighbour's would hide its own.
    let anonymous_topics = |fragment: &Fragment| match fragment {
        Fragment::Event(event) if event.is_anonymous() => Some(event.topic_count()),
        _ => None,
    };
    let taken: Vec<usize> = own().filter_map(anonymous_topics).collect();
    let related = artifacts
        .iter()
        .flat_map(|artifact| artifact.related().fragments())
        .filter(|other| anonymous_topics(other).is_none_or(|count| !taken.contains(&count)));
    own().chain(related).cloned().collect()
}

/// Returns each pair of events that one log may fit, and that read it differently: they have the
/// same signature and as many topics, and index different parameters.
pub fn rival_events<'a>(
    artifacts: impl IntoIterator<Item = &'a Artifact>,
) -> Vec<[(&'a Artifact, &'a Event); 2]> {
    let indexed =
        |event: &Event| Vec::from_iter(event.inputs().iter().map(|input| input.indexed()));
    let (mut first, mut rivals) = (HashMap::new(), Vec::new());
    for artifact in artifacts {
        for event in artifact
            .interface()
            .events()
            .filter(|event| !event.is_anonymous())
        {
            let earlier = *first
                .entry((event.topic(), event.topic_count()))
                .or_insert((artifact, event));
            if indexed(earlier.1) != indexed(event) {
                rivals.push([earlier, (artifact, event)]);
            }
        }
    }
    rivals
}
