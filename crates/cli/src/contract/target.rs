//! The CONTRACT of a command line: what it is.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use abide_abi::Interface;
use abide_artifact::Artifact;
use abide_primitives::{Address, B256, Bytes};
use abide_project::{Description, Source};

use crate::{Context, Error, Result};

/// A contract that a command works on: its [`Artifact`], and its address on the chosen chain.
#[derive(Clone, Debug)]
pub struct Target {
    pub(super) artifact: Artifact,
    pub(super) source: Option<Source>,
    /// What a look-up found, if it was given by its address.
    pub(super) description: Option<Arc<Description>>,
    /// The name of its entry in `abide.toml`.
    pub(super) name: Option<String>,
    /// The signatures of the functions that are not offered.
    pub(super) hidden: HashSet<String>,
    /// Those of the offered functions that share their name and count of arguments with another.
    pub(super) alike: OnceCell<HashSet<String>>,
    pub(super) address: OnceCell<Address>,
    /// Whether a `call:` names it, so that `--at` is another contract's address.
    pub(super) is_nested: bool,
    /// The contracts that `call:`s in its arguments have named.
    pub(super) nested: RefCell<HashMap<String, Target>>,
    pub(super) constant_values: RefCell<HashMap<String, B256>>,
    /// The ABI of source, with all that its code can reach.
    reached: OnceCell<Option<Interface>>,
}

impl From<Artifact> for Target {
    fn from(artifact: Artifact) -> Self {
        Self {
            artifact,
            source: None,
            description: None,
            name: None,
            hidden: HashSet::new(),
            alike: OnceCell::new(),
            address: OnceCell::new(),
            is_nested: false,
            nested: RefCell::default(),
            constant_values: RefCell::default(),
            reached: OnceCell::new(),
        }
    }
}

impl Target {
    /// Opens a CONTRACT argument: a name from `abide.toml`, a file, `FILE:Name`, `-` for standard
    /// input, a built-in interface, the name of a contract in the project's source, or an address or
    /// ENS name, which is looked up.
    pub fn open(context: &Context, contract: &str) -> Result<Self> {
        if contract == "-" {
            let artifact = Artifact::from_bytes(&context.read(contract)?, "standard input", None)?;
            context.warn_of_caveats(&artifact);
            return Ok(artifact.into());
        }
        let Some(entry) = context.entry(contract)? else {
            return match context.find_source(contract)? {
                (_, Some(name)) => Self::open(context, name),
                (source, None) => Self::load(context, source),
            };
        };
        let mut target = Self::load(context, context.entry_source(contract, entry)?)?;
        target.name = Some(contract.to_owned());
        target.tailor(context.project()?, entry).map(|()| target)
    }

    fn load(context: &Context, source: Source) -> Result<Self> {
        let description = match &source {
            Source::Address(address) => Some(Arc::new(context.describe(address)?)),
            _ => None,
        };
        let mut target = Self::from(match &description {
            Some(description) => description.artifact.clone(),
            None => context.load(&source)?,
        });
        target.description = description;
        target.source = Some(source);
        Ok(target)
    }

    /// Returns the contract's ABI, documentation, layout and code.
    pub fn artifact(&self) -> &Artifact {
        &self.artifact
    }

    /// Returns its ABI, with the events and errors that its sources or neighbours declare besides.
    pub fn declared(&self) -> Interface {
        abide_explain::merged_interface([&self.artifact])
    }

    /// The ABI as a compiler gives it. Source tells which errors and events its code can reach only
    /// if its function bodies parse.
    pub(crate) fn abi(&self) -> &Interface {
        let reached = self
            .reached
            .get_or_init(|| match self.artifact.full_interface() {
                Ok(Cow::Owned(reached)) => Some(reached),
                _ => None,
            });
        reached.as_ref().unwrap_or(self.artifact.interface())
    }

    /// The creation code, with `libraries` filled in. Source is compiled, if need be by a compiler
    /// that came with its project, so this is only for a deployment that was asked for.
    pub fn code(&self, context: &Context, libraries: &[(String, Address)]) -> Result<Bytes> {
        let bytecode = self
            .artifact
            .compile(&context.solc().with_project_compilers(true))?;
        let name = self.artifact.name();
        let bytecode = bytecode.ok_or_else(|| {
            Error::input(format!("{name} has no bytecode to deploy"))
                .with_hint("it is an interface or abstract, or the file holds only its ABI")
        })?;
        bytecode.link(libraries).map_err(|error| {
            let error = Error::input(error).within(name);
            match bytecode.libraries().next() {
                Some(_) => error.with_hint("give each library as --link NAME=ADDRESS"),
                None => error,
            }
        })
    }
}
