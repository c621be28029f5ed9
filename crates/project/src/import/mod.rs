//! A first `abide.toml`, from what Foundry and Hardhat keep.

mod hardhat;
mod records;

use std::collections::BTreeMap;
use std::fmt::{self, Write as _};
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use abide_artifact::{Project, solidity_files};
use abide_solidity::{Program, Sources};

use self::records::{Networks, Record};
use crate::config::FILE;
use crate::error::{ProjectError, Result};
use crate::is_contract_name;

/// A contract's name in Solidity, and its `source`.
type Found = (String, String);

/// A first `abide.toml` for a Foundry or Hardhat project. It displays as the file's text.
///
/// ```
/// use abide_project::Import;
///
/// # let folder = tempfile::tempdir()?;
/// # let root = folder.path();
/// std::fs::create_dir(root.join("src"))?;
/// std::fs::write(root.join("src/GiftShop.sol"), "contract GiftShop {}")?;
/// let import = Import::scan(root, &[])?;
/// assert!(import.contracts().eq(["gift-shop"]));
/// import.write()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Import {
    root: PathBuf,
    text: String,
    contracts: Vec<String>,
    networks: Vec<String>,
    warnings: Vec<String>,
}

impl Import {
    /// Reads the sources, configuration and deployment records under `root`. No contract is given
    /// one of the `reserved` names. Nothing is run or written.
    ///
    /// # Errors
    ///
    /// Fails if `root` has no folder of sources, or its `foundry.toml` does not parse.
    pub fn scan(root: impl Into<PathBuf>, reserved: &[String]) -> Result<Self> {
        let root = root.into();
        let project = Project::at(&root)?;
        let foundry_file = root.join("foundry.toml");
        let is_foundry = foundry_file.exists();
        let foundry = match is_foundry {
            true => abide_artifact::read_text(&foundry_file, 1 << 20)?
                .replace('\r', "\n")
                .parse::<toml::Table>(),
            false => Ok(toml::Table::new()),
        };
        let foundry = toml::Value::from(
            foundry.map_err(|error| ProjectError::invalid("foundry.toml", error.message()))?,
        );
        let stated = ["profile", "default", "src"]
            .iter()
            .try_fold(&foundry, |table, key| table.get(key));
        let mut folders = stated
            .and_then(toml::Value::as_str)
            .into_iter()
            .chain(is_foundry.then_some("src"))
            .chain(["contracts", "src"]);
        let folder = folders.find(|folder| root.join(folder).is_dir());
        let folder = folder.ok_or(ProjectError::NoSources)?;

        let mut warnings = Vec::new();
        let found = contracts(&project, folder, &mut warnings)?;
        let mut networks = hardhat::networks(&root);
        for (name, network) in records::endpoints(&foundry) {
            networks.entry(name).or_insert(network);
        }
        let records = records::deployments(&root, &mut networks);
        if found.is_empty() {
            warnings.push(format!("{folder} has no contract that can be deployed"));
        }
        if !records.is_empty() {
            let text =
                "the addresses are the latest in the project's deployment records; check them";
            warnings.push(text.to_owned());
        }
        let (text, contracts) = file(reserved, &networks, &found, &records);
        Ok(Self {
            root,
            text,
            contracts,
            networks: networks.into_keys().collect(),
            warnings,
        })
    }

    /// Returns the names that the contracts were given.
    pub fn contracts(&self) -> impl Iterator<Item = &str> {
        self.contracts.iter().map(String::as_str)
    }

    /// Returns the names of the networks.
    pub fn networks(&self) -> impl Iterator<Item = &str> {
        self.networks.iter().map(String::as_str)
    }

    /// Returns what was left out, and what a person should check.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// Writes `abide.toml` in the project's root.
    ///
    /// # Errors
    ///
    /// [`ProjectError::ConfigExists`] if there is one: it is never overwritten.
    pub fn write(&self) -> Result<()> {
        let path = self.root.join(FILE);
        let created = File::create_new(&path);
        let written = created.and_then(|mut file| file.write_all(self.text.as_bytes()));
        written.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => ProjectError::ConfigExists,
            _ => ProjectError::Write { path, error },
        })
    }
}

