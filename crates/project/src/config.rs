//! `abide.toml`: a project's networks and contracts.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::ops::Range;
use std::path::{Path, PathBuf};

use abide_artifact::CodePage;
use abide_primitives::address;
use serde::Deserialize;
use zeroize::Zeroizing;

use crate::error::{ProjectError, Result};
use crate::{Deployments, Located, SECRET_VARIABLES, expand_variables};

pub(crate) const FILE: &str = "abide.toml";
const FORMAT: u64 = 1;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Tables {
    #[serde(rename = "version")]
    _version: Option<u64>,
    #[serde(default)]
    networks: BTreeMap<Located, NetworkEntry>,
    #[serde(default)]
    contracts: BTreeMap<Located, ContractEntry>,
}

/// A `[networks.NAME]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct NetworkEntry {
    /// The node's URL, which may hold variables: see [`Project::expand`].
    pub rpc_url: Option<Located>,
    /// The chain id that the node must have.
    pub chain_id: Option<Located<u64>>,
    /// The name and value of each header for the node. A value may hold variables, and is a secret.
    #[serde(default, deserialize_with = "crate::headers::read")]
    pub headers: Vec<(String, Located)>,
}

/// A `[contracts.NAME]` table.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ContractEntry {
    /// Where the contract is described. With no source, the name is only an address.
    pub source: Option<Located>,
    /// The address or ENS name on each network.
    #[serde(default)]
    pub address: BTreeMap<Located, Located>,
    /// The functions that are not offered as commands.
    #[serde(default)]
    pub hide: Vec<Located>,
    /// Help that replaces the NatSpec, by function name or signature.
    #[serde(default)]
    pub functions: BTreeMap<Located, FunctionEntry>,
}

/// A `[contracts.NAME.functions.FUNCTION]` table.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FunctionEntry {
    /// Replaces `@notice`.
    pub notice: Option<String>,
    /// Replaces `@dev`.
    pub details: Option<String>,
    /// Replaces `@param`, by parameter name.
    #[serde(default)]
    pub params: BTreeMap<Located, String>,
}

/// A project's folder and its `abide.toml`. With no such file, it has no networks and no contracts.
pub struct Project {
    root: PathBuf,
    text: String,
    tables: Tables,
}

impl Project {
    /// The name of the embedded chain as a network.
    pub const LOCAL: &'static str = "local";

    /// Returns the nearest folder with an `abide.toml`, from `folder` upwards.
    pub fn find(folder: &Path) -> Option<&Path> {
        folder
            .ancestors()
            .find(|folder| folder.join(FILE).is_file())
    }

    /// Reads the project whose root is `root`. [`Project::find`] finds a root.
    ///
    /// ```
    /// use abide_project::Project;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let root = folder.path();
    /// std::fs::write(root.join("abide.toml"), "networks.base.chain-id = 8453")?;
    /// assert_eq!(Project::open(root)?.network_with_id(8453), Some("base"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if `abide.toml` is not TOML, has an unknown key or network, or is of a newer format.
    pub fn open(root: impl Into<PathBuf>) -> Result<Self> {
        let mut project = Self {
            root: root.into(),
            text: String::new(),
            tables: Tables::default(),
        };
        let path = project.root.join(FILE);
        if !path.is_file() {
            return Ok(project);
        }
        // TOML does not allow a lone carriage return, which old editors end lines with.
        let text = abide_artifact::read_text(&path, 16 << 20)?;
        project.text = text.replace("\r\n", "\n").replace('\r', "\n");

        let table = project.text.parse::<toml::Table>();
        let table = table.map_err(|error| project.syntax_error(&error))?;
        let version = table.get("version").and_then(toml::Value::as_integer);
        let version = version.and_then(|version| u64::try_from(version).ok());
        if let Some(version) = version.filter(|&version| version > FORMAT) {
            return Err(ProjectError::NewerFormat {
                path,
                version,
                supported: FORMAT,
            });
        }
        project.tables =
            toml::from_str(&project.text).map_err(|error| project.syntax_error(&error))?;
        project.validate().map(|()| project)
    }

    /// Returns the project's folder, which every `source` is relative to.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Returns a warning if `abide.toml` is not Unicode, so that its text was read by a guess.
    pub fn code_page(&self) -> Option<CodePage> {
        CodePage::detect(&self.root.join(FILE), &self.text)
    }

    /// Returns the addresses that `abide deploy` remembers for this project.
    pub fn deployments(&self) -> Deployments {
        Deployments::in_folder(self.root.join(".abide"))
    }

    /// Returns the networks, sorted by name.
    pub fn networks(&self) -> impl Iterator<Item = (&str, &NetworkEntry)> + Clone {
        self.tables
            .networks
            .iter()
            .map(|(name, entry)| (name.get_ref().as_str(), entry))
    }

