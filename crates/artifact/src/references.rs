//! Following `See {IERC20-transfer}` from an artifact to the other contract's documentation.

use std::path::Path;

use crate::Artifact;
use crate::contract::Contract;
use crate::file::{MIB, read_text};
use crate::json::Json;

/// Looks among the contracts that were compiled with it.
pub(crate) fn follow_among(artifact: &mut Artifact, contracts: &[Contract<'_>]) {
    artifact.natspec_mut().follow_references(|name| {
        let mut named = contracts.iter().filter(|other| other.label.name == name);
        let only = named.next().filter(|_| named.next().is_none())?;
        only.natspec().ok()
    });
}

/// Looks where Foundry and Truffle put another contract's artifact, given this one's `path`.
pub(crate) fn follow_beside(artifact: &mut Artifact, path: &Path) {
    artifact.natspec_mut().follow_references(|name| {
        // The name comes from a comment, and must not lead out of the build's folder.
        name.chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_')
            .then_some(())?;
        let places = [format!("../{name}.sol/{name}.json"), format!("{name}.json")];
        let file = places
            .map(|place| path.with_file_name(place))
            .into_iter()
            .find(|file| file.is_file())?;
        let text = read_text(&file, 16 * MIB).ok()?;
        Contract::from_artifact(Json::root(name, &text).object().ok()?)
            .ok()?
            .natspec()
            .ok()
    });
}
