//! A revert, decoded.

use std::fmt::{self, Display};

use abide_abi::{NoticeValues, Revert, Values};
use abide_primitives::Bytes;
use serde::Serialize;

use crate::contract::Contract;
use crate::{Registry, json};

/// Why a call failed. `Display` gives the reason, and then the error's notice.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// `Error`, `Panic` or a custom error's name, if the data fits one.
    pub name: Option<String>,
    /// That error's arguments.
    #[serde(serialize_with = "json::optional_values")]
    pub args: Option<Values>,
    /// The revert data.
    pub data: Bytes,
    /// The reason in words.
    #[serde(skip)]
    pub reason: String,
    /// The error's notice, filled in.
    #[serde(skip)]
    pub notice: Option<String>,
}

impl Failure {
    /// Returns a failure that no error describes.
    pub fn undecoded(data: Bytes, reason: impl Into<String>) -> Self {
        Self {
            data,
            reason: reason.into(),
            ..Self::default()
        }
    }
}

impl Registry {
    /// Decodes revert `data`. `message` is the node's, which may be all there is to go on.
    pub fn failure(&self, data: &[u8], message: &str) -> Failure {
        let fit = |contract: &Contract| {
            let mut reverts = contract.interfaces().map(|abi| abi.parse_revert(data));
            let revert = reverts.find(|revert| !matches!(revert, Revert::Unknown(_)))?;
            Some((notice(contract, &revert), revert))
        };
        let data = Bytes::copy_from_slice(data);
        let known = self.subject.iter().chain(self.standards()).find_map(fit);
        let (notice, revert) = known.unwrap_or((None, Revert::Unknown(data.clone())));
        let mut reason = revert.to_string();
        if data.is_empty() && !matches!(message.trim(), "" | "execution reverted") {
            reason = format!("{reason} ({message})");
        }
        Failure {
            name: revert.name().map(str::to_owned),
            args: revert.args(),
            data,
            reason,
            notice,
        }
    }
}

fn notice(contract: &Contract, revert: &Revert) -> Option<String> {
    let Revert::Custom(error, args) = revert else {
        return None;
    };
    let doc = contract.artifact.natspec().error(error.signature())?;
    match &doc.notice {
        Some(notice) => Some(NoticeValues::new(args).fill(notice)),
        // Details speak of the parameters, and are not written to be filled in.
        None => Some(Vec::from_iter(doc.details.as_ref()?.split_whitespace()).join(" ")),
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)?;
        self.notice
            .iter()
            .try_for_each(|notice| write!(f, ": {notice}"))
    }
}

impl std::error::Error for Failure {}
