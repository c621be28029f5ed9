//! A first `abide.toml`, from what Foundry and Hardhat keep.

mod contracts;
mod entries;
mod naming;
mod networks;
mod records;

use std::fmt;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use abide_artifact::Project;

use self::entries::Entry;
use self::networks::Networks;
use crate::config::FILE;
use crate::error::{ProjectError, Result};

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
    networks: Networks,
    entries: Vec<Entry>,
    notes: Notes,
}

/// What a person should read after an import.
#[derive(Debug, Default)]
struct Notes {
    warnings: Vec<String>,
    left_out: Vec<String>,
}

impl Notes {
    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn leave_out(&mut self, what: impl fmt::Display, why: impl fmt::Display) {
        let line = format!("{what}: {why}");
        if !self.left_out.contains(&line) {
            self.left_out.push(line);
        }
    }
}

impl Import {
    /// Reads the sources, configuration and deployment records under `root`. No contract is given
    /// one of the `reserved` names. Nothing is run or written.
    ///
    /// # Errors
    ///
    /// Fails if `root` has no folder of sources, its `foundry.toml` does not parse, or the sources
    /// import dependencies that have not been fetched.
    pub fn scan(root: impl Into<PathBuf>, reserved: &[String]) -> Result<Self> {
        let (root, mut notes) = (root.into(), Notes::default());
        let project = Project::at(&root)?;
        let contracts = contracts::find(&project, &mut notes)?;
        let mut networks = Networks::of(&project);
        let records = records::read(&project, &contracts, &mut notes);
        let entries = entries::make(&contracts, &records, &mut networks, reserved, &mut notes);
        if entries.iter().any(|entry| !entry.addresses.is_empty()) {
            notes.warn(
                "the addresses come from the project's deployment records; check them".to_owned(),
            );
        }
        Ok(Self {
            root,
            networks,
            entries,
            notes,
        })
    }

    /// Returns the names that the contracts were given.
    pub fn contracts(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// Returns the names of the networks.
    pub fn networks(&self) -> impl Iterator<Item = &str> {
        self.networks.iter().map(|network| network.name.as_str())
    }

    /// Returns what a person should check in the file.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.notes.warnings.iter().map(String::as_str)
    }

    /// Returns the files and addresses that are not in the file, each with the reason.
    pub fn left_out(&self) -> impl Iterator<Item = &str> {
        self.notes.left_out.iter().map(String::as_str)
    }

    /// Writes `abide.toml` in the project's root.
    ///
    /// # Errors
    ///
    /// [`ProjectError::ConfigExists`] if there is one: it is never overwritten.
    pub fn write(&self) -> Result<()> {
        let path = self.root.join(FILE);
        let created = File::create_new(&path);
        let written = created.and_then(|mut file| file.write_all(self.to_string().as_bytes()));
        written.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => ProjectError::ConfigExists,
            _ => ProjectError::Write { path, error },
        })
    }
}

impl fmt::Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| toml::Value::from(text);
        writeln!(
            f,
            "# Networks and contracts for abide. Run `abide` to list them.\nversion = 1"
        )?;
        for network in self.networks.iter() {
            writeln!(
                f,
                "\n[networks.{}]\nrpc-url = {}",
                network.name,
                quoted(&network.url)
            )?;
            if let Some(id) = network.chain_id {
                writeln!(f, "chain-id = {id}")?;
            }
        }
        for entry in &self.entries {
            writeln!(f, "\n[contracts.{}]", entry.name)?;
            if let Some(source) = &entry.source {
                writeln!(f, "source = {}", quoted(source))?;
            }
            for (network, address) in &entry.addresses {
                writeln!(f, "address.{network} = \"{address}\"")?;
            }
        }
        Ok(())
    }
}
