//! `abide.toml`: a project's networks and contracts.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use abide_abi::closest;
use serde::Deserialize;
use toml::Spanned;

use super::{Environment, Setting, expand};
use crate::{Error, Result};

pub(crate) const FILE: &str = "abide.toml";
/// The name of the embedded chain as a network.
pub(crate) const LOCAL: &str = "local";
/// The variables that hold a key.
pub(crate) const SECRET_VARIABLES: [&str; 2] = ["PRIVATE_KEY", "KEY_MNEMONIC"];
const FORMAT: u64 = 1;

/// Text that knows where in the file it stands.
pub(crate) type Located = Spanned<String>;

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

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct NetworkEntry {
    pub(crate) rpc_url: Option<Located>,
    pub(crate) chain_id: Option<Spanned<u64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ContractEntry {
    /// With none, the name is only an address.
    pub(crate) source: Option<Located>,
    #[serde(default)]
    pub(crate) address: BTreeMap<Located, Located>,
    #[serde(default)]
    pub(crate) hide: Vec<Located>,
    #[serde(default)]
    pub(crate) functions: BTreeMap<Located, FunctionEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FunctionEntry {
    pub(crate) notice: Option<String>,
    pub(crate) details: Option<String>,
    #[serde(default)]
    pub(crate) params: BTreeMap<Located, String>,
}

/// What `abide.toml` says. With no such file it is empty.
#[derive(Default)]
pub(crate) struct Project {
    path: PathBuf,
    text: String,
    tables: Tables,
}

impl Project {
    /// The nearest folder with an `abide.toml`, from `folder` upwards.
    pub(crate) fn find(folder: &Path) -> Option<&Path> {
        folder
            .ancestors()
            .find(|folder| folder.join(FILE).is_file())
    }

    pub(crate) fn read(root: &Path) -> Result<Self> {
        let path = root.join(FILE);
        if !path.is_file() {
            return Ok(Self::default());
        }
        let text = abide_artifact::read_text(&path, 16 << 20).map_err(Error::input)?;
        // TOML has no place for a lone carriage return, which old editors end lines with.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut project = Self {
            path,
            text,
            tables: Tables::default(),
        };
        // The message alone is used: the parser would also quote the line, and a URL's key with it.
        let syntax = |error: toml::de::Error| {
            let span = error.span().unwrap_or_default();
            let found = project.text.get(span.clone()).unwrap_or_default();
            let fault = project.fault(span, error.message());
            match abide_primitives::address::is_literal(found.trim_matches(['"', '\''])) {
                true => fault.with_hint(
                    "an address is quoted and has its network: address = { mainnet = \"0x…\" }",
                ),
                false => fault,
            }
        };
        let version = project
            .text
            .parse::<toml::Table>()
            .map_err(syntax)?
            .get("version")
            .and_then(toml::Value::as_integer);
        if let Some(version) = version.filter(|&version| version > FORMAT as i64) {
            let message = format!(
                "{} has version {version}, and this release reads up to {FORMAT}",
                project.path.display()
            );
            return Err(Error::input(message).with_hint("use a newer release"));
        }
        project.tables = toml::from_str(&project.text).map_err(syntax)?;
        project.check().map(|()| project)
    }

    pub(crate) fn networks(&self) -> impl Iterator<Item = (&str, &NetworkEntry)> + Clone {
        self.tables
            .networks
            .iter()
            .map(|(name, entry)| (name.get_ref().as_str(), entry))
    }

    pub(crate) fn network(&self, name: &str) -> Result<&NetworkEntry> {
        self.tables
            .networks
            .get(name)
            .ok_or_else(|| Error::input(self.unknown_network(name)))
    }

    pub(crate) fn contracts(&self) -> impl Iterator<Item = (&str, &ContractEntry)> + Clone {
        self.tables
            .contracts
            .iter()
            .map(|(name, entry)| (name.get_ref().as_str(), entry))
    }

    pub(crate) fn contract(&self, name: &str) -> Option<&ContractEntry> {
        self.tables.contracts.get(name)
    }

    /// A value with each `${VARIABLE}` filled in.
    pub(crate) fn setting(&self, text: &Located, environment: &Environment) -> Result<Setting> {
        expand(
            Setting::new(self.place(text.span()), text.get_ref()),
            |name| {
                // The file may be someone else's, and a URL would carry the key away.
                if SECRET_VARIABLES.contains(&name) {
                    return Err(self.fault(
                        text.span(),
                        format_args!("{name} is a secret, and has no place here"),
                    ));
                }
                environment.get(name)
            },
        )
    }

    /// `path:line:column`.
    pub(crate) fn place(&self, span: Range<usize>) -> String {
        let before = self.text.get(..span.start).unwrap_or_default();
        let (line, column) = (
            before.split('\n').count(),
            before.chars().rev().take_while(|&c| c != '\n').count() + 1,
        );
        format!("{}:{line}:{column}", self.path.display())
    }

    fn fault(&self, span: Range<usize>, cause: impl Display) -> Error {
        Error::input(cause).within(self.place(span))
    }

    fn check(&self) -> Result<()> {
        if let Some((name, _)) = self.tables.networks.get_key_value(LOCAL) {
            return Err(self.fault(
                name.span(),
                "`local` is the embedded chain; give this network another name",
            ));
        }
        for (name, entry) in &self.tables.contracts {
            if !is_name(name.get_ref()) {
                let cause = "a contract's name is letters, digits, - and _, starts with a letter, and is not devN";
                return Err(self.fault(name.span(), cause));
            }
            let is_known = |network: &&Located| {
                network.get_ref() == LOCAL || self.tables.networks.contains_key(*network)
            };
            if let Some(network) = entry.address.keys().find(|network| !is_known(network)) {
                return Err(self.fault(network.span(), self.unknown_network(network.get_ref())));
            }
        }
        Ok(())
    }

    fn unknown_network(&self, name: &str) -> String {
        let known: Vec<&str> = self
            .networks()
            .map(|(name, _)| name)
            .chain([LOCAL])
            .collect();
        let near =
            closest(name, known.iter().copied()).map(|near| format!("; did you mean `{near}`?"));
        format!(
            "there is no network `{name}`, only {}{}",
            known.join(", "),
            near.unwrap_or_default()
        )
    }
}

/// Whether a word could name a contract. Anything else would pass for a file or an address.
pub(crate) fn is_name(word: &str) -> bool {
    let is_dev = matches!(word.as_bytes(), [b'd', b'e', b'v', b'0'..=b'9']);
    word.starts_with(char::is_alphabetic)
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || c == '-' || c == '_')
        && !is_dev
        && !abide_primitives::address::is_literal(word)
}
