//! One contract's JSON object. Tools name the same parts differently, and all the names are tried.

mod library;

use std::collections::BTreeMap;

use abide_abi::{Interface, NatSpec, StorageLayout};
use abide_primitives::{Address, address};
use serde_json::Value;

use crate::error::Result;
use crate::json::{Json, Object};
use crate::name::{QualifiedName, stem};
use crate::{Artifact, Bytecode, Caveat, entries, vyper};

/// Foundry's `metadata` object drops most of the NatSpec that its `rawMetadata` keeps.
const METADATA: &[&str] = &["rawMetadata", "metadata"];

const FACTORY_DEPS: &[&str] = &["factory-deps", "factoryDeps", "factoryDependencies"];

/// A contract whose parts are still text.
pub(crate) struct Contract<'a> {
    pub(crate) label: QualifiedName,
    pub(crate) fields: Object<'a>,
}

/// What a compiler's output says about all of its contracts.
#[derive(Default)]
pub(crate) struct Build<'a> {
    pub(crate) contracts: Vec<Contract<'a>>,
    pub(crate) zk_version: Option<String>,
    /// The chain of the contracts' addresses, in an export of hardhat-deploy.
    pub(crate) chain_id: Option<u64>,
}

/// Creation code as the file has it.
pub(crate) struct Code<'a> {
    pub(crate) hex: Json<'a>,
    link_references: Option<Json<'a>>,
}

impl<'a> Contract<'a> {
    /// The contract of a framework's artifact.
    pub(crate) fn from_artifact(fields: Object<'a>) -> Result<Self> {
        let label = match fields.string("contractName") {
            Some(name) => QualifiedName {
                path: fields
                    .any(&["sourceName", "sourcePath"])
                    .and_then(Json::string),
                name,
            },
            None => in_metadata(&fields, target)?
                .unwrap_or_else(|| QualifiedName::of_file(fields.json.file())),
        };
        Ok(Self { label, fields })
    }

    /// The contract of solc's metadata, if `root` is that.
    pub(crate) fn in_metadata(root: &Object<'a>) -> Result<Option<Self>> {
        let Some(fields) = root
            .object("output")?
            .filter(|output| output.has("abi") && !root.has("abi"))
        else {
            return Ok(None);
        };
        let label = target(root)?.unwrap_or_else(|| QualifiedName::of_file(root.json.file()));
        Ok(Some(Self { label, fields }))
    }

    /// Parses every part.
    pub(crate) fn artifact(&self, build: &Build<'_>) -> Result<Artifact> {
        let (interface, caveats) = self.entries()?;
        let interface = self.with_library_selectors(interface);
        let mut artifact = Artifact::new(&self.label.name, interface).with_natspec(self.natspec()?);
        artifact.caveats = caveats;
        artifact.source_path.clone_from(&self.label.path);
        artifact.storage_layout = self.storage_layout()?;
        artifact.addresses = self.addresses(build.chain_id)?;
        Ok(match self.bytecode(build)? {
            Some(bytecode) => artifact.with_bytecode(bytecode),
            None => artifact,
        })
    }

