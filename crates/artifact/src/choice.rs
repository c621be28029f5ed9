//! Which of a file's contracts is meant.

use std::collections::{HashMap, HashSet};
use std::fmt;

use abide_abi::{Event, Function, StorageVariable};

use crate::ast;
use crate::compilation::Compilation;
use crate::contract::Contract;
use crate::error::{ArtifactError, Result};

/// A contract's name, with its source's path if that is known. Displays as `path:Name`.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub(crate) path: Option<String>,
    pub(crate) name: String,
}

impl Label {
    pub(crate) fn of_file(file: &str) -> Self {
        Self {
            path: None,
            name: stem(file).to_owned(),
        }
    }

    /// From a key of combined JSON: `path:Name`, a bare name, or Vyper's bare path.
    pub(crate) fn from_key(key: &str) -> Self {
        let (path, name) = match key.rsplit_once(':') {
            _ if key.ends_with(".vy") || key.ends_with(".vyi") => (Some(key), stem(key)),
            Some((path, name)) => (Some(path), name),
            None => (None, key),
        };
        Self {
            path: path.map(str::to_owned),
            name: name.to_owned(),
        }
    }

    /// Whether this is `Name`, or `path:Name` with any whole tail of the path.
    fn answers_to(&self, wanted: &str) -> bool {
        let Some((tail, name)) = wanted.rsplit_once(':') else {
            return self.name == wanted;
        };
        let head = self
            .path
            .as_deref()
            .and_then(|path| path.strip_suffix(tail.trim_start_matches("./")));
        self.name == name && head.is_some_and(|head| head.is_empty() || head.ends_with(['/', '\\']))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{path}:{}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

/// A file's name without its folders and extensions: `Shop` for `out/Shop.0.8.20.json`.
pub(crate) fn stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
    name.split('.')
        .find(|part| !part.is_empty())
        .unwrap_or(name)
}

/// The position of the contract that was asked for by name, if one was.
pub(crate) fn by_name(labels: &[&Label], file: &str, name: Option<&str>) -> Result<Option<usize>> {
    let Some(name) = name else { return Ok(None) };
    let mut matches = positions(labels, |label| label.answers_to(name));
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
    let contracts = &compilation.contracts;
    let labels: Vec<&Label> = contracts.iter().map(|contract| &contract.label).collect();
    let leaves = || recorded_leaves(compilation).unwrap_or_else(|| inferred_leaves(contracts));
    among(contracts, &labels, file, name, leaves)
}

/// The contract asked for, else the one named like the file, else the only concrete leaf.
pub(crate) fn among<'c, T>(
    contracts: &'c [T],
    labels: &[&Label],
    file: &str,
    name: Option<&str>,
    leaves: impl FnOnce() -> Vec<usize>,
) -> Result<&'c T> {
    let all = positions(labels, |_| true);
    let mut meant = Vec::from_iter(by_name(labels, file, name)?);
    if meant.is_empty() {
        meant = positions(labels, |label| {
            labels.len() == 1 || label.name == stem(file)
        });
    }
    if meant.is_empty() {
        meant = positions(labels, |label| label.name.eq_ignore_ascii_case(stem(file)));
    }
    if meant.is_empty() {
        meant = leaves();
    }
    match meant[..] {
        [only] => contracts
            .get(only)
            .ok_or_else(|| ambiguous(labels, &all, file)),
        [] => Err(ambiguous(labels, &all, file)),
        _ => Err(ambiguous(labels, &meant, file)),
    }
}

/// The leaves according to the syntax trees, if every contract is in them.
fn recorded_leaves(compilation: &Compilation<'_>) -> Option<Vec<usize>> {
    let leaves = ast::leaves(compilation.sources?).ok()?;
    let verdicts = compilation
        .contracts
        .iter()
        .map(|contract| leaves.get(&contract.label).copied());
    let verdicts: Vec<bool> = verdicts.collect::<Option<_>>()?;
    Some(positions(&verdicts, |is_leaf| *is_leaf))
}

/// The contracts that may be concrete, or just one of them if it takes in all the others.
fn inferred_leaves(contracts: &[Contract<'_>]) -> Vec<usize> {
    let concrete = positions(contracts, may_be_concrete);
    if concrete.len() < 2 {
        return concrete;
    }
    let outlines = concrete
        .iter()
        .map(|&position| Some((position, Outline::of(contracts.get(position)?)?)));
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
        Some(((position, heir), bases)) if bases.iter().all(|(_, base)| heir.extends(base)) => {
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

/// What a contract passes on to its heirs, as far as the file records it.
struct Outline {
    members: HashSet<String>,
    variables: Option<HashSet<u64>>,
    sources: Option<HashSet<String>>,
}

impl Outline {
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

fn ambiguous(labels: &[&Label], among: &[usize], file: &str) -> ArtifactError {
    ArtifactError::Ambiguous {
        file: file.to_owned(),
        choices: choices(labels, among),
    }
}

/// The shortest spelling that chooses each: its name, with its path where the name recurs.
fn choices(labels: &[&Label], among: &[usize]) -> Vec<String> {
    let mut uses = HashMap::new();
    for label in labels {
        *uses.entry(&label.name).or_insert(0_usize) += 1;
    }
    let spell = |label: &&Label| {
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
