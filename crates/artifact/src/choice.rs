//! Which of a file's contracts is meant.

use std::collections::{HashMap, HashSet};

use abide_abi::{Event, Function, StorageVariable};

use crate::ast;
use crate::compilation::Compilation;
use crate::contract::Contract;
use crate::error::{ArtifactError, Result};
use crate::name::{QualifiedName, stem};

/// The position of the contract that was asked for by name, if one was.
pub(crate) fn by_name(
    labels: &[&QualifiedName],
    file: &str,
    name: Option<&str>,
) -> Result<Option<usize>> {
    let Some(name) = name else { return Ok(None) };
    let mut matches = positions(labels, |label| label.matches(name));
    if let [exact] = positions(labels, |label| {
        label.path.is_some() && label.to_string() == name
    })[..]
    {
        matches = vec![exact];
    }
    match matches[..] {
        [only] => Ok(Some(only)),
        [] => Err(ArtifactError::NoSuchContract {
            file: file.to_owned(),
            name: name.to_owned(),
            choices: choices(labels, &positions(labels, |_| true)),
        }),
        _ => Err(ambiguous(labels, &matches, file)),
    }
}

/// The contract of a compiler's output that is meant.
pub(crate) fn choose<'c, 'a>(
    compilation: &'c Compilation<'a>,
    file: &str,
    name: Option<&str>,
) -> Result<&'c Contract<'a>> {
    let contracts = &compilation.build.contracts;
    let labels: Vec<&QualifiedName> = contracts.iter().map(|contract| &contract.label).collect();
    let leaves = || recorded_leaves(compilation).unwrap_or_else(|| inferred_leaves(contracts));
    among(contracts, &labels, file, name, leaves)
}

/// The contract asked for, else the one named like the file, else the only concrete leaf.
pub(crate) fn among<'c, T>(
    contracts: &'c [T],
    labels: &[&QualifiedName],
    file: &str,
    name: Option<&str>,
    leaves: impl FnOnce() -> Vec<usize>,
) -> Result<&'c T> {
    let all = positions(labels, |_| true);
    let mut candidates = Vec::from_iter(by_name(labels, file, name)?);
    if candidates.is_empty() {
        candidates = positions(labels, |label| {
            labels.len() == 1 || label.name == stem(file)
        });
    }
    if candidates.is_empty() {
        candidates = positions(labels, |label| label.name.eq_ignore_ascii_case(stem(file)));
    }
    if candidates.is_empty() {
        candidates = leaves();
    }
    match candidates[..] {
        [only] => contracts
            .get(only)
            .ok_or_else(|| ambiguous(labels, &all, file)),
        [] => Err(ambiguous(labels, &all, file)),
        _ => Err(ambiguous(labels, &candidates, file)),
    }
}

/// The leaves according to the syntax trees, if every contract is in them.
fn recorded_leaves(compilation: &Compilation<'_>) -> Option<Vec<usize>> {
    let leaves = ast::leaves(compilation.sources?).ok()?;
    let is_leaf = compilation
        .build
        .contracts
        .iter()
        .map(|contract| leaves.get(&contract.label).copied());
    let is_leaf: Vec<bool> = is_leaf.collect::<Option<_>>()?;
    Some(positions(&is_leaf, |is_leaf| *is_leaf))
}

/// The contracts that may be concrete, or just one of them if it takes in all the others.
fn inferred_leaves(contracts: &[Contract<'_>]) -> Vec<usize> {
    let concrete = positions(contracts, may_be_concrete);
    if concrete.len() < 2 {
        return concrete;
    }
    let outlines = concrete
        .iter()
        .map(|&position| Some((position, Inheritable::of(contracts.get(position)?)?)));
    let Some(mut outlines) = outlines.collect::<Option<Vec<_>>>() else {
        return concrete;
    };
    outlines.sort_by_key(|(_, outline)| {
        (
            outline.members.len(),
            outline.sources.as_ref().map(HashSet::len),
        )
    });
    match outlines.split_last() {
        Some(((position, derived), bases))
            if bases.iter().all(|(_, base)| derived.extends(base)) =>
        {
            vec![*position]
        }
        _ => concrete,
    }
}

fn may_be_concrete(contract: &Contract<'_>) -> bool {
    match contract.code() {
        Ok(Some(code)) => !matches!(code.hex.text(), "\"\"" | "\"0x\"") && !contract.is_library(),
        // With no code to deploy and nothing to call, it cannot be what was meant.
        _ => contract
            .interface()
            .map_or(true, |abi| abi.functions().next().is_some()),
    }
}

/// What a contract passes on to derived contracts, as far as the file records it.
struct Inheritable {
    members: HashSet<String>,
    variables: Option<HashSet<u64>>,
    sources: Option<HashSet<String>>,
}

impl Inheritable {
    fn of(contract: &Contract<'_>) -> Option<Self> {
        let abi = contract.interface().ok()?;
        let members = abi
            .functions()
            .map(Function::signature)
            .chain(abi.events().map(Event::signature));
        let layout = contract.storage_layout().ok()?;
        Some(Self {
            members: members.map(str::to_owned).collect(),
            variables: layout.map(|layout| {
                layout
                    .variables()
                    .iter()
                    .filter_map(StorageVariable::ast_id)
                    .collect()
            }),
            sources: contract.source_paths().ok()?.map(HashSet::from_iter),
        })
    }

    /// Whether this has all that `base` has, and something more.
    fn extends(&self, base: &Self) -> bool {
        let variables = self.variables.as_ref().zip(base.variables.as_ref());
        let sources = self.sources.as_ref().zip(base.sources.as_ref());
        let has_all = self.members.is_superset(&base.members)
            && variables.is_none_or(|(own, inherited)| own.is_superset(inherited))
            && sources.is_none_or(|(own, inherited)| own.is_superset(inherited));
        let has_more = self.members.len() > base.members.len()
            || sources.is_some_and(|(own, inherited)| own.len() > inherited.len());
        // Everything has all of nothing, so that would be no evidence.
        !base.members.is_empty() && has_all && has_more
    }
}

pub(crate) fn positions<T>(items: &[T], test: impl Fn(&T) -> bool) -> Vec<usize> {
    items
        .iter()
        .enumerate()
        .filter(|(_, item)| test(item))
        .map(|(position, _)| position)
        .collect()
}

fn ambiguous(labels: &[&QualifiedName], among: &[usize], file: &str) -> ArtifactError {
    ArtifactError::Ambiguous {
        file: file.to_owned(),
        choices: choices(labels, among),
    }
}

/// The shortest spelling that chooses each: its name, with its path where the name recurs.
fn choices(labels: &[&QualifiedName], among: &[usize]) -> Vec<String> {
    let mut uses = HashMap::new();
    for label in labels {
        *uses.entry(&label.name).or_insert(0_usize) += 1;
    }
    let spell = |label: &&QualifiedName| {
        if uses.get(&label.name) == Some(&1) {
            label.name.clone()
        } else {
            label.to_string()
        }
    };
    among
        .iter()
        .filter_map(|&position| labels.get(position))
        .map(spell)
        .collect()
}