    /// Reads a part of the compiler's output, from the object itself or else from its metadata.
    fn output<T>(&self, keys: &[&str], read: impl Fn(Json<'_>) -> Result<T>) -> Result<Option<T>> {
        if let Some(part) = self.fields.any(keys) {
            return part.unquoted(read).map(Some);
        }
        in_metadata(&self.fields, |metadata| {
            metadata
                .object("output")?
                .and_then(|output| output.any(keys))
                .map(&read)
                .transpose()
        })
    }

    pub(crate) fn interface(&self) -> Result<Interface> {
        Ok(self.entries()?.0)
    }

    fn entries(&self) -> Result<(Interface, Vec<Caveat>)> {
        self.output(&["abi", "interface"], entries::read)?
            .ok_or_else(|| {
                self.fields.json.error(format!(
                    "{} has no `abi`; ask the compiler for it",
                    self.label.name
                ))
            })
    }

    pub(crate) fn abi_text(&self) -> Option<String> {
        self.output(&["abi", "interface"], |abi| Ok(abi.text().to_owned()))
            .ok()?
    }

    pub(crate) fn natspec(&self) -> Result<NatSpec> {
        // Brownie merges the two parts under one key.
        let part = |key: &str| -> Result<Value> {
            Ok(self
                .output(&[key, "natspec"], |doc| doc.tree(key))?
                .unwrap_or_default())
        };
        Ok(NatSpec::from_json(&part("userdoc")?, &part("devdoc")?))
    }

    pub(crate) fn storage_layout(&self) -> Result<Option<StorageLayout>> {
        let read = |keys: &[&str]| -> Result<Option<StorageLayout>> {
            let Some(layout) = self.fields.any(keys) else {
                return Ok(None);
            };
            // A compiler too old to know layouts leaves an empty object.
            layout.unquoted(|layout| {
                layout
                    .object()?
                    .has("storage")
                    .then(|| layout.parse("storage layout"))
                    .transpose()
            })
        };
        if let Some(layout) = self
            .fields
            .get("layout")
            .filter(|layout| layout.is_object())
            && self.fields.get("storageLayout").is_none()
        {
            return vyper::layout(layout).map(Some);
        }
        let transient = read(&["transientStorageLayout", "transient-storage-layout"])?;
        Ok(
            match (read(&["storageLayout", "storage-layout"])?, transient) {
                (Some(layout), Some(transient)) => Some(layout.with_transient(transient)),
                (layout, _) => layout,
            },
        )
    }

    /// The paths of the sources that the contract was compiled from, if its metadata is there.
    pub(crate) fn source_paths(&self) -> Result<Option<Vec<String>>> {
        in_metadata(&self.fields, |metadata| {
            Ok(metadata
                .object("sources")?
                .map(|sources| sources.members.into_iter().map(|(path, _)| path).collect()))
        })
    }

    /// The creation code, which may be an empty string. Nothing if the compiler was not asked for it.
    pub(crate) fn code(&self) -> Result<Option<Code<'a>>> {
        let find = |object: &Object<'a>, keys: &[&str]| {
            let member = object
                .members
                .iter()
                .find(|(key, value)| keys.contains(&key.as_str()) && value.text() != "null");
            member.map(|(_, value)| *value)
        };
        let mut places = Vec::new();
        // Waffle has both, and only `evm` has the link references. `data` is Remix's name for it.
        for key in ["evm", "data"] {
            places.extend(
                self.fields
                    .object(key)?
                    .and_then(|evm| find(&evm, &["bytecode"])),
            );
        }
        places.extend(find(
            &self.fields,
            &["bytecode", "bin", "unlinked_binary", "deploymentBytecode"],
        ));
        for code in places {
            let (hex, link_references) =
                match code.is_object().then(|| code.object()).transpose()? {
                    Some(code) => (
                        find(&code, &["object", "bytecode"]),
                        code.get("linkReferences"),
                    ),
                    None => (Some(code), self.fields.get("linkReferences")),
                };
            if let Some(hex) = hex {
                return Ok(Some(Code {
                    hex,
                    link_references,
                }));
            }
        }
        Ok(None)
    }

    fn bytecode(&self, build: &Build<'_>) -> Result<Option<Bytecode>> {
        let Some(code) = self.code()? else {
            return Ok(None);
        };
        let hex: String = code.hex.parse("bytecode")?;
        let mut bytecode: Bytecode = hex.parse().map_err(|error| code.hex.error(error))?;

        if bytecode.libraries().next().is_some() {
            if let Some(references) = code
                .link_references
                .filter(|references| references.is_object())
            {
                bytecode.name_by_offset(&link_references(references)?);
            }
            let (libraries, others): (Vec<_>, Vec<_>) =
                build.contracts.iter().partition(|other| other.is_library());
            for contracts in [libraries, others] {
                bytecode.name_by_placeholder(
                    contracts.iter().map(|contract| contract.label.to_string()),
                );
            }
        }

        let zk_version = build.zk_version.clone();
        let zk_version = zk_version.or_else(|| self.fields.string("zk_version"));
        let factory_deps = self
            .fields
            .any(FACTORY_DEPS)
            .filter(|deps| deps.is_object());
        let is_zk_format = self
            .fields
            .string("_format")
            .is_some_and(|format| format.starts_with("hh-zk"));
        if zk_version.is_some() || factory_deps.is_some() || is_zk_format {
            let factory_deps = factory_deps
                .map(|deps| deps.parse("factory dependencies"))
                .transpose()?;
            bytecode.mark_eravm(zk_version, factory_deps.unwrap_or_default());
        }
        Ok(Some(bytecode))
    }

    /// The addresses that the object itself ties to a chain.
    fn addresses(&self, file_chain_id: Option<u64>) -> Result<BTreeMap<u64, Address>> {
        let mut addresses = BTreeMap::new();
        let mut record = |chain_id: Option<u64>, holder: &Object<'_>| -> Result<()> {
            if let (Some(chain_id), Some(json)) = (chain_id, holder.get("address")) {
                addresses.insert(chain_id, read_address(json)?);
            }
            Ok(())
        };
        for (id, network) in self
            .fields
            .object("networks")?
            .iter()
            .flat_map(|networks| &networks.members)
        {
            if network.is_object() {
                record(id.parse().ok(), &network.object()?)?;
            }
        }
        if let Some(deployment) = self.fields.object("deployment")? {
            record(
                deployment.any(&["chainid", "chainId"]).and_then(chain_id),
                &deployment,
            )?;
        }
        record(
            self.fields.get("chainId").map_or(file_chain_id, chain_id),
            &self.fields,
        )?;
        Ok(addresses)
    }
}

