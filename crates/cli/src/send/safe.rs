//! A send that a Safe is to make.

use abide_primitives::Address;
use abide_safe::SafeCall;

use super::proposal::Subject;
use super::{Proposal, SendOptions};
use crate::safe::{ProposalOptions, propose, read_safe};
use crate::{Context, Error, Result};

impl Proposal<'_> {
    /// Prints the transaction with which `safe` would make this call.
    pub(super) fn propose_to(
        &self,
        context: &Context,
        safe: Address,
        options: &SendOptions,
    ) -> Result<()> {
        if self.signed.is_some() {
            return Err(Error::input(
                "--safe cannot change a transaction that is already signed",
            ));
        }
        let Some(to) = self.request.to else {
            return Err(Error::input("a Safe has no operation that deploys a contract")
                .with_hint("deploy it from an account with the Safe as its owner, or have the Safe call a factory"));
        };
        let call = SafeCall::new(to, self.request.value, self.request.data.clone());
        let options = ProposalOptions {
            target: match self.subject {
                Subject::Call { target, .. } => Some((target, to)),
                _ => None,
            },
            ..options.for_safe()
        };
        propose(context, read_safe(context, safe)?, call, options)
    }
}

impl SendOptions {
    pub(crate) fn for_safe<'a>(&self) -> ProposalOptions<'a> {
        ProposalOptions {
            dry_run: self.dry_run,
            estimate: self.estimate,
            force: self.force,
            ..ProposalOptions::default()
        }
    }
}
