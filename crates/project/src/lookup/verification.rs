//! How far a service vouches for a contract's source.

use std::fmt;

use abide_abi::{Doc, Fragment};
use abide_artifact::Artifact;
use abide_primitives::Address;
use serde::{Deserialize, Serialize};

use super::service::Reply;
use super::{LookupError, Result};

/// Starts each notice that the deployed code does not vouch for.
const MARK: &str = "(unverified comment)";

/// How a contract's source was matched to its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Verification {
    /// Sourcify matched the metadata hash too, so the comments and names are the deployer's.
    Exact,
    /// Sourcify matched the code, and not the metadata hash.
    Partial,
    /// An explorer matched the code. Explorers do not compare the metadata hash.
    Explorer,
    /// An explorer has the source of another contract with similar code.
    Similar,
}

/// A contract as a service has it. It displays as where it came from.
///
/// Anyone can verify other comments for the same code, unless the match is exact. The notices of
/// any other match therefore start with `(unverified comment)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The contract's ABI, NatSpec and layout. It has no bytecode.
    pub artifact: Artifact,
    /// How it was matched.
    pub verification: Verification,
    /// The host that answered.
    pub host: String,
}

impl fmt::Display for Verified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let host = &self.host;
        match self.verification {
            Verification::Exact => write!(f, "Sourcify at {host}, exact match"),
            Verification::Partial => write!(
                f,
                "Sourcify at {host}, partial match: comments and names are not verified"
            ),
            Verification::Explorer => write!(
                f,
                "Etherscan's API at {host}: comments and names are not verified"
            ),
            Verification::Similar => write!(
                f,
                "Etherscan's API at {host}, the source of a similar contract: comments and names are not verified"
            ),
        }
    }
}

impl Reply {
    pub(super) fn read(&self, address: Address) -> Result<Verified> {
        let read =
            Artifact::from_bytes(self.body.to_string().as_bytes(), &address.to_string(), None);
        let mut artifact = read.map_err(|error| LookupError::Service {
            service: match self.verification {
                Verification::Exact | Verification::Partial => "Sourcify",
                _ => "Etherscan",
            },
            reason: format!("cannot use the reply from {}: {error}", self.host),
        })?;
        if self.verification != Verification::Exact {
            mark_notices(&mut artifact);
        }
        Ok(Verified {
            artifact: artifact.description_only(),
            verification: self.verification,
            host: self.host.clone(),
        })
    }
}

fn mark_notices(artifact: &mut Artifact) {
    let fragments = artifact
        .interface()
        .fragments()
        .chain(artifact.related().fragments());
    let fragments: Vec<Fragment> = fragments.cloned().collect();
    let natspec = artifact.natspec_mut();
    // The same error may be in both lists.
    let mut marked = std::collections::HashSet::new();
    mark(natspec.contract_mut());
    for fragment in &fragments {
        if !marked.insert((std::mem::discriminant(fragment), fragment.signature())) {
            continue;
        }
        match fragment {
            Fragment::Function(function) => mark(natspec.function_mut(function.signature())),
            Fragment::Event(event) => mark(natspec.event_mut(event.signature())),
            Fragment::Error(error) => mark(natspec.error_mut(error.signature())),
            _ => {}
        }
    }
}

/// Where there is no notice, the details are shown in its place.
fn mark(doc: &mut Doc) {
    if let Some(text) = doc.notice.as_mut().or(doc.details.as_mut()) {
        *text = format!("{MARK} {text}");
    }
}
