//! Names for the logs and reverts that a contract, or one that it calls, produces.

use std::cell::OnceCell;
use std::iter::{once, once_with};

use abide_abi::{Interface, Reading, Revert, Values};
use abide_artifact::Artifact;
use abide_chain::{ChainError, Log};
use serde_json::{Value, json};

use super::{Blanks, Target};
use crate::Error;
use crate::console::escape;

/// The contract's own ABI first, then its neighbours', then the token standards'.
pub(crate) struct Catalog<'a> {
    target: Option<&'a Target>,
    standards: OnceCell<Vec<Artifact>>,
}

impl<'a> Catalog<'a> {
    pub(crate) fn new(target: Option<&'a Target>) -> Self {
        Self {
            target,
            standards: OnceCell::new(),
        }
    }

    pub(crate) fn has_contract(&self) -> bool {
        self.target.is_some()
    }

    /// A log's event name and arguments, by what the contract and its neighbours declare.
    pub(crate) fn event(&self, log: &Log, reading: Reading) -> Option<(&str, Values)> {
        first_event(self.own(), log, reading)
    }

    /// The same by the token standards, which it must fit exactly.
    pub(crate) fn standard_event(&self, log: &Log) -> Option<(&str, Values)> {
        first_event(self.standards(), log, Reading::Strict)
    }

    /// A chain's error, with the reason decoded if it is a revert.
    pub(crate) fn explain(&self, error: ChainError) -> Error {
        match error {
            ChainError::Reverted { data, message, .. } => self.revert(&data, &message),
            other => other.into(),
        }
    }

    /// The error for revert `data`. `said` is what the node made of it.
    pub(crate) fn revert(&self, data: &[u8], said: &str) -> Error {
        let mut reverts = self
            .own()
            .chain(self.standards())
            .map(|(owner, i)| (owner, i.parse_revert(data)));
        let known = reverts.find(|(_, revert)| !matches!(revert, Revert::Unknown(_)));
        let (owner, revert) = match known {
            Some((owner, revert)) => (Some(owner), revert),
            None => (None, Revert::Unknown(data.to_vec().into())),
        };
        let mut exact = revert.to_string();
        if data.is_empty() && !matches!(said.trim(), "" | "execution reverted") {
            exact = format!("{exact} ({said})");
        }
        let notice = match (&revert, owner) {
            (Revert::Custom(error, args), Some(owner)) => owner
                .natspec()
                .error(error.signature())
                .and_then(|doc| match &doc.notice {
                    Some(notice) => Some(Blanks::new(args).fill(notice)),
                    // Details speak of the parameters, and are not written to be filled in.
                    None => Some(
                        doc.details
                            .as_ref()?
                            .split_whitespace()
                            .collect::<Vec<_>>()
                            .join(" "),
                    ),
                }),
            _ => None,
        };
        let mut message = format!("reverted: {}", escape(&exact));
        if let Some(notice) = notice {
            message = format!("{message}\n{}", escape(&notice));
            exact = format!("{exact}: {notice}");
        }
        Error::revert(message)
            .with_field("name", json!(revert.name()))
            .with_field(
                "args",
                revert.args().map_or(Value::Null, |args| args.to_json()),
            )
            .with_field("data", json!(abide_primitives::hex::encode(data)))
            .with_field("message", json!(exact))
    }

    /// What it declares, what its code can reach, and the rest. Each is worked out only if needed.
    fn own(&self) -> impl Iterator<Item = Documented<'_>> {
        self.target.into_iter().flat_map(|target| {
            let artifact = target.artifact();
            once(artifact.interface())
                .chain(once_with(|| target.abi()))
                .chain(once_with(|| artifact.related()))
                .map(move |interface| (artifact, interface))
        })
    }

    /// They are parsed only if they are reached.
    fn standards(&self) -> impl Iterator<Item = Documented<'_>> {
        let builtins = || {
            Artifact::BUILTINS
                .iter()
                .filter_map(|name| Artifact::builtin(name))
                .collect()
        };
        once_with(move || self.standards.get_or_init(builtins))
            .flatten()
            .map(|a| (a, a.interface()))
    }
}

/// An interface, with the artifact that documents it.
type Documented<'a> = (&'a Artifact, &'a Interface);

fn first_event<'a>(
    mut interfaces: impl Iterator<Item = Documented<'a>>,
    log: &Log,
    reading: Reading,
) -> Option<(&'a str, Values)> {
    let (event, values) = interfaces
        .find_map(|(_, interface)| interface.parse_log(&log.topics, &log.data, reading))?;
    Some((event.name(), values))
}
