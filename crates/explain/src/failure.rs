//! A revert, decoded.

use std::fmt::{self, Display};
use std::rc::Rc;

use abide_abi::{NoticeValues, Revert, Values};
use abide_primitives::{Address, Bytes};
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
    /// The innermost revert that led to it, if the call was traced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Box<Cause>>,
    /// The reason in words.
    #[serde(skip)]
    pub reason: String,
    /// The error's notice, filled in.
    #[serde(skip)]
    pub notice: Option<String>,
}

/// The innermost revert that led to a failure.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// The contract that reverted. Behind a proxy, it is the proxy.
    #[serde(serialize_with = "json::optional_text")]
    pub address: Option<Address>,
    /// What it reverted with.
    #[serde(flatten)]
    pub failure: Failure,
    /// The call that reverted, such as `transferFrom at 0x… (coin)`; `None` if that is the
    /// outermost one.
    #[serde(skip)]
    pub place: Option<String>,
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

impl Registry<'_> {
    /// Decodes the revert `data` of a call to `address`. `message` is the node's, which may be all
    /// there is to go on.
    pub fn failure(&self, address: Option<Address>, data: &[u8], message: &str) -> Failure {
        let fit = |contract: Rc<Contract>| {
            let mut reverts = contract.interfaces().map(|abi| abi.parse_revert(data));
            let revert = reverts.find(|revert| !matches!(revert, Revert::Unknown(_)))?;
            Some((notice(&contract, &revert), revert))
        };
        let data = Bytes::copy_from_slice(data);
        let known = self.at(address).chain(self.guesses()).find_map(fit);
        let (notice, revert) = known.unwrap_or((None, Revert::Unknown(data.clone())));
        let reason = match message.trim() {
            _ if !data.is_empty() => revert.to_string(),
            "" | "execution reverted" => revert.to_string(),
            "out of gas" => message.to_owned(),
            said if is_out_of_gas(said) => format!("out of gas ({said})"),
            said => format!("{revert} ({said})"),
        };
        Failure {
            name: revert.name().map(str::to_owned),
            args: revert.args(),
            data,
            cause: None,
            reason,
            notice,
        }
    }
}

/// Whether a node's message says so, in the words of geth, revm or an estimate.
fn is_out_of_gas(message: &str) -> bool {
    let letters = message.to_lowercase().replace(' ', "");
    letters.contains("outofgas") || letters.contains("gasrequiredexceeds")
}

fn notice(contract: &Contract, revert: &Revert) -> Option<String> {
    if let Revert::Reason(args) = revert {
        let meaning = abide_safe::contract::describe_code(args.first()?.as_str()?);
        return meaning.map(|meaning| format!("as a Safe's code, that means: {meaning}"));
    }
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
