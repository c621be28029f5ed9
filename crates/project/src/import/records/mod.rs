//! The deployments that Foundry, Ignition and hardhat-deploy keep a record of.

mod foundry;
mod hardhat_deploy;
mod ignition;
mod proxies;

use std::fmt;
use std::path::{Path, PathBuf};

use abide_artifact::Project;
use abide_primitives::{Address, address};
use serde_json::Value;

use self::proxies::Proxies;
use super::Notes;
use super::contracts::Contract;

/// Development chains, which are gone by the time that anyone reads their records.
const DEV_CHAINS: [u64; 2] = [31337, 1337];

#[derive(Clone, Default)]
pub(super) struct Record {
    pub(super) chain_id: u64,
    /// The folder that hardhat-deploy kept it in.
    pub(super) network: Option<String>,
    pub(super) address: Address,
    /// The contract's name in Solidity. For a proxy, once it is resolved, that of its implementation.
    pub(super) contract: String,
    /// The name that the deployment was given, if that is not the contract's.
    pub(super) id: Option<String>,
    /// The contract's source file, if the record says.
    file: Option<String>,
    /// A file with the contract's ABI, from the project's root.
    pub(super) artifact: Option<String>,
    pub(super) is_proxy: bool,
    /// Whether its script has been run again since.
    pub(super) is_superseded: bool,
}

impl Record {
    pub(super) fn name(&self) -> &str {
        self.id.as_deref().unwrap_or(&self.contract)
    }

    /// The project's contract that it is of. A name that two contracts share says nothing.
    pub(super) fn source_among<'a>(&self, contracts: &'a [Contract]) -> Option<&'a Contract> {
        let mut named = contracts.iter().filter(|contract| {
            contract.name == self.contract
                && self.file.as_ref().is_none_or(|file| *file == contract.file)
        });
        let exact = named.next().filter(|_| named.next().is_none());
        // The file may have moved since.
        let mut moved = contracts
            .iter()
            .filter(|contract| contract.name == self.contract);
        exact.or_else(|| moved.next().filter(|_| moved.next().is_none()))
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} at {} on chain {}",
            self.name(),
            self.address,
            self.chain_id
        )
    }
}

/// What the readers add to.
struct Reader<'a> {
    root: &'a Path,
    forge_output: PathBuf,
    contracts: &'a [Contract],
    notes: &'a mut Notes,
    records: Vec<Record>,
    proxies: Proxies,
}

/// Every recorded deployment, oldest first, with proxies in place of their implementations.
pub(super) fn read(project: &Project, contracts: &[Contract], notes: &mut Notes) -> Vec<Record> {
    let root = project.root();
    let mut reader = Reader {
        root,
        forge_output: project.forge_output(),
        contracts,
        notes,
        records: Vec::new(),
        proxies: Proxies::default(),
    };
    reader.read_foundry();
    reader.read_ignition();
    reader.read_hardhat_deploy();
    if root.join(".openzeppelin").is_dir() {
        reader.notes.leave_out(
            ".openzeppelin/",
            "it lists proxies without their contracts' names",
        );
    }
    reader.resolve_proxies()
}

impl Reader<'_> {
    /// The chain of the records at `path`, if they are worth keeping.
    fn lasting_chain(&mut self, path: &Path, chain_id: Option<u64>) -> Option<u64> {
        match chain_id {
            Some(id) if DEV_CHAINS.contains(&id) => {
                self.notes.leave_out(
                    format_args!("the records of chain {id}"),
                    "it is a development chain",
                );
            }
            Some(id) => return Some(id),
            None => self
                .notes
                .leave_out(self.shown(path), "it does not say which chain it is of"),
        }
        None
    }

    /// A file's JSON, or null. A file that is there and does not parse is noted.
    fn json(&mut self, path: &Path) -> Value {
        if !path.is_file() {
            return Value::Null;
        }
        let text = abide_artifact::read_text(path, 512 << 20).map_err(|error| error.to_string());
        let json = text.and_then(|text| {
            serde_json::from_str(&text).map_err(|error| format!("invalid JSON: {error}"))
        });
        json.inspect_err(|error| self.notes.leave_out(self.shown(path), error))
            .unwrap_or_default()
    }

    /// The path from the project's root, with forward slashes.
    fn shown(&self, path: &Path) -> String {
        let path = path.strip_prefix(self.root).unwrap_or(path);
        path.to_string_lossy().replace('\\', "/")
    }
}

fn read_address(json: &Value) -> Option<Address> {
    address::parse(json.as_str()?)
        .ok()
        .filter(|address| !address.is_zero())
}

/// A list, which may be missing or null.
fn items(json: &Value) -> &[Value] {
    json.as_array().map_or(&[], Vec::as_slice)
}

fn children(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn file_name(path: &Path) -> &str {
    path.file_name()
        .and_then(|name| name.to_str())
        .unwrap_or_default()
}
