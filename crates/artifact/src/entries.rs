//! A JSON ABI, less the entries that a tool recovered from bytecode and could not name.

use abide_abi::{Fragment, Interface};

use crate::error::Result;
use crate::json::Json;
use crate::{Artifact, Caveat};

/// An artifact that has only this ABI.
pub(crate) fn artifact(name: &str, abi: Json<'_>) -> Result<Artifact> {
    let (interface, caveats) = read(abi)?;
    let mut artifact = Artifact::new(name, interface);
    artifact.caveats = caveats;
    Ok(artifact)
}

/// Reads a JSON ABI, which may be inside a string.
pub(crate) fn read(abi: Json<'_>) -> Result<(Interface, Vec<Caveat>)> {
    abi.unquoted(|abi| match abi.parse("ABI") {
        Ok(interface) => Ok((interface, Vec::new())),
        Err(error) => {
            let items = abi.items().unwrap_or_default();
            let selectors: Vec<String> = items
                .iter()
                .filter_map(|item| bare_selector(*item))
                .collect();
            if selectors.is_empty() {
                return Err(error);
            }
            let named = items
                .into_iter()
                .filter(|item| bare_selector(*item).is_none());
            let interface = named
                .map(|item| item.parse::<Fragment>("ABI"))
                .collect::<Result<_>>()?;
            let file = abi.file().to_owned();
            Ok((interface, vec![Caveat::UnnamedEntries { file, selectors }]))
        }
    })
}

/// The selector or topic of an entry that has no name.
fn bare_selector(entry: Json<'_>) -> Option<String> {
    let entry = entry
        .object()
        .ok()
        .filter(|entry| entry.get("name").is_none())?;
    let kind = entry.string("type");
    let needs_name = matches!(kind.as_deref(), None | Some("function" | "event" | "error"));
    let selector = entry
        .any(&["selector", "hash", "signature", "sighash"])?
        .string()?;
    (needs_name && abide_primitives::hex::decode(&selector).is_ok()).then_some(selector)
}