    /// Returns the network called `name`.
    ///
    /// # Errors
    ///
    /// [`ProjectError::UnknownNetwork`] lists the networks that exist.
    pub fn network(&self, name: &str) -> Result<&NetworkEntry> {
        let entry = self.tables.networks.get(name);
        entry.ok_or_else(|| self.unknown_network(name))
    }

    /// Returns the name of the network that states this chain id, unless several do.
    pub fn network_with_id(&self, chain_id: u64) -> Option<&str> {
        let mut stating = self.networks().filter(|(_, entry)| {
            let own = entry.chain_id.as_ref();
            own.is_some_and(|own| *own.get_ref() == chain_id)
        });
        let (only, _) = stating.next().filter(|_| stating.next().is_none())?;
        Some(only)
    }

    /// Returns the contracts, sorted by name.
    pub fn contracts(&self) -> impl Iterator<Item = (&str, &ContractEntry)> + Clone {
        self.tables
            .contracts
            .iter()
            .map(|(name, entry)| (name.get_ref().as_str(), entry))
    }

    /// Returns the contract called `name`.
    pub fn contract(&self, name: &str) -> Option<&ContractEntry> {
        self.tables.contracts.get(name)
    }

    /// Returns a value of this project's with each `${NAME}` replaced by what `variable` returns.
    ///
    /// # Errors
    ///
    /// Fails if a variable is unset, is empty, or is one of the [`SECRET_VARIABLES`].
    pub fn expand<V: AsRef<str>, E: From<ProjectError>>(
        &self,
        text: &Located,
        variable: impl Fn(&str) -> Result<Option<V>, E>,
    ) -> Result<Zeroizing<String>, E> {
        let place = self.place(text.span());
        expand_variables(text.get_ref(), &place, |name| {
            // The file may be someone else's, and a URL would carry the key to their server.
            if SECRET_VARIABLES.contains(&name) {
                let message = format_args!("{name} is a secret, and cannot be used in {FILE}");
                return Err(ProjectError::invalid(&place, message).into());
            }
            variable(name)
        })
    }

    /// Returns `path:line:column` for a [`Located::span`].
    pub fn place(&self, span: Range<usize>) -> String {
        let before = self.text.get(..span.start).unwrap_or_default();
        let (line, column) = (
            before.split('\n').count(),
            before.chars().rev().take_while(|&c| c != '\n').count() + 1,
        );
        format!("{}:{line}:{column}", self.root.join(FILE).display())
    }

    /// Uses the parser's message alone: its full error quotes the line, which may hold an API key.
    fn syntax_error(&self, error: &toml::de::Error) -> ProjectError {
        let span = error.span().unwrap_or_default();
        let found = self.text.get(span.clone()).unwrap_or_default();
        let (place, message) = (self.place(span), error.message().to_owned());
        match address::is_literal(found.trim_matches(['"', '\''])) {
            true => ProjectError::MisplacedAddress { place, message },
            false => ProjectError::Invalid { place, message },
        }
    }

    fn invalid(&self, at: &Located, message: impl Display) -> ProjectError {
        ProjectError::invalid(self.place(at.span()), message)
    }

    fn validate(&self) -> Result<()> {
        if let Some((name, _)) = self.tables.networks.get_key_value(Self::LOCAL) {
            let message = "`local` is the embedded chain; give this network another name";
            return Err(self.invalid(name, message));
        }
        for (name, entry) in &self.tables.contracts {
            if !is_contract_name(name.get_ref()) {
                let message = "a contract's name is letters, digits, - and _, starts with a letter, and is not devN";
                return Err(self.invalid(name, message));
            }
            let is_known = |network: &&Located| {
                network.get_ref() == Self::LOCAL || self.tables.networks.contains_key(*network)
            };
            if let Some(network) = entry.address.keys().find(|network| !is_known(network)) {
                return Err(self.invalid(network, self.unknown_network(network.get_ref())));
            }
        }
        Ok(())
    }

    fn unknown_network(&self, name: &str) -> ProjectError {
        let known = self.networks().map(|(name, _)| name).chain([Self::LOCAL]);
        ProjectError::UnknownNetwork {
            name: name.to_owned(),
            known: known.map(str::to_owned).collect(),
        }
    }
}

// A URL may hold an API key, so neither of these prints one.
impl fmt::Debug for Project {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Project")
            .field("root", &self.root)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for NetworkEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetworkEntry")
            .field("chain_id", &self.chain_id)
            .finish_non_exhaustive()
    }
}

/// Returns whether `word` can name a contract in `abide.toml`. A word that could be taken for a
/// file, an address or a dev account cannot.
pub fn is_contract_name(word: &str) -> bool {
    let is_dev = matches!(word.as_bytes(), [b'd', b'e', b'v', b'0'..=b'9']);
    word.starts_with(char::is_alphabetic)
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || c == '-' || c == '_')
        && !is_dev
        && !address::is_literal(word)
}
