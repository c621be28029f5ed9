//! Solidity source.

use std::borrow::Cow;
use std::iter;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use abide_abi::{Interface, NatSpec};
use abide_primitives::B256;
use abide_solidity::{Contract, Loader, Origin, Program, Sources};
use serde_json::json;

use crate::choice;
use crate::error::{ArtifactError, Result};
use crate::name::QualifiedName;
use crate::{Artifact, Bytecode, Caveat, CodePage, Project, Solc, SolcError, file, namespace};

/// What an artifact was read from, kept for the work that few commands need.
#[derive(Debug)]
pub(crate) struct Source {
    project: Project,
    sources: Sources,
    /// The contract's position among the program's.
    position: usize,
    /// Reading it is most of the work, and calldata and a plain call need none.
    natspec: OnceLock<NatSpec>,
}

impl Source {
    pub(crate) fn natspec(&self) -> &NatSpec {
        let read = || self.ask(|contract| contract.natspec().ok());
        self.natspec.get_or_init(|| read().unwrap_or_default())
    }

    fn ask<T>(&self, question: impl FnOnce(Contract<'_, '_>) -> Option<T>) -> Option<T> {
        let program = Program::new(&self.sources).ok()?;
        program.contracts().nth(self.position).and_then(question)
    }
}

/// A project, with the text of one file that has been read already and may have been a pipe.
struct Opened<'a> {
    project: &'a Project,
    origin: &'a Origin,
    text: &'a str,
}

impl Loader for Opened<'_> {
    fn resolve(&self, importer: &Origin, import: &str) -> std::result::Result<Origin, String> {
        self.project.resolve(importer, import)
    }

    fn read(&self, file: &Origin) -> std::result::Result<Vec<u8>, String> {
        if file == self.origin {
            Ok(self.text.into())
        } else {
            self.project.read(file)
        }
    }
}

/// Reads the contract `name` from source. `path` is where its imports are found from.
pub(crate) fn read(
    text: &str,
    file: &str,
    path: Option<&Path>,
    name: Option<&str>,
) -> Result<Artifact> {
    file::check_size(text.len() as u64, file, Sources::MAX_FILE_SIZE)?;
    let (project, sources) = match path {
        Some(path) => {
            let project = Project::containing(path)?;
            let origin = &project.origin(path);
            let sources = Sources::load(
                std::slice::from_ref(origin),
                &Opened {
                    project: &project,
                    origin,
                    text,
                },
            )?;
            (project, sources)
        }
        None => (Project::detached()?, Sources::from_texts(&[(file, text)])?),
    };
    let (mut artifact, position) = describe(&sources, file, name)?;
    if let Some(layout) = artifact.storage_layout() {
        artifact.caveats = namespace::unconfirmed(layout, &sources);
    }
    let on_disk = sources.files().iter().filter(|_| path.is_some());
    let code_pages = on_disk.filter_map(|file| CodePage::detect(file.origin().path(), file.text()));
    artifact.caveats.extend(code_pages.map(Caveat::CodePage));
    artifact.source = Some(Arc::new(Source {
        project,
        sources,
        position,
        natspec: OnceLock::new(),
    }));
    artifact.documented_in.clone_from(&artifact.source);
    Ok(artifact)
}

fn describe(sources: &Sources, file: &str, name: Option<&str>) -> Result<(Artifact, usize)> {
    let program = Program::new(sources)?;
    let all: Vec<(usize, Contract<'_, '_>)> = program.contracts().enumerate().collect();
    if all.is_empty() {
        return Err(ArtifactError::unusable(
            file,
            "the source declares no contract",
        ));
    }
    // The file's own contracts come first. An imported one can be meant only if none of them is.
    let is_own = |contract: &Contract<'_, '_>| {
        sources
            .files()
            .first()
            .is_some_and(|own| std::ptr::eq(own, contract.file()))
    };
    let own = &all[..all.partition_point(|(_, contract)| is_own(contract))];
    let is_among_own = own
        .iter()
        .any(|(_, contract)| name.is_none_or(|name| name == contract.name()));
    let candidates = if is_among_own { own } else { &all };

    let label = |(_, contract): &(_, Contract<'_, '_>)| QualifiedName {
        path: Some(contract.file().origin().name().to_owned()),
        name: contract.name().to_owned(),
    };
    let labels: Vec<QualifiedName> = candidates.iter().map(label).collect();
    let leaves = || {
        choice::positions(candidates, |(_, contract)| {
            contract.is_concrete()
                && !candidates
                    .iter()
                    .any(|(_, other)| other.inherits_from(contract))
        })
    };
    let (position, contract) =
        choice::among(candidates, &Vec::from_iter(&labels), file, name, leaves)?;

    let mut artifact = Artifact::new(contract.name(), contract.interface()?)
        .with_storage_layout(contract.storage_layout()?)
        .with_related(program.errors_and_events());
    artifact.source_path = Some(contract.file().origin().name().to_owned());
    Ok((artifact, *position))
}

