//! EIP-2535: one address, with a facet for each selector.

use abide_abi::{Function, Reading, StorageLayout, Value};
use abide_artifact::Artifact;
use abide_chain::{BlockId, ChainError, Provider, Request, TransportError};
use abide_primitives::{Address, Selector};

use super::Result;

/// A loupe that lists more is not believed, since each facet costs requests.
const MAX_FACETS: usize = 256;

/// A facet's address, and the selectors that the diamond sends to it.
pub(super) type Facet = (Address, Vec<Selector>);

/// Asks the loupe. A contract that has none has no facets.
pub(super) fn facets(provider: &Provider, diamond: Address, block: BlockId) -> Result<Vec<Facet>> {
    let Ok(loupe) = "facets()((address,bytes4[])[])".parse::<Function>() else {
        return Ok(Vec::new());
    };
    let answer = match provider.call(&Request::call(diamond, loupe.selector().to_vec()), block) {
        // Old code fails with an invalid opcode, which nodes report as an error of their own.
        Err(ChainError::Reverted { .. } | ChainError::Transport(TransportError::Rpc(_))) => {
            return Ok(Vec::new());
        }
        answer => answer?,
    };
    let read = |facet: &Value| {
        let Value::Tuple(members) = facet else {
            return None;
        };
        let [Value::Address(address), Value::Array(selectors)] = &members[..] else {
            return None;
        };
        let selectors = selectors
            .iter()
            .filter_map(|value| Selector::try_from(value.as_bytes()?).ok());
        Some((*address, selectors.collect()))
    };
    let values = loupe.decode_result(&answer, Reading::Strict);
    Ok(match values.as_deref() {
        Ok([Value::Array(facets)]) if facets.len() <= MAX_FACETS => {
            facets.iter().filter_map(read).collect()
        }
        _ => Vec::new(),
    })
}

/// The storage that facets share: every namespace, and the plain variables if all that have any
/// agree on them.
pub(super) fn shared_layout<'a>(
    facets: impl Iterator<Item = &'a Artifact>,
) -> Option<StorageLayout> {
    let layouts: Vec<&StorageLayout> = facets.filter_map(Artifact::storage_layout).collect();
    let outline = |layout: &StorageLayout| {
        let variables = layout.variables().iter().map(|variable| {
            let ty = layout
                .ty(variable.type_id())
                .map(|ty| (ty.label().to_owned(), ty.size()));
            (
                variable.name().to_owned(),
                variable.slot(),
                variable.offset(),
                ty,
            )
        });
        variables.collect::<Vec<_>>()
    };
    let mut plain = layouts
        .iter()
        .filter(|layout| !layout.variables().is_empty());
    let agreed = plain
        .next()
        .filter(|first| plain.all(|other| outline(other) == outline(first)));
    let mut shared = agreed.map_or_else(StorageLayout::default, |layout| (*layout).clone());
    for namespace in layouts.iter().flat_map(|layout| layout.namespaces()) {
        if shared
            .namespaces()
            .iter()
            .all(|known| known.id() != namespace.id())
        {
            shared = shared.with_namespace(namespace.clone());
        }
    }
    (shared != StorageLayout::default()).then_some(shared)
}
