//! From a call to the file that a Safe's owners sign.

use abide_primitives::{Address, U256};
use abide_safe::{Safe, SafeCall, SafeFile, SafeTx};
use serde_json::Value;

use super::{Review, configured_service};
use crate::console::escape_json;
use crate::{Context, Error, Result, Style, Target, Text};

/// What a proposal is besides its call, and what is done with it.
#[derive(Default)]
pub(crate) struct ProposalOptions<'a> {
    /// The command's own contract, which the call goes to.
    pub(crate) target: Option<(&'a Target, Address)>,
    /// The transaction of another Safe that the call approves.
    pub(crate) approves: Option<SafeTx>,
    /// Where each call of a batch comes from, to name the one that fails.
    pub(crate) places: Vec<String>,
    /// Prints the explanation, and no file.
    pub(crate) dry_run: bool,
    /// Prints the gas that its execution takes, and no file.
    pub(crate) estimate: bool,
    /// Prints the file even if the call would fail.
    pub(crate) force: bool,
}

/// Explains `call` as `safe` would run it, and prints the transaction's file.
pub(crate) fn propose(
    context: &Context,
    safe: Safe,
    call: SafeCall,
    options: ProposalOptions<'_>,
) -> Result<()> {
    context.refuse_fees_for_safe()?;
    if context.block()?.is_some() && !options.dry_run {
        return Err(Error::input("--block is for a call or a --dry-run"));
    }
    context.check_chain(safe.chain_id())?;
    let transaction = SafeTx::new(safe.domain, call, choose_nonce(context, &safe)?);
    let mut file = SafeFile::new(transaction);
    if let Some(approved) = options.approves {
        file = file.with_approved(approved).map_err(Error::input)?;
    }
    let review = Review::new(context, file, Some(safe), options.target, None)?;
    review.check_nonce()?;
    let check_failure = |forced| {
        let place = review
            .failed_entry()
            .and_then(|index| options.places.get(index));
        let checked = review.check_failure(context, forced);
        checked.map_err(|error| place.into_iter().fold(error, Error::within))
    };
    if options.estimate {
        check_failure(false)?;
        let gas = review.explanation.gas_used;
        return context.dump(
            "",
            &gas.ok_or_else(|| Error::failed("it cannot be simulated"))?,
        );
    }
    let mut screen = review.render(context, false)?;
    if options.dry_run {
        check_failure(false)?;
        screen.styled(Style::Dim, "A dry run: nothing was proposed.");
        return review.print(context, screen);
    }
    context.note(screen);
    check_failure(options.force)?;
    context.check_warnings(&review.explanation.warnings)?;
    context.record_safe_nonce(review.transaction().nonce);
    print_document(context, &review.file.to_string())
}

/// Prints a JSON document as it is, or with `--json` on one line.
pub(crate) fn print_document(context: &Context, document: &str) -> Result<()> {
    match context.json() {
        true => context.print_json(&document.parse::<Value>().map_err(Error::failed)?),
        false => context.print(Text::new().lines(&escape_json(document)).clone()),
    }
}

fn choose_nonce(context: &Context, safe: &Safe) -> Result<U256> {
    // A team's command may propose several.
    if let Some(last) = context.last_safe_nonce() {
        return Ok(last.saturating_add(U256::ONE));
    }
    if let Some(nonce) = context.nonce()? {
        return Ok(U256::from(nonce));
    }
    let Some(service) = configured_service(context, safe)? else {
        return Ok(safe.nonce);
    };
    let queue = service.queue(safe).map_err(|error| {
        Error::from(error).with_further_hint("--nonce N proposes without asking for the queue")
    })?;
    for fault in &queue.faults {
        context.warn(format_args!(
            "the service's queue has an entry that was not counted: {fault}"
        ));
    }
    Ok(queue.next_nonce(safe))
}
