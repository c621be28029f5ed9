//! The declarations of all the files, with their names and bases resolved.

mod constant;
mod inheritance;
mod ratio;
mod scope;
mod signature;
mod ty;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

use rustc_hash::FxHashMap;

pub(crate) use ratio::Ratio;
pub(crate) use scope::{Scope, Symbol};
pub(crate) use signature::{Parameter, Signature};
pub(crate) use ty::{FunctionTy, Ty, Typed};

use crate::description::Entry;
use crate::error::{Fault, Result, SourceError, Stage};
use crate::natspec::Tags;
use crate::reach::Edge;
use crate::sources::{File, Sources};
use crate::syntax::{self, Callable, Declaration, Item, Role, Using, Visibility};
use crate::{ContractKind, parallel};

/// A declaration. Ids grow in the order in which solc numbers its syntax trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

/// The contracts of some [`Sources`], with their names and inheritance resolved.
///
/// All else is worked out when it is first asked for, and once for all the contracts that share it.
pub struct Program<'a> {
    pub(crate) sources: &'a Sources,
    nodes: Vec<Node<'a>>,
    pub(crate) modules: Vec<Module<'a>>,
    /// The first member of a contract with a name. [`Node::next_overload`] leads to the others.
    members: FxHashMap<(Id, &'a str), Id>,
    lineages: FxHashMap<Id, inheritance::Lineage>,
    /// How many parameters and members of structs the entries made so far have in all.
    pub(crate) components: AtomicUsize,
}

/// What one file declares and can name.
pub(crate) struct Module<'a> {
    ids: Range<u32>,
    pub(crate) usings: Vec<Using<'a>>,
    symbols: scope::Symbols<'a>,
}

pub(crate) struct Node<'a> {
    pub(crate) declaration: Declaration<'a>,
    /// The contract that it is a member of.
    pub(crate) parent: Option<Id>,
    next_overload: Option<Id>,
    signature: OnceLock<Result<Box<Signature<'a>>>>,
    constant: OnceLock<Box<constant::Constant>>,
    pub(crate) entry: OnceLock<Result<Box<Entry>>>,
    pub(crate) tags: OnceLock<Tags>,
    pub(crate) edges: OnceLock<Result<Vec<Edge>>>,
}

impl<'a> Program<'a> {
    /// Parses the declarations.
    ///
    /// # Errors
    ///
    /// Fails on a syntax error, a missing import or an unknown base.
    pub fn new(sources: &'a Sources) -> std::result::Result<Self, SourceError> {
        let (program, faults) = Self::parse_leniently(sources);
        match faults.into_iter().next() {
            Some((_, fault)) => Err(sources.error(fault)),
            None => Ok(program),
        }
    }

    /// A file with a syntax error declares nothing, and a contract with a broken base has no bases.
    pub(crate) fn parse_leniently(sources: &'a Sources) -> (Self, Vec<(Stage, Fault)>) {
        let units = parallel::map(&sources.files, syntax::declarations);
        let count = units
            .iter()
            .flatten()
            .map(|unit| unit.declarations.len())
            .sum();
        let mut program = Self {
            sources,
            nodes: Vec::with_capacity(count),
            modules: Vec::with_capacity(units.len()),
            members: FxHashMap::with_capacity_and_hasher(count, Default::default()),
            lineages: FxHashMap::default(),
            components: AtomicUsize::new(0),
        };
        let mut faults = Vec::new();
        for (file, unit) in sources.files.iter().zip(units) {
            faults.extend_from_slice(&file.faults);
            program.add(
                unit.map_err(|fault| faults.push((Stage::Syntax, fault)))
                    .unwrap_or_default(),
            );
        }
        program.index_members();
        let mut unresolved = Vec::new();
        program.link_imports(&mut unresolved);
        program.linearise(&mut unresolved);
        faults.extend(unresolved.into_iter().map(|fault| (Stage::Names, fault)));
        (program, faults)
    }

