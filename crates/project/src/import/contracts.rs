//! The contracts in a project's source that can be deployed.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use abide_artifact::{Project, solidity_files};
use abide_solidity::{ContractKind, Loader, Origin, Program, SourceError, Sources};

use super::Notes;
use crate::error::{ProjectError, Result};

pub(super) struct Contract {
    pub(super) name: String,
    /// The contract's file, from the project's root.
    pub(super) file: String,
    /// Whether it gets a name even if it was never deployed. Libraries and mocks do not.
    pub(super) is_listed: bool,
    pub(super) has_fallback: bool,
    /// Whether it is a UUPS implementation, which is of no use without a proxy.
    pub(super) needs_proxy: bool,
    /// Whether it has an initializer, as contracts behind proxies do.
    pub(super) is_initializable: bool,
}

impl Contract {
    /// The `source` that leads to it.
    pub(super) fn source(&self) -> String {
        match Path::new(&self.file).file_stem() == Some(self.name.as_ref()) {
            true => self.file.clone(),
            false => format!("{}:{}", self.file, self.name),
        }
    }
}

pub(super) fn find(project: &Project, notes: &mut Notes) -> Result<Vec<Contract>> {
    let folders = project.source_folders();
    if folders.is_empty() {
        return Err(ProjectError::NoSources);
    }
    let mut found = Vec::new();
    for path in folders
        .iter()
        .map(solidity_files)
        .collect::<Result<Vec<_>, _>>()?
        .concat()
    {
        let origin = project.origin(&path);
        let file = origin.name();
        if file.ends_with(".t.sol") || file.ends_with(".s.sol") {
            continue;
        }
        let is_aside = |part: &&str| ["test", "tests", "mock", "mocks"].contains(part);
        let aside = file.split('/').find(is_aside);
        let loader = Watched {
            project,
            lacks_file: AtomicBool::new(false),
        };
        match (in_file(&origin, &loader, aside.is_none()), aside) {
            (Ok(contracts), _) => found.extend(contracts),
            (Err(_), Some(_)) => {}
            (Err(error), None) => match project.install_command() {
                Some(command) if loader.lacks_file.into_inner() => {
                    return Err(ProjectError::MissingDependencies { command });
                }
                _ => notes.leave_out(file, error),
            },
        }
        if let Some(folder) =
            aside.and_then(|name| file.split_inclusive(&format!("{name}/")).next())
        {
            notes.leave_out(
                folder,
                "tests and mocks are named only where they were deployed",
            );
        }
    }
    if !found.iter().any(|contract| contract.is_listed) {
        let names = folders
            .iter()
            .map(|folder| project.origin(folder).name().to_owned());
        let names = names.collect::<Vec<_>>().join(" and ");
        notes.warn(format!(
            "{names} has no Solidity contract that can be deployed"
        ));
    }
    Ok(found)
}

fn in_file(
    origin: &Origin,
    loader: &Watched<'_>,
    is_listed: bool,
) -> Result<Vec<Contract>, SourceError> {
    let sources = Sources::load(std::slice::from_ref(origin), loader)?;
    let program = Program::new(&sources)?;
    let own = program
        .contracts()
        .filter(|contract| contract.file().origin() == origin);
    let deployable = own.filter(|c| c.is_concrete() || c.kind() == ContractKind::Library);
    let contracts = deployable.map(|contract| {
        let abi = contract.interface().unwrap_or_default();
        Contract {
            name: contract.name().to_owned(),
            file: origin.name().to_owned(),
            is_listed: is_listed && contract.is_concrete(),
            has_fallback: abi.fallback().is_some(),
            needs_proxy: abi
                .functions()
                .any(|function| function.signature() == "proxiableUUID()"),
            is_initializable: abi
                .functions()
                .any(|function| function.name().starts_with("initialize")),
        }
    });
    Ok(contracts.collect())
}

/// A project, and whether an import of it has led nowhere.
struct Watched<'a> {
    project: &'a Project,
    lacks_file: AtomicBool,
}

impl Watched<'_> {
    fn note<T>(&self, result: Result<T, String>) -> Result<T, String> {
        result.inspect_err(|_| self.lacks_file.store(true, Ordering::Relaxed))
    }
}

impl Loader for Watched<'_> {
    fn resolve(&self, importer: &Origin, import: &str) -> Result<Origin, String> {
        self.note(self.project.resolve(importer, import))
    }

    fn read(&self, file: &Origin) -> Result<Vec<u8>, String> {
        self.note(self.project.read(file))
    }
}
