//! What a permit allows, shown before it is signed.

use abide_abi::TypedData;
use abide_explain::{Explainer, Warning};
use abide_primitives::{Address, U256};

use crate::Context;
use crate::contract::offline_registry;
use crate::screen::{Rows, Screen};

/// Shows the approvals in typed data for chain `chain_id`, if it is a permit, and returns their
/// warnings. Its tokens and spender are looked up only on a node of that very chain.
pub(super) fn show(
    context: &Context,
    data: &TypedData,
    signer: Address,
    chain_id: Option<U256>,
) -> Vec<Warning> {
    let chain_id = chain_id.and_then(|id| u64::try_from(id).ok()).unwrap_or(0);
    let registry = offline_registry(context, None, None, Some(chain_id));
    let Some(offline) = registry.explain_permit(data, Some(signer)) else {
        return Vec::new();
    };
    let has_chain =
        context.names_a_node() || context.network().is_ok_and(|network| !network.is_local());
    let provider = has_chain.then(|| context.provider().ok()).flatten();
    let provider = provider.filter(|provider| provider.chain_id().is_ok_and(|id| id == chain_id));
    let online = provider
        .and_then(|provider| Explainer::new(provider, &registry).permit(data, Some(signer)));
    let explanation = online.unwrap_or(offline);

    let (screen, mut rows) = (Screen::new(context, &registry, chain_id), Rows::default());
    screen.approvals(&explanation, &mut rows);
    screen.legend(&mut rows);
    if !rows.text().is_empty() {
        context.note(rows.text().clone());
    }
    explanation.warnings
}