pub(crate) fn read_address(json: Json<'_>) -> Result<Address> {
    address::parse(&json.parse::<String>("address")?).map_err(|error| json.error(error))
}

/// A chain's id, as a number or in a string.
pub(crate) fn chain_id(json: Json<'_>) -> Option<u64> {
    let digits = json.text().trim_matches('"');
    match digits.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok(),
        None => digits.parse().ok(),
    }
}

fn in_metadata<T>(
    fields: &Object<'_>,
    read: impl FnOnce(&Object<'_>) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let Some(metadata) = fields.any(METADATA) else {
        return Ok(None);
    };
    metadata.unquoted(|metadata| {
        if metadata.is_object() {
            read(&metadata.object()?)
        } else {
            Ok(None)
        }
    })
}

/// The contract that metadata was made for.
fn target(metadata: &Object<'_>) -> Result<Option<QualifiedName>> {
    let Some(settings) = metadata.object("settings")? else {
        return Ok(None);
    };
    let target = settings
        .object("compilationTarget")?
        .and_then(|target| target.members.into_iter().next());
    Ok(target.map(|(path, name)| QualifiedName {
        name: name.string().unwrap_or_else(|| stem(&path).to_owned()),
        path: Some(path),
    }))
}

/// The library that belongs at each offset, as `path:Name`.
fn link_references(references: Json<'_>) -> Result<BTreeMap<usize, String>> {
    #[derive(serde::Deserialize)]
    struct Place {
        start: usize,
    }
    let files: BTreeMap<String, BTreeMap<String, Vec<Place>>> =
        references.parse("link references")?;
    let mut names = BTreeMap::new();
    for (path, libraries) in &files {
        for (name, places) in libraries {
            names.extend(
                places
                    .iter()
                    .map(|place| (place.start, format!("{path}:{name}"))),
            );
        }
    }
    Ok(names)
}
