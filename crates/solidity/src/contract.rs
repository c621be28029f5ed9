//! One contract of a program.

use std::fmt;

use abide_abi::{Interface, NatSpec, StorageLayout};
use abide_primitives::B256;

use crate::description::{ErrorsAndEvents, ExternalMembers};
use crate::error::{Result, SourceError};
use crate::natspec::Audience;
use crate::program::{Id, Program};
use crate::syntax::{Role, StorageClass};
use crate::{File, parallel};

/// The word that declares a contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ContractKind {
    /// `contract`.
    Contract,
    /// `abstract contract`.
    Abstract,
    /// `interface`.
    Interface,
    /// `library`.
    Library,
}

/// The outputs of solc that need no compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// The ABI.
    Abi,
    /// The functions' selectors, by signature.
    Hashes,
    /// The documentation for developers.
    Devdoc,
    /// The documentation for users.
    Userdoc,
    /// The layout of storage. Its ids are unique, but are not those of solc's syntax tree.
    StorageLayout,
    /// The layout of transient storage.
    TransientStorageLayout,
}

/// A contract, interface or library.
#[derive(Clone, Copy)]
pub struct Contract<'p, 'a> {
    program: &'p Program<'a>,
    id: Id,
}

type Answer<T> = std::result::Result<T, SourceError>;

impl<'a> Program<'a> {
    /// Every contract, file by file in the order of [`Sources::files`](crate::Sources::files).
    pub fn contracts(&self) -> impl Iterator<Item = Contract<'_, 'a>> {
        let ids = self.ids().filter(|&id| self.contract(id).is_some());
        ids.map(|id| Contract { program: self, id })
    }

    /// The JSON of `outputs` for each of [`Program::contracts`], made in parallel where that pays.
    pub fn json(&self, outputs: &[Output]) -> Answer<Vec<Vec<String>>> {
        let all = parallel::map(self.contracts(), |contract| contract.outputs(outputs));
        self.answer(all.into_iter().collect())
    }

    /// The errors and events that are declared anywhere, less any whose types cannot be resolved.
    pub fn errors_and_events(&self) -> Interface {
        self.ids()
            .filter(|&id| matches!(self.role(id), Some(Role::Error | Role::Event)))
            .filter_map(|id| Some(self.entry(id).ok()?.fragment.clone()))
            .collect()
    }

    fn answer<T>(&self, result: Result<T>) -> Answer<T> {
        result.map_err(|fault| self.sources.error(fault))
    }
}

