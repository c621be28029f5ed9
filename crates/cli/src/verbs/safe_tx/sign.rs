//! `abide safe-tx sign`.

use abide_chain::Request;
use abide_primitives::{Address, U256};
use abide_safe::{Safe, SafeCall, SafeSignature, contract};
use abide_wallet::{Custody, Signer};
use clap::Args;
use serde::Serialize;

use super::refuse_nonce;
use super::source::{Opened, Source};
use crate::safe::{
    ProposalOptions, Review, check_batch, check_unused, print_document, propose, read_safe, service,
};
use crate::{Context, Error, Proposal, Result, SendOptions};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Sign {
    #[command(flatten)]
    source: Source,
    /// Also propose or confirm it at the Transaction Service
    #[arg(long)]
    publish: bool,
    /// Call approveHash on the chain, in place of signing
    #[arg(long, conflicts_with = "publish")]
    on_chain: bool,
    /// Sign even what would fail if it ran now
    #[arg(long)]
    force: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SignedJson {
    safe_tx_hash: String,
    signer: String,
    signers: Vec<String>,
    threshold: Option<usize>,
    published: bool,
}

impl Sign {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let is_fork = context.network()?.is_fork();
        if self.publish && is_fork {
            return Err(Error::input(
                "--publish is refused with --fork, where nothing is signed",
            ));
        }
        let opened = self.source.open(context)?;
        let transaction = opened.file.transaction();
        check_batch(&transaction.call).map_err(|error| error.within(self.source.name()))?;
        if let Some(safe) = &opened.safe {
            check_unused(safe, transaction)?;
            if let Some(owner) = self
                .source
                .safe(context)?
                .filter(|owner| safe.owners.contains(owner))
            {
                return self.propose_approval(context, owner, &opened);
            }
        } else if self.publish || self.on_chain {
            return Err(Error::input("--publish and --on-chain need a node")
                .with_hint("pass --network or --rpc-url"));
        }
        self.source.check_safe(context, &opened)?;
        let approves = self.on_chain || is_fork;
        if !approves {
            refuse_nonce(context)?;
        }
        let signer = match &opened.safe {
            Some(_) => context.sender()?,
            None => context.signer()?,
        };
        check_signer(signer.as_ref(), opened.safe.as_ref())?;
        // Whatever is wrong with the service's settings is said before anything is signed.
        let publishing = opened.safe.as_ref().filter(|_| self.publish);
        let service = publishing.map(|safe| service(context, safe)).transpose()?;

        let address = signer.address();
        let mut review = Review::new(context, opened.file, opened.safe, None, Some(address))?;
        context.note(review.render(context, true)?);
        review.check_failure(context, self.force)?;
        context.check_warnings(&review.explanation.warnings)?;
        let transaction = review.transaction().clone();
        if approves {
            let approval = contract::encode_approval(transaction.hash());
            let request = Request::call(transaction.domain.safe, approval);
            return Proposal::new(request)
                .submit(context, &SendOptions::default())
                .map(drop);
        }

        let mut signatures = review.tally.valid();
        if review.tally.signers().contains(&address) {
            context.note(format!("{address} has already signed it."));
            if service.is_some() {
                context.confirm("Publish its signatures?")?;
            }
        } else {
            let also = if service.is_some() {
                ", and publish it"
            } else {
                ""
            };
            context.confirm(&format!("Sign it as {address}{also}?"))?;
            let signature = transaction.sign(signer.as_ref())?;
            signatures.insert(0, signature.clone());
            review.file.add_signature(signature);
        }
        let is_kept = self.keep(context, &review)?;
        if let Some((service, safe)) = service.zip(review.safe.as_ref()) {
            // The service learns of approvals from the chain, and its proposer is the first.
            signatures.retain(|one| *one != SafeSignature::approved(one.signer()));
            signatures.sort_by_key(|one| one.signer() != address);
            service
                .publish(safe, &transaction, &signatures)
                .map_err(|error| {
                    let kept = if is_kept {
                        "the signature is in the file; "
                    } else {
                        ""
                    };
                    Error::from(error)
                        .with_further_hint(format!("{kept}the same command publishes it again"))
                })?;
        }
        self.report(context, &review, address)
    }

    /// Adds the signature to the transaction's file, and returns whether it has one.
    fn keep(&self, context: &Context, review: &Review<'_>) -> Result<bool> {
        let Some(path) = self.source.path() else {
            return Ok(false);
        };
        review
            .file
            .save_signatures(path)
            .map(|()| true)
            .map_err(|error| {
                Error::failed(format!(
                    "cannot add the signature to {}: {error}",
                    path.display()
                ))
                .with_hint(format!(
                    "`{} sign - < FILE > NEW_FILE` writes it elsewhere",
                    context.command()
                ))
            })
    }

    fn report(&self, context: &Context, review: &Review<'_>, signer: Address) -> Result<()> {
        let mut signers = review.tally.signers();
        if !signers.contains(&signer) {
            signers.push(signer);
        }
        let threshold = review.safe.as_ref().map(|safe| safe.threshold);
        let done = if self.publish {
            "Signed and published"
        } else {
            "Signed"
        };
        let summary = match threshold {
            Some(needed) if signers.len() >= needed => {
                format!("{done}. It has the signatures that it needs.")
            }
            Some(needed) => format!(
                "{done}. It has {} of the {needed} signatures that it needs.",
                signers.len()
            ),
            None => format!("{done}. With no node, it is unknown whether the account is an owner."),
        };
        if self.source.path().is_none() && !self.publish {
            context.note(summary);
            return print_document(context, &review.file.to_string());
        }
        if !context.json() {
            return context.print(summary);
        }
        context.print_json(&SignedJson {
            safe_tx_hash: review.transaction().hash().to_string(),
            signer: signer.to_string(),
            signers: signers.iter().map(Address::to_string).collect(),
            threshold,
            published: self.publish,
        })
    }

    /// Prints the transaction with which `owner`, a Safe itself, consents.
    fn propose_approval(&self, context: &Context, owner: Address, opened: &Opened) -> Result<()> {
        if self.publish || self.on_chain {
            return Err(Error::input(
                "a Safe that is an owner consents by a transaction of its own",
            )
            .with_hint("without --publish and --on-chain, this prints that transaction to sign"));
        }
        let approved = opened.file.transaction();
        let approval = contract::encode_approval(approved.hash());
        let options = ProposalOptions {
            approves: Some(approved.clone()),
            force: self.force,
            ..ProposalOptions::default()
        };
        let call = SafeCall::new(approved.domain.safe, U256::ZERO, approval);
        propose(context, read_safe(context, owner)?, call, options)
    }
}

fn check_signer(signer: &dyn Signer, safe: Option<&Safe>) -> Result<()> {
    let address = signer.address();
    if let Some(safe) = safe.filter(|safe| !safe.owners.contains(&address)) {
        let owners = Vec::from_iter(safe.owners.iter().map(Address::to_string));
        return Err(Error::input(format!(
            "{address} is not an owner of the Safe {}",
            safe.address()
        ))
        .with_hint(format!("its owners are\n{}", owners.join("\n"))));
    }
    match signer.custody() {
        Custody::WatchOnly => Err(Error::input("this account has no key to sign with")),
        _ => Ok(()),
    }
}
