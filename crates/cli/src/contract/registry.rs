//! The contracts that lend their names to a command's output.

use std::collections::HashMap;

use abide_chain::{BlockId, RpcRequest};
use abide_explain::Registry;
use abide_primitives::{Address, keccak256};
use abide_project::{Chain, KnownContract, Source};

use super::Target;
use crate::settings::LOCAL;
use crate::{Context, Result};

/// Returns all that the project knows on the chosen chain. `target` is the command's own contract,
/// at `address`, or with none, about to be deployed.
pub(crate) fn registry<'a>(
    context: &'a Context,
    target: Option<&Target>,
    address: Option<Address>,
) -> Registry<'a> {
    let known = context
        .known_contracts()
        .and_then(|known| standing(context, known));
    fill(context, known, target, address)
}

/// Does the same with no node, for chain `chain_id` or else for the one that the settings name.
pub(crate) fn offline_registry<'a>(
    context: &'a Context,
    target: Option<&Target>,
    address: Option<Address>,
    chain_id: Option<u64>,
) -> Registry<'a> {
    let known = context.project().and_then(|project| {
        let network = context.network_flag();
        let stated = || Some(*project.network(network?).ok()?.chain_id.as_ref()?.get_ref());
        let chain_id = chain_id
            .or_else(stated)
            .or_else(|| context.network().ok()?.chain_id());
        let is_local = || {
            context
                .network()
                .is_ok_and(|chosen| chosen.is_local() && chosen.chain_id() == chain_id)
        };
        let network = network.or_else(|| is_local().then_some(LOCAL));
        let variable = |name: &str| context.variable(name).ok()?;
        let mut known =
            project.known_contracts(Chain::new(chain_id.unwrap_or(0)), network, variable)?;
        // Even a cached description is found through the code on the chain.
        for contract in &mut known {
            contract
                .source
                .take_if(|source| matches!(source, Source::Address(_)) && !context.looks_up());
        }
        Ok(known)
    });
    fill(context, known, target, address)
}

fn fill<'a>(
    context: &'a Context,
    known: Result<Vec<KnownContract>>,
    target: Option<&Target>,
    address: Option<Address>,
) -> Registry<'a> {
    let known = known.unwrap_or_else(|error| {
        context.warn(format!("the project's contracts are not named: {error}"));
        Vec::new()
    });
    let mut registry = Registry::new();
    if let Some(target) = target {
        registry.set_subject(address, target.artifact().clone());
    }
    if context.looks_up() {
        registry.set_lookup(|address| context.look_up(address));
    }
    let mut uses = HashMap::<String, usize>::new();
    known
        .iter()
        .for_each(|one| *uses.entry(one.name.clone()).or_default() += 1);
    // An entry with no address here, such as a factory's pool, still serves for guesses.
    let is_placed = |name: &&str| uses.contains_key(*name);
    for name in context
        .contracts()
        .unwrap_or_default()
        .into_iter()
        .filter(|name| !is_placed(name))
    {
        registry.add_contract(None, move || {
            context
                .entry_source(name, context.entry(name).ok()??)
                .ok()?
                .load()
                .ok()
        });
    }
    for contract in known {
        // A name in Solidity may be that of several deployments, and then says nothing.
        if contract.is_named || uses.get(&contract.name) == Some(&1) {
            registry.add_name(contract.address, &contract.name);
        }
        registry.add_contract(contract.address, move || {
            let warn =
                |error: &_| context.warn(format!("{} lends no names: {error}", contract.name));
            context
                .load_bystander(&contract.source?)
                .inspect_err(warn)
                .ok()
        });
    }
    for (name, address) in context.resolved_names() {
        registry.add_name(address, name);
    }
    registry
}

/// Drops the remembered deployments that a restart of a development chain has undone.
fn standing(context: &Context, mut known: Vec<KnownContract>) -> Result<Vec<KnownContract>> {
    let remembered = || known.iter().filter(|one| one.code_hash.is_some());
    if remembered().next().is_none() || !context.is_dev_chain()? {
        return Ok(known);
    }
    let node = context.provider()?.read_ahead();
    node.prefetch(remembered().map(|one| RpcRequest::code(one.address, BlockId::Latest)));
    known.retain(|one| {
        let code = || node.code(one.address, BlockId::Latest);
        one.code_hash
            .is_none_or(|hash| code().is_ok_and(|code| keccak256(code) == hash))
    });
    Ok(known)
}

/// Whether a read should ask if its address is an implementation.
/// Finding out takes a request for each contract of the project, which most reads can do without.
pub(crate) fn may_be_implementation(context: &Context, target: &Target) -> bool {
    let is_telling = |name: &str| name.contains("nitialize") || name.starts_with("upgradeTo");
    let has_proxy = || {
        let keys = context.deployments().and_then(|all| Ok(all.keys()?));
        keys.is_ok_and(|keys| keys.iter().any(|key| key.contains("Proxy")))
    };
    let is_elsewhere = || {
        context.at().is_ok_and(|at| at.is_some())
            && context.contracts().is_ok_and(|all| !all.is_empty())
    };
    target
        .artifact()
        .interface()
        .functions()
        .any(|one| is_telling(one.name()))
        || has_proxy()
        || is_elsewhere()
}