impl fmt::Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The contracts under `folder` that can be deployed, less tests, scripts and mocks.
fn contracts(project: &Project, folder: &str, warnings: &mut Vec<String>) -> Result<Vec<Found>> {
    let relative = |file: &Path| project.origin(file).name().to_owned();
    let files = solidity_files(project.root().join(folder))?;
    let mut files: Vec<String> = files.iter().map(|file| relative(file)).collect();
    let is_aside = |part: &str| {
        ["test", "tests", "mock", "mocks"].contains(&part)
            || part.ends_with(".t.sol")
            || part.ends_with(".s.sol")
    };
    files.retain(|file| !file.split(['/', '\\']).any(is_aside));
    let mut found = Vec::new();
    for file in files {
        let origin = project.origin(project.root().join(&file));
        let names = Sources::load(std::slice::from_ref(&origin), project).and_then(|sources| {
            let program = Program::new(&sources)?;
            let own = program
                .contracts()
                .filter(|c| c.is_concrete() && c.file().origin() == &origin);
            Ok(own
                .map(|contract| contract.name().to_owned())
                .collect::<Vec<_>>())
        });
        let names = names
            .inspect_err(|error| warnings.push(format!("{file} is left out: {error}")))
            .unwrap_or_default();
        let (stem, path) = (
            PathBuf::from(&file).file_stem().map(ToOwned::to_owned),
            file.replace('\\', "/"),
        );
        let source = |name: &str| {
            if stem.as_deref() == Some(name.as_ref()) {
                path.clone()
            } else {
                format!("{path}:{name}")
            }
        };
        found.extend(names.into_iter().map(|name| (name.clone(), source(&name))));
    }
    Ok(found)
}

fn file(
    reserved: &[String],
    networks: &Networks,
    contracts: &[Found],
    records: &[Record],
) -> (String, Vec<String>) {
    let quoted = |text: &str| toml::Value::from(text).to_string();
    let mut text =
        "# Networks and contracts for abide. Run `abide` to list them.\nversion = 1\n".to_owned();
    // Writing to a string cannot fail.
    for (name, network) in networks {
        let _ = write!(
            text,
            "\n[networks.{name}]\nrpc-url = {}\n",
            quoted(&network.url)
        );
        let _ = network.chain_id.map(|id| writeln!(text, "chain-id = {id}"));
    }
    let mut taken: Vec<String> = reserved.to_vec();
    for (contract, source) in contracts {
        let plain = word(contract);
        let numbered = (2..).map(|number: u32| format!("{plain}-{number}"));
        let mut choices = [plain.clone(), format!("{plain}-contract")]
            .into_iter()
            .chain(numbered);
        let name = choices
            .find(|name| !taken.contains(name) && is_contract_name(name))
            .unwrap_or_default();
        let _ = write!(text, "\n[contracts.{name}]\nsource = {}\n", quoted(source));
        taken.push(name);
        // A record has only a name, which says nothing where two contracts share it.
        let is_unique = contracts
            .iter()
            .filter(|(other, _)| other == contract)
            .count()
            == 1;
        let own = records
            .iter()
            .filter(|record| is_unique && record.contract == *contract);
        // An upgrade deploys the contract again, and its users stay with the proxy.
        let (proxies, plain): (Vec<_>, Vec<_>) = own.partition(|record| record.is_proxy);
        let latest: BTreeMap<_, _> = plain
            .into_iter()
            .chain(proxies)
            .map(|record| (&record.network, record.address))
            .collect();
        for (network, address) in latest {
            let _ = writeln!(text, "address.{network} = \"{address}\"");
        }
    }
    (text, taken.split_off(reserved.len()))
}

/// A name as it is typed on a command line: `MyERC20Vault` is `my-erc20-vault`.
fn word(name: &str) -> String {
    let (chars, mut word): (Vec<char>, _) = (name.chars().collect(), String::new());
    for (at, &c) in chars.iter().enumerate() {
        let (before, after) = (
            at.checked_sub(1).and_then(|at| chars.get(at)),
            chars.get(at + 1),
        );
        let starts_word = c.is_ascii_uppercase()
            && (before.is_some_and(|c| !c.is_ascii_uppercase())
                || after.is_some_and(char::is_ascii_lowercase));
        if (starts_word || !c.is_ascii_alphanumeric()) && !word.is_empty() && !word.ends_with('-') {
            word.push('-');
        }
        word.extend(c.is_ascii_alphanumeric().then(|| c.to_ascii_lowercase()));
    }
    if word.starts_with(char::is_alphabetic) {
        word
    } else {
        format!("x{word}")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_become_words() {
        let words = ["MyERC20Vault", "USDCPool", "base_sepolia", "$", "1inch"].map(super::word);
        assert_eq!(
            words,
            ["my-erc20-vault", "usdc-pool", "base-sepolia", "x", "x1inch"]
        );
    }
}
