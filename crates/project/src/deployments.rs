//! The addresses that `abide deploy` remembers, in `.abide/deployments.json`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use abide_primitives::{Address, B256, keccak256};
use serde::{Deserialize, Serialize};

use crate::error::{ProjectError, Result};
use crate::{Project, Source};

const FORMAT: u64 = 1;
/// Starts the key of a deployment that is remembered under its name in `abide.toml`.
pub(crate) const ENTRY_PREFIX: &str = "contracts.";

/// Identifies a chain. Development chains share ids, and only the genesis block tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chain {
    pub(crate) id: u64,
    genesis_hash: Option<B256>,
}

impl Chain {
    /// Stands for any chain with this id.
    pub fn new(id: u64) -> Self {
        Self {
            id,
            genesis_hash: None,
        }
    }

    /// Narrows it to the chain whose block 0 has this hash.
    #[must_use]
    pub fn with_genesis_hash(mut self, hash: B256) -> Self {
        self.genesis_hash = Some(hash);
        self
    }

    fn key(self) -> String {
        match self.genesis_hash {
            Some(hash) => format!("{}-{hash}", self.id),
            None => self.id.to_string(),
        }
    }

    fn matches(self, key: &str) -> bool {
        match key.split_once('-') {
            Some((id, _)) if self.genesis_hash.is_none() => id == self.id.to_string(),
            _ => key == self.key() || key == self.id.to_string(),
        }
    }
}

/// One remembered deployment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Deployment {
    /// The contract's address.
    pub address: Address,
    /// The Keccak hash of the creation code, which changes when the contract is rebuilt.
    pub bytecode_hash: B256,
    /// The Keccak hash of the code at the address. It no longer matches if a development chain was
    /// restarted and another contract has the address now.
    pub code_hash: Option<B256>,
    /// The contract's `FILE:Name`, relative to the project's root. Early records lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The name in `abide.toml` that it was deployed by.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
    /// The number of the block that deployed it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub block: Option<u64>,
}

impl Deployment {
    /// Records that `creation_code`, without its arguments, was deployed at `address`.
    pub fn new(address: Address, creation_code: &[u8]) -> Self {
        Self {
            address,
            bytecode_hash: keccak256(creation_code),
            code_hash: None,
            source: None,
            entry: None,
            block: None,
        }
    }

    /// Records where the contract called `contract` can be loaded from again.
    #[must_use]
    pub fn with_source(mut self, project: &Project, source: &Source, contract: &str) -> Self {
        let name = source.name().unwrap_or(contract);
        let file = source.path_from(project.root());
        self.source = file.map(|file| format!("{file}:{name}"));
        self
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    version: u64,
    /// By chain, then by contract.
    chains: BTreeMap<String, BTreeMap<String, Deployment>>,
}

/// A `deployments.json`. It is read afresh by each method, and several processes may share it.
///
/// ```
/// use abide_primitives::Address;
/// use abide_project::{Chain, Deployment, Project};
///
/// # let folder = tempfile::tempdir()?;
/// let deployments = Project::open(folder.path())?.deployments();
/// let deployed = Deployment::new(Address::repeat_byte(1), &[0x60, 0x00]);
/// deployments.insert(Chain::new(10), "src/Shop.sol:Shop", deployed.clone())?;
/// assert_eq!(deployments.on(Chain::new(10))?, [("src/Shop.sol:Shop".to_owned(), deployed)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Deployments {
    path: PathBuf,
}

impl Deployments {
    /// Uses the `deployments.json` in `folder`. Neither need exist yet.
    pub fn in_folder(folder: impl AsRef<Path>) -> Self {
        Self {
            path: folder.as_ref().join("deployments.json"),
        }
    }

    /// Returns every key that is remembered on any chain. It needs no node, so it tells whether
    /// one is worth asking which chain it is on.
    ///
    /// # Errors
    ///
    /// This and the other methods fail if the file is damaged or is of a newer format.
    pub fn keys(&self) -> Result<Vec<String>> {
        let chains = self.read()?.chains.into_values();
        Ok(chains.flat_map(BTreeMap::into_keys).collect())
    }

    /// Returns the deployments on `chain`, each with its [key](Project::deployment_key).
    ///
    /// Where a genesis hash is unknown, a key can come once for each chain with that id, and
    /// [`Deployment::code_hash`] tells which is there.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is of a newer format.
    pub fn on(&self, chain: Chain) -> Result<Vec<(String, Deployment)>> {
        // In reverse, a record with a genesis hash comes before one without.
        let chains = self.read()?.chains.into_iter().rev();
        let matching = chains.filter(|(key, _)| chain.matches(key));
        Ok(matching.flat_map(|(_, contracts)| contracts).collect())
    }

    /// Remembers a deployment, in place of any other with this key on this chain.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or written, or is of a newer format.
    pub fn insert(&self, chain: Chain, key: &str, deployment: Deployment) -> Result<()> {
        let failed = |error| ProjectError::Write {
            path: self.path.clone(),
            error,
        };
        let _lock = self.lock().map_err(failed)?;
        let mut stored = self.read()?;
        stored.version = FORMAT;
        for (known, contracts) in &mut stored.chains {
            // Another genesis hash may be another chain, whose records are not ours to drop.
            if *known == chain.id.to_string() {
                contracts.remove(key);
            }
        }
        let contracts = stored.chains.entry(chain.key()).or_default();
        contracts.insert(key.to_owned(), deployment);
        self.replace(&stored).map_err(failed)
    }

    fn read(&self) -> Result<Stored> {
        if !self.path.exists() {
            return Ok(Stored::default());
        }
        let text = abide_artifact::read_text(&self.path, 64 << 20)?;
        let damaged = |error: serde_json::Error| ProjectError::Damaged {
            path: self.path.clone(),
            reason: error.to_string(),
        };
        let value: serde_json::Value = serde_json::from_str(&text).map_err(damaged)?;
        if let Some(version) = value["version"].as_u64().filter(|&v| v > FORMAT) {
            return Err(ProjectError::NewerFormat {
                path: self.path.clone(),
                version,
                supported: FORMAT,
            });
        }
        serde_json::from_value(value).map_err(damaged)
    }

    /// Waits for the lock, which is only ever held for one read and one write.
    fn lock(&self) -> io::Result<File> {
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let path = self.path.with_extension("lock");
        let file = File::options().append(true).create(true).open(path)?;
        file.lock().map(|()| file)
    }

    /// A reader, or a process that is killed, sees the old file or the new one and never half.
    fn replace(&self, stored: &Stored) -> io::Result<()> {
        let draft = self.path.with_extension("new");
        let mut file = File::create(&draft)?;
        writeln!(file, "{}", serde_json::to_string_pretty(stored)?)?;
        file.sync_all()?;
        fs::rename(draft, &self.path)
    }
}

impl Project {
    /// Returns the key that a deployment of the contract called `contract` is remembered under:
    /// `FILE:Name`, or `contracts.ENTRY` if several entries of `abide.toml` share its source.
    /// A contract that is in no file has a key only in that second case.
    pub fn deployment_key(
        &self,
        entry: Option<&str>,
        source: Option<&Source>,
        contract: &str,
    ) -> Option<String> {
        if let Some(name) = entry
            && let Some(own) = self.contract(name)
            && self
                .contracts()
                .any(|(other, its)| other != name && its.source == own.source)
        {
            return Some(format!("{ENTRY_PREFIX}{name}"));
        }
        Some(format!("{}:{contract}", source?.path_from(self.root())?))
    }
}