impl Artifact {
    /// Returns whether it was read from Solidity source, so that its bytecode takes a compiler.
    pub fn is_source(&self) -> bool {
        self.source.is_some()
    }

    /// Returns the ABI as a compiler gives it, with every error and event that the contract's code can reach.
    ///
    /// For source this parses function bodies. For any other file it is [`Artifact::interface`].
    pub fn full_interface(&self) -> std::result::Result<Cow<'_, Interface>, ArtifactError> {
        let Some(source) = &self.source else {
            return Ok(Cow::Borrowed(self.interface()));
        };
        let program = Program::new(&source.sources)?;
        let full = program
            .contracts()
            .nth(source.position)
            .map(|contract| contract.full_interface());
        Ok(full
            .transpose()?
            .map_or(Cow::Borrowed(self.interface()), Cow::Owned))
    }

    /// The custom errors that the function with this canonical signature can raise. `None` unless
    /// this is source whose bodies parse: an ABI does not tell.
    pub fn errors_of(&self, signature: &str) -> Option<Interface> {
        self.source
            .as_ref()?
            .ask(|contract| contract.errors_of(signature).ok())
    }

    /// The value of a public `bytes32` constant, if this is source and the constant is a literal or
    /// the `keccak256` of a text.
    pub fn bytes32_constant(&self, name: &str) -> Option<B256> {
        self.source
            .as_ref()?
            .ask(|contract| contract.bytes32_constant(name))
    }

    /// Returns the creation code: compiled if this is source, and else [`Artifact::bytecode`].
    ///
    /// # Errors
    ///
    /// Fails if no installed compiler fits the source, or the compiler rejects it.
    pub fn compile(&self, solc: &Solc) -> std::result::Result<Option<Bytecode>, SolcError> {
        let (None, Some(source), Some(path)) = (self.bytecode(), &self.source, self.source_path())
        else {
            return Ok(self.bytecode().cloned());
        };
        let outputs = ["abi", "evm.bytecode.object", "evm.bytecode.linkReferences"];
        let compiled = solc.compile(
            &source.project,
            &source.sources,
            json!({ path: { self.name(): outputs } }),
        )?;
        let name = format!("{path}:{}", self.name());
        let artifact = Self::from_bytes(compiled.output.as_bytes(), "its output", Some(&name));
        Ok(artifact
            .map_err(|error| SolcError::failed(Path::new("solc"), error))?
            .bytecode)
    }
}

/// Whether text has what only source has, and a human-readable ABI never does.
pub(crate) fn is_solidity(text: &str) -> bool {
    let mut before = ["", ""];
    tokens(text).any(|token| {
        let window = [before[0], before[1], token];
        before = [before[1], token];
        matches!(
            window,
            [_, "pragma", "solidity" | "abicoder" | "experimental"]
                | [_, "import", "\"" | "'" | "{" | "*"]
                | [
                    "contract" | "interface" | "library",
                    _,
                    "{" | "is" | "layout"
                ]
        )
    })
}

/// Whether text declares a contract, interface or library called `name`.
pub(crate) fn declares(text: &str, name: &str) -> bool {
    let mut before = "";
    text.contains(name)
        && tokens(text).any(|token| {
            let keyword = std::mem::replace(&mut before, token);
            token == name && matches!(keyword, "contract" | "interface" | "library")
        })
}

/// Words and single other characters, without comments.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let after_comment = if rest.starts_with("//") {
                rest.split_once(['\n', '\r'])
            } else if let Some(comment) = rest.strip_prefix("/*") {
                comment.split_once("*/")
            } else {
                break;
            };
            (_, rest) = after_comment?;
        }
        let first = rest.chars().next()?;
        let word = rest
            .find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$')
            .unwrap_or(rest.len());
        let token;
        (token, rest) = rest.split_at(word.max(first.len_utf8()));
        Some(token)
    })
}