    fn add(&mut self, unit: syntax::Unit<'a>) {
        let start = self.nodes.len() as u32;
        let mut symbols = scope::Symbols::default();
        let (mut contract, mut members_left) = (None, 0_usize);
        for (id, declaration) in (start..).map(Id).zip(unit.declarations) {
            let parent = contract.filter(|_| members_left > 0);
            members_left = members_left.saturating_sub(1);
            if let Item::Contract(definition) = &declaration.item {
                (contract, members_left) = (Some(id), definition.member_count);
            }
            if parent.is_none() {
                symbols
                    .entry(declaration.name.text)
                    .or_default()
                    .push(Symbol::Declared(id));
            }
            self.nodes.push(Node {
                declaration,
                parent,
                next_overload: None,
                signature: OnceLock::new(),
                constant: OnceLock::new(),
                entry: OnceLock::new(),
                tags: OnceLock::new(),
                edges: OnceLock::new(),
            });
        }
        self.modules.push(Module {
            ids: start..self.nodes.len() as u32,
            usings: unit.usings,
            symbols,
        });
    }

    fn index_members(&mut self) {
        for id in self.ids().rev() {
            let is_named = !matches!(
                self.role(id),
                Some(Role::Constructor | Role::Fallback | Role::Receive)
            );
            if let Some(parent) = self.node(id).parent.filter(|_| is_named) {
                let next = self.members.insert((parent, self.name(id)), id);
                self.nodes[id.0 as usize].next_overload = next;
            }
        }
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.nodes.len() as u32).map(Id)
    }

    /// All that a file declares, members included.
    pub(crate) fn ids_in(&self, file: u32) -> impl Iterator<Item = Id> + use<> {
        self.modules[file as usize].ids.clone().map(Id)
    }

    pub(crate) fn node(&self, id: Id) -> &Node<'a> {
        &self.nodes[id.0 as usize]
    }

    pub(crate) fn item(&self, id: Id) -> &Item<'a> {
        &self.node(id).declaration.item
    }

    pub(crate) fn name(&self, id: Id) -> &'a str {
        self.node(id).declaration.name.text
    }

    /// The place of its name.
    pub(crate) fn span(&self, id: Id) -> crate::error::Span {
        self.node(id).declaration.name.span
    }

    pub(crate) fn file(&self, id: Id) -> &'a File {
        self.sources.file(self.span(id).file)
    }

    pub(crate) fn callable(&self, id: Id) -> Option<&Callable<'a>> {
        match self.item(id) {
            Item::Callable(callable) => Some(callable),
            _ => None,
        }
    }

    pub(crate) fn role(&self, id: Id) -> Option<Role> {
        self.callable(id).map(|callable| callable.role)
    }

    pub(crate) fn contract(&self, id: Id) -> Option<&syntax::Contract<'a>> {
        match self.item(id) {
            Item::Contract(contract) => Some(contract),
            _ => None,
        }
    }

    pub(crate) fn is_library(&self, id: Id) -> bool {
        self.contract(id)
            .is_some_and(|contract| contract.kind == ContractKind::Library)
    }

    pub(crate) fn visibility(&self, id: Id) -> Visibility {
        match self.item(id) {
            Item::Callable(callable) => callable.visibility,
            Item::Variable(variable) => variable.visibility,
            _ => Visibility::Internal,
        }
    }

    /// Whether it is a function or a variable that other contracts can call by name.
    pub(crate) fn is_exposed(&self, id: Id) -> bool {
        self.visibility(id) <= Visibility::Public
            && matches!(self.role(id), None | Some(Role::Function))
    }

    /// A contract's own members, in order.
    pub(crate) fn members(&self, contract: Id) -> impl Iterator<Item = Id> + Clone + use<> {
        let count = self
            .contract(contract)
            .map_or(0, |contract| contract.member_count);
        (contract.0 + 1..).take(count).map(Id)
    }

    /// A contract's own members of one name.
    pub(crate) fn members_named(&self, contract: Id, name: &str) -> impl Iterator<Item = Id> {
        let first = self.members.get(&(contract, name)).copied();
        std::iter::successors(first, |&id| self.node(id).next_overload)
    }

    /// A contract's own constructor, fallback or receive function.
    pub(crate) fn special(&self, contract: Id, role: Role) -> Option<Id> {
        self.members(contract)
            .find(|&id| self.role(id) == Some(role))
    }
}

impl fmt::Debug for Program<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.contracts()).finish()
    }
}
