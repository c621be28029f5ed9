//! Tells a file's form by its content.

use std::path::Path;
use std::sync::Arc;

use abide_abi::Interface;

use crate::choice;
use crate::compilation::Compilation;
use crate::contract::{Build, Contract};
use crate::error::{ArtifactError, Result};
use crate::file::{self, MIB};
use crate::json::{Json, Object};
use crate::name::{QualifiedName, stem};
use crate::references;
use crate::related::Related;
use crate::{Artifact, entries, explorer, sibling, source, typescript, vyper};

const MAX_SIZE: u64 = 512 * MIB;

impl Artifact {
    /// Reads a contract from a file of any supported form.
    ///
    /// `name` is `Name` or `path/Source.sol:Name`. Without it, the contract named like the file is
    /// meant, or else the only concrete one that no other inherits from.
    ///
    /// Source is read with all that it imports. Some files beside an artifact are read too:
    /// hardhat-deploy's records of the chain and of a proxy's implementation, and
    /// Hardhat's build-info, which has the NatSpec that its artifacts lack.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read, describes no contract, or has several that could be meant.
    pub fn load(
        path: impl AsRef<Path>,
        name: Option<&str>,
    ) -> std::result::Result<Self, ArtifactError> {
        let path = path.as_ref();
        let text = file::read_text(path, MAX_SIZE)?;
        read(&text, &path.display().to_string(), Some(path), name)
    }

    /// Reads a contract from a file's bytes, as [`Artifact::load`] does. No other file is read.
    ///
    /// # Errors
    ///
    /// Fails if the bytes describe no contract, or several that could be meant.
    pub fn from_bytes(
        bytes: &[u8],
        file_name: &str,
        name: Option<&str>,
    ) -> std::result::Result<Self, ArtifactError> {
        read(
            &file::decode(bytes, file_name, MAX_SIZE)?,
            file_name,
            None,
            name,
        )
    }
}

/// Splits `FILE`, `FILE:Name` or `FILE:path/Source.sol:Name` into what [`Artifact::load`] takes.
///
/// A file's own name may hold colons, so the longest part that names a file is taken for it.
///
/// ```
/// let (file, name) = abide_artifact::split_contract_name("out/combined.json:Shop");
/// assert_eq!((file.to_str(), name), (Some("out/combined.json"), Some("Shop")));
/// ```
pub fn split_contract_name(argument: &str) -> (&Path, Option<&str>) {
    let is_name = |name: &str| !name.is_empty() && !name.contains(['/', '\\', '.']);
    let mut splits = argument
        .rmatch_indices(':')
        .filter_map(|(colon, _)| Some((argument.get(..colon)?, argument.get(colon + 1..)?)));
    if Path::new(argument).exists() {
        return (Path::new(argument), None);
    }
    splits
        .find(|(file, _)| Path::new(file).is_file())
        .or_else(|| argument.rsplit_once(':').filter(|(_, name)| is_name(name)))
        .map_or((Path::new(argument), None), |(file, name)| {
            (Path::new(file), Some(name))
        })
}

fn read(text: &str, file: &str, path: Option<&Path>, name: Option<&str>) -> Result<Artifact> {
    let json = Json::root(file, text);
    if !json.is_object() && !json.is_array() {
        vyper::reject_source(file)?;
    }
    let artifact = if json.text().is_empty() {
        return Err(ArtifactError::unusable(file, "the file is empty"));
    } else if json.is_object() {
        let root = json.object()?;
        if let Some(compilation) = Compilation::read(&root)? {
            return read_compilation(&compilation, file, name);
        }
        read_object(root, path)?
    } else if json.is_array() || json.is_string() {
        entries::artifact(stem(file), json)?
    } else if !file.ends_with(".sol") && typescript::is_script(text, file) {
        return typescript::read(text, file, name);
    } else if source::is_solidity(text) {
        return source::read(text, file, path, name);
    } else {
        match read_lines(text, file) {
            // Cut or garbled source deserves the error that points into it.
            Err(_) if file.ends_with(".sol") => return source::read(text, file, path, name),
            interface => Artifact::new(stem(file), interface?),
        }
    };
    let label = QualifiedName {
        path: artifact.source_path.clone(),
        name: artifact.name().to_owned(),
    };
    choice::by_name(&[&label], file, name)?;
    Ok(artifact)
}

fn read_compilation(
    compilation: &Compilation<'_>,
    file: &str,
    name: Option<&str>,
) -> Result<Artifact> {
    let chosen = choice::choose(compilation, file, name)?;
    let mut artifact = chosen.artifact(&compilation.build)?;
    references::follow_among(&mut artifact, &compilation.build.contracts);
    let others = compilation
        .build
        .contracts
        .iter()
        .filter(|other| !std::ptr::eq(*other, chosen));
    artifact.related = Arc::new(Related::in_json(
        others.filter_map(Contract::abi_text).collect(),
    ));
    Ok(artifact)
}

/// Reads an object that describes one contract.
fn read_object(root: Object<'_>, path: Option<&Path>) -> Result<Artifact> {
    let file = root.json.file();
    if explorer::is_verification(&root) {
        return explorer::read_verification(root);
    }
    if let Some(contract) = Contract::in_metadata(&root)? {
        return contract.artifact(&Build::default());
    }
    if root
        .any(&["abi", "interface", "rawMetadata", "contractName"])
        .is_some()
    {
        let contract = Contract::from_artifact(root)?;
        let mut artifact = contract.artifact(&Build::default())?;
        if let Some(path) = path {
            sibling::add_address(&mut artifact, &contract.fields, path)?;
            sibling::add_implementation(&mut artifact, &contract.fields, path);
            sibling::add_build_info(&mut artifact, &contract, path);
            references::follow_beside(&mut artifact, path);
        }
        return Ok(artifact);
    }
    if root.has("result") {
        return explorer::read_etherscan(&root);
    }
    let message = if root.has("buildInfo") {
        "this is Hardhat's debug file; use the artifact beside it, without `.dbg` in its name"
    } else if root.has("language") && root.has("sources") || root.has("input") {
        "this is a compiler's input; use its output"
    } else {
        "this JSON describes no contract: expected an ABI, or an object with `abi` or `contracts`"
    };
    Err(ArtifactError::unusable(file, message))
}

/// Reads a human-readable ABI.
fn read_lines(text: &str, file: &str) -> Result<Interface> {
    let digits = text.trim().trim_start_matches("0x");
    if digits.len() > 8 && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Err(ArtifactError::unusable(
            file,
            "this is bytecode alone, with no ABI; use the compiler's JSON",
        ));
    }
    let interface = text
        .parse::<Interface>()
        .map_err(|error| ArtifactError::unusable(file, error.to_string()))?;
    if interface.fragments().next().is_none() {
        return Err(ArtifactError::unusable(
            file,
            "the file is empty except for comments",
        ));
    }
    Ok(interface)
}