impl<'a> Contract<'_, 'a> {
    /// The contract's name.
    pub fn name(&self) -> &'a str {
        self.program.name(self.id)
    }

    /// The file that declares it.
    pub fn file(&self) -> &'a File {
        self.program.file(self.id)
    }

    /// The word that declares it.
    pub fn kind(&self) -> ContractKind {
        self.program
            .contract(self.id)
            .map_or(ContractKind::Contract, |contract| contract.kind)
    }

    /// Whether it is a plain contract that can be deployed. Old source has no `abstract` to say so.
    pub fn is_concrete(&self) -> bool {
        self.kind() == ContractKind::Contract
            && !self.program.is_marked_abstract(self.id)
            && !self.program.has_unimplemented(self.id)
    }

    /// Whether `other` is among its bases, directly or not.
    pub fn inherits_from(&self, other: &Self) -> bool {
        self.id != other.id && self.program.linearisation(self.id).contains(&other.id)
    }

    /// The ABI from declarations alone, which is all that a call needs. Enums have their members.
    ///
    /// It has only the errors and events that the contract or its bases declare.
    pub fn interface(&self) -> Answer<Interface> {
        self.program
            .answer(self.interface_with(ErrorsAndEvents::Declared))
    }

    /// As [`Contract::interface`], with the errors and events that the contract's code can reach.
    pub fn full_interface(&self) -> Answer<Interface> {
        self.program
            .answer(self.interface_with(ErrorsAndEvents::Reached))
    }

    fn interface_with(&self, signals: ErrorsAndEvents) -> Result<Interface> {
        let mut entries = self
            .program
            .entries(&self.program.surface(self.id, signals)?)?;
        entries.retain(|(_, entry)| entry.is_listed);
        Ok(entries
            .iter()
            .map(|(_, entry)| entry.fragment.clone())
            .collect())
    }

    /// The custom errors that the function with this canonical signature can raise, through its
    /// modifiers and internal calls. Errors that other contracts raise are not among them.
    ///
    /// # Errors
    ///
    /// If a body on the way does not parse.
    pub fn errors_of(&self, signature: &str) -> Answer<Interface> {
        let Self { program, id } = *self;
        let errors = || {
            let mut functions = program.surface(id, ErrorsAndEvents::Declared)?.functions;
            functions.retain(|&id| program.entry(id).is_ok_and(|e| e.signature() == signature));
            let reached = program.reachable_from(id, functions)?.into_iter();
            reached
                .filter(|&id| program.role(id) == Some(Role::Error))
                .map(|id| Ok(program.entry(id)?.fragment.clone()))
                .collect()
        };
        program.answer(errors())
    }

    /// The value of the public `bytes32` constant `name`, if it is a literal or the `keccak256` of
    /// a text, as roles are. Any other expression gives `None`.
    pub fn bytes32_constant(&self, name: &str) -> Option<B256> {
        let Self { program, id } = *self;
        let bases = program.linearisation(id).iter();
        let mut named = bases.flat_map(|&base| program.members_named(base, name));
        program.bytes32_constant(named.find(|&member| program.is_exposed(member))?)
    }

    /// The documentation as help shows it: in clean prose, and in spite of any slip in its tags.
    pub fn natspec(&self) -> Answer<NatSpec> {
        let surface = self.program.surface(self.id, ErrorsAndEvents::Declared);
        self.program
            .answer(surface.and_then(|surface| self.program.help(&surface)))
    }

    /// The layout of storage, with that of transient storage and of any ERC-7201 namespaces.
    pub fn storage_layout(&self) -> Answer<StorageLayout> {
        let Self { program, id } = *self;
        let layout = program
            .layout(id, StorageClass::Storage)
            .and_then(|layout| {
                let layout = layout.with_transient(program.layout(id, StorageClass::Transient)?);
                Ok(layout.with_all_namespaces(program.namespaces(id)?))
            });
        program.answer(layout)
    }

    /// One output in the JSON of today's solc, whatever version the source is for.
    pub fn json(&self, output: Output) -> Answer<String> {
        self.program
            .answer(self.outputs(&[output]).map(|texts| texts.concat()))
    }

    fn outputs(&self, outputs: &[Output]) -> Result<Vec<String>> {
        let needs_bodies =
            |output| matches!(output, &(Output::Abi | Output::Devdoc | Output::Userdoc));
        let signals = if outputs.iter().any(needs_bodies) {
            ErrorsAndEvents::Reached
        } else {
            ErrorsAndEvents::Declared
        };
        let surface = self.program.surface(self.id, signals)?;
        outputs
            .iter()
            .map(|&output| self.output(output, &surface))
            .collect()
    }

    fn output(&self, output: Output, surface: &ExternalMembers) -> Result<String> {
        let layout = |residence| {
            let layout = self.program.layout(self.id, residence)?;
            Ok(serde_json::to_string(&layout).unwrap_or_default())
        };
        match output {
            Output::Abi => self.program.abi_json(surface),
            Output::Hashes => self.program.hashes_json(surface),
            Output::Devdoc => self.program.natspec_json(surface, Audience::Developer),
            Output::Userdoc => self.program.natspec_json(surface, Audience::User),
            Output::StorageLayout => layout(StorageClass::Storage),
            Output::TransientStorageLayout => layout(StorageClass::Transient),
        }
    }
}

impl fmt::Debug for Contract<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file().origin.name, self.name())
    }
}
