//! `abide safe-tx execute`.

use abide_chain::{BlockId, Request};
use abide_primitives::Address;
use abide_safe::{Safe, SafeSignature, SafeTx, Standing, Tally};

use super::source::Source;
use crate::safe::{Review, check_batch, check_unused};
use crate::{Context, Error, Proposal, Result, SendOptions};

pub(super) fn run(context: &Context, source: &Source, options: &SendOptions) -> Result<()> {
    let opened = source.open(context)?;
    source.check_safe(context, &opened)?;
    let transaction = opened.file.transaction();
    check_batch(&transaction.call).map_err(|error| error.within(source.name()))?;
    let safe = opened.safe.as_ref().ok_or_else(|| {
        Error::input("executing it needs a node").with_hint("pass --network or --rpc-url")
    })?;
    check_unused(safe, transaction)?;
    if transaction.nonce > safe.nonce {
        return Err(Error::input(format!(
            "it has nonce {}, and the Safe must execute nonce {} first",
            transaction.nonce, safe.nonce
        )));
    }
    let sender = context.sender()?.address();
    let tally = safe.tally(context.provider()?, &opened.file)?;
    let signatures = quorum(safe, &tally, sender)?;
    let mut request = Request::call(safe.address(), transaction.encode_execution(&signatures));
    request.from = Some(sender);
    if context.gas_limit()?.is_none() && survives_a_failed_call(safe, transaction) {
        request.gas_limit = sufficient_gas(context, &request);
    }
    let mut proposal = Proposal::new(request);
    if let Some(approved) = Review::of_approved(context, &opened.file, Some(safe))? {
        context.note(approved.render_for_approver(context, true)?);
        proposal.warnings = approved.warnings_for_approver();
    }
    proposal.submit(context, options).map(drop)
}

/// Exactly as many signatures as the Safe needs. An owner who sends counts as one.
fn quorum(safe: &Safe, tally: &Tally, sender: Address) -> Result<Vec<SafeSignature>> {
    let mut signatures = tally.valid();
    if safe.owners.contains(&sender) && signatures.iter().all(|one| one.signer() != sender) {
        signatures.push(SafeSignature::approved(sender));
    }
    if signatures.len() >= safe.threshold {
        signatures.truncate(safe.threshold);
        return Ok(signatures);
    }
    let has_signed = |owner: &&Address| signatures.iter().any(|one| one.signer() == **owner);
    let missing = safe.owners.iter().filter(|owner| !has_signed(owner));
    let mut hint = "these owners have not signed".to_owned();
    hint.extend(missing.map(|owner| format!("\n{owner}")));
    if tally
        .signatures()
        .iter()
        .any(|(_, standing)| *standing != Standing::Valid)
    {
        hint.push_str("\n`safe-tx show` says why some of its signatures do not count");
    }
    let (has, needs) = (signatures.len(), safe.threshold);
    Err(Error::input(format!(
        "it has {has} of the {needs} signatures that it needs"
    ))
    .with_hint(hint))
}

/// Whether the transaction succeeds even when its call runs out of gas. A node's estimate is then the
/// gas with which it fails.
fn survives_a_failed_call(safe: &Safe, transaction: &SafeTx) -> bool {
    let is_before_1_3 = safe.domain.chain_id.is_none();
    is_before_1_3 || !transaction.safe_tx_gas.is_zero() || !transaction.gas_price.is_zero()
}

fn sufficient_gas(context: &Context, request: &Request) -> Option<u64> {
    let provider = context.provider().ok()?;
    let run = provider.simulate(request, BlockId::Latest).ok()?;
    let estimate = provider.estimate_gas(request).ok()?;
    // Refunds may be a fifth of the gas, and each level of calls holds back a 64th.
    let needed = run.gas_used.saturating_add(run.gas_used / 2);
    // The estimate also has what a rollup charges for data.
    let padded = estimate.saturating_add(estimate / 5);
    (run.success && run.doubts.is_empty()).then_some(needed.max(padded))
}
