//! The CONTRACT of a command line: what it is.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::PathBuf;

use abide_abi::Interface;
use abide_artifact::{Artifact, split_contract_name};
use abide_primitives::{Address, Bytes};

use crate::settings::ContractEntry;
use crate::{Context, Error, Result};

/// A contract that a command works on: its [`Artifact`], and its address on the chosen chain.
#[derive(Clone, Debug)]
pub struct Target {
    pub(super) artifact: Artifact,
    pub(super) file: Option<PathBuf>,
    /// Its name in `abide.toml`.
    pub(super) name: Option<String>,
    /// The signatures of the functions that are not offered.
    pub(super) hidden: HashSet<String>,
    /// Those of the offered functions that share their name and count of arguments with another.
    pub(super) alike: OnceCell<HashSet<String>>,
    pub(super) address: OnceCell<Address>,
}

impl From<Artifact> for Target {
    fn from(artifact: Artifact) -> Self {
        Self {
            artifact,
            file: None,
            name: None,
            hidden: HashSet::new(),
            alike: OnceCell::new(),
            address: OnceCell::new(),
        }
    }
}

impl Target {
    /// Opens a CONTRACT argument: a name from `abide.toml`, a file, `FILE:Name`, `-` for standard
    /// input, or a built-in interface.
    pub fn open(context: &Context, contract: &str) -> Result<Self> {
        if contract == "-" {
            return Ok(
                Artifact::from_bytes(&context.read(contract)?, "standard input", None)?.into(),
            );
        }
        let Some(entry) = context.entry(contract)? else {
            return Self::load(contract, contract);
        };
        let source = entry.source.as_ref().ok_or_else(|| {
            Error::input(format!(
                "abide.toml gives {contract} no source, so it is only an address"
            ))
        })?;
        let source = context.project_setting(source)?;
        let path = context.root()?.join(source.value.as_str());
        let mut target = Self::load(&source.value, &path.to_string_lossy())?;
        target.name = Some(contract.to_owned());
        target.tailor(context.project()?, entry).map(|()| target)
    }

    /// The file at `path`, or if there is none, the built-in interface called `word`.
    fn load(word: &str, path: &str) -> Result<Self> {
        let (file, name) = split_contract_name(path);
        if let Some(builtin) = Artifact::builtin(word).filter(|_| !file.is_file()) {
            return Ok(builtin.into());
        }
        Ok(Self {
            file: Some(file.into()),
            ..Artifact::load(file, name)?.into()
        })
    }

    pub(super) fn entry<'a>(&self, context: &'a Context) -> Result<Option<&'a ContractEntry>> {
        self.name
            .as_ref()
            .map_or(Ok(None), |name| context.entry(name))
    }

    /// What is known of the contract.
    pub fn artifact(&self) -> &Artifact {
        &self.artifact
    }

    /// Its ABI, with the events and errors that its sources or neighbours declare besides.
    pub fn declared(&self) -> Interface {
        let (own, related) = (self.artifact.interface(), self.artifact.related());
        own.fragments()
            .chain(related.fragments())
            .cloned()
            .collect()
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
