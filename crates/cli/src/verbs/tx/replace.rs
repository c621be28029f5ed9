//! `abide tx speedup` and `abide tx cancel`.

use abide_chain::{ChainError, Intent, NonceChoice, Pending, Quote, Request, SendStatus};
use abide_primitives::B256;
use abide_wallet::Custody;

use super::{outcome, show};
use crate::screen::{Rows, summary};
use crate::send::{broadcast, check_funds};
use crate::{Context, Error, Result, Target};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Replacement {
    Speedup,
    Cancel,
}

pub(super) fn replace(
    context: &Context,
    hash: B256,
    target: Option<&Target>,
    replacement: Replacement,
) -> Result<()> {
    let mut fees = Request::default();
    context.apply_settings(&mut fees)?;
    if fees.nonce.is_some() || context.value()?.is_some() {
        return Err(Error::input(
            "a replacement has the nonce and value that follow from the transaction it replaces",
        ));
    }
    let (confirmations, cancels) = (context.confirmations()?, replacement == Replacement::Cancel);
    let old = outcome::known(context, hash)?;
    match (old.status()?, cancels) {
        (SendStatus::Mined(mined), true) => return Err(too_late(context, &old, mined)),
        (SendStatus::Mined(_), false) => {
            context.note(format!("{hash} is mined already, so nothing is sent."));
            return show::show(context, hash, target, true);
        }
        (status @ SendStatus::Replaced(Some(by)), true) => {
            context.note(format!("{hash} was replaced already, so nothing is sent."));
            old.settle(status);
            return show::show(context, by, None, false);
        }
        (status @ SendStatus::Replaced(_), _) => return Err(outcome::lost(&old, status)),
        (SendStatus::Displaced(by), _) => context.warn(format_args!(
            "{} is pending with the same nonce, and is replaced too",
            by.map_or("another transaction".to_owned(), |by| by.to_string())
        )),
        _ => {}
    }

    let signer = context.sender()?;
    if signer.address() != old.sender() || signer.custody() == Custody::WatchOnly {
        let message = format!("only its sender, {}, can replace {hash}", old.sender());
        return Err(Error::input(message).with_hint("give that account's key with --account"));
    }
    let provider = context.signing_provider()?;
    context.check_chain(provider.chain_id()?)?;
    let new = if cancels {
        old.cancellation(&fees)
    } else {
        old.speedup(&fees)
    };
    let quote = provider.quote_transaction(&new?)?;
    check_funds(context, &quote)?;
    confirm(context, &quote, hash, target.filter(|_| !cancels), cancels)?;

    let mut intent = Intent::default();
    intent.again = true;
    let (new, given) = (quote.transaction, NonceChoice::Given);
    let lost_race = |mined| match cancels {
        true => Err(too_late(context, &old, mined).in_doubt(mined)),
        false => show::show(context, hash, target, true),
    };
    let outgoing = provider.sign_with(new, given, signer.as_ref(), &intent);
    let sent = match outgoing
        .map_err(Error::from)
        .and_then(|one| broadcast(context, one))
    {
        Ok(sent) => sent,
        // It may have been mined while a person was reading or approving.
        Err(_) if let Ok(SendStatus::Mined(mined)) = old.status() => return lost_race(mined),
        Err(error) => return Err(error),
    };
    context.record_sent(sent.hash(), sent.nonce());
    match sent.wait_for(confirmations) {
        Ok(receipt) if cancels => {
            old.settle(SendStatus::Replaced(Some(receipt.hash)));
            context.note(format!("{hash} is cancelled."));
            // It has taken the nonce even if the account's own code made it revert.
            show::show(context, receipt.hash, None, false)
        }
        Ok(receipt) => show::show(context, receipt.hash, target, true),
        Err(ChainError::Replaced { by, .. }) => {
            sent.settle(SendStatus::Replaced(Some(by)));
            let status = match by == old.hash() {
                true => Ok(SendStatus::Mined(by)),
                false => old.status(),
            };
            match status {
                Ok(SendStatus::Mined(mined)) => lost_race(mined),
                Ok(status @ SendStatus::Replaced(Some(_))) => Err(outcome::lost(&old, status)),
                // What took the nonce may be a repricing of the old one, so that stays unsettled.
                _ => Err(Error::failed(format!("{by} was mined with its nonce")).in_doubt(hash)),
            }
        }
        Err(error) => Err(error.into()),
    }
}

fn confirm(
    context: &Context,
    quote: &Quote,
    old: B256,
    target: Option<&Target>,
    cancels: bool,
) -> Result<()> {
    let replaced = |rows: &mut Rows| rows.add(if cancels { "cancels" } else { "replaces" }, old);
    let (text, warnings) = summary(
        context,
        &quote.transaction,
        target,
        quote.max_fee(),
        replaced,
    );
    context.note(text);
    context.check_warnings(&warnings)?;
    context.confirm("Send it?")
}

/// Settles a transaction that was mined before it could be cancelled.
fn too_late(context: &Context, old: &Pending, mined: B256) -> Error {
    old.settle(SendStatus::Mined(mined));
    context.settle_mined();
    Error::failed(format!(
        "it is too late to cancel: the transaction was mined as {mined}"
    ))
    .with_hint(format!("`abide tx show {mined}` shows what it did"))
}
