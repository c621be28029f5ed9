//! The addresses that `deploy` remembers, in `.abide/deployments.json`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use abide_chain::{FileLock, Provider};
use abide_primitives::{Address, B256};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const FORMAT: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Deployment {
    pub(super) address: Address,
    /// The Keccak hash of the creation code, which tells when the contract was rebuilt.
    pub(super) bytecode_hash: B256,
    /// The Keccak hash of the code at the address, which tells when a development chain was
    /// restarted and something else came to stand there.
    pub(super) code_hash: Option<B256>,
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    version: u64,
    /// By chain, then by contract.
    chains: BTreeMap<String, BTreeMap<String, Deployment>>,
}

pub(super) struct Deployments {
    path: PathBuf,
}

/// A chain's identity. Ids repeat among development chains, so the genesis block is part of it.
pub(super) fn chain_key(provider: &Provider) -> Result<String> {
    Ok(format!(
        "{}-{}",
        provider.chain_id()?,
        provider.genesis_hash()?
    ))
}

impl Deployments {
    pub(super) fn new(folder: &Path) -> Self {
        Self {
            path: folder.join("deployments.json"),
        }
    }

    /// Looks `contract` up. `chain` is asked for only if it was deployed anywhere.
    pub(super) fn get(
        &self,
        contract: &str,
        chain: impl FnOnce() -> Result<String>,
    ) -> Result<Option<Deployment>> {
        let chains = self.read()?.chains;
        if !chains.values().any(|known| known.contains_key(contract)) {
            return Ok(None);
        }
        Ok(chains.get(&chain()?).and_then(|c| c.get(contract)).copied())
    }

    /// Refuses a file that could not be added to.
    pub(super) fn check(&self) -> Result<()> {
        self.read().map(drop)
    }

    pub(super) fn set(&self, chain: String, contract: &str, deployment: Deployment) -> Result<()> {
        let failed =
            |error| Error::failed(format!("cannot write {}: {error}", self.path.display()));
        let _lock = FileLock::acquire(&self.path.with_extension("lock")).map_err(failed)?;
        let mut stored = self.read()?;
        stored.version = FORMAT;
        let known = stored.chains.entry(chain).or_default();
        known.insert(contract.to_owned(), deployment);
        self.replace(&stored).map_err(failed)
    }

    fn read(&self) -> Result<Stored> {
        if !self.path.exists() {
            return Ok(Stored::default());
        }
        let path = self.path.display();
        let text = abide_artifact::read_text(&self.path, 64 << 20).map_err(Error::failed)?;
        let damaged = |error| Error::input(format!("{path} is damaged: {error}"));
        let value: serde_json::Value = serde_json::from_str(&text).map_err(damaged)?;
        if let Some(version) = value["version"].as_u64().filter(|&v| v > FORMAT) {
            return Err(Error::input(format!(
                "{path} has format {version}, and this release reads up to format {FORMAT}"
            ))
            .with_hint("use a newer release"));
        }
        serde_json::from_value(value).map_err(damaged)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(text: &str) -> (tempfile::TempDir, Deployments) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("deployments.json"), text).unwrap();
        let deployments = Deployments::new(folder.path());
        (folder, deployments)
    }

    #[test]
    fn format_1_opens_and_other_entries_survive_a_write() {
        let (address, hash) = (Address::repeat_byte(1), B256::repeat_byte(2));
        let (_folder, deployments) = stored(&format!(
            r#"{{"version":1,"chains":{{"1-0xab":{{"A.json:A":
               {{"address":"{address}","bytecodeHash":"{hash}","codeHash":null}}}}}}}}"#
        ));
        let get = |contract, chain: &str| deployments.get(contract, || Ok(chain.to_owned()));
        let first = get("A.json:A", "1-0xab").unwrap().unwrap();
        assert_eq!((first.address, first.bytecode_hash), (address, hash));
        assert_eq!(get("A.json:A", "1-0xcd").unwrap(), None);

        deployments
            .set("1-0xab".to_owned(), "B.json:B", first)
            .unwrap();
        assert_eq!(get("A.json:A", "1-0xab").unwrap(), Some(first));
        assert_eq!(get("B.json:B", "1-0xab").unwrap(), Some(first));
    }

    #[test]
    fn a_newer_format_is_refused() {
        let (_folder, deployments) = stored(r#"{"version":2,"chains":[]}"#);
        assert!(
            deployments
                .check()
                .unwrap_err()
                .to_string()
                .contains("format 2")
        );
    }
}
