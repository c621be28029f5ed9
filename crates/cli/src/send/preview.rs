//! What a person sees before agreeing to a transaction.

use abide_abi::Values;
use abide_chain::BlockId;
use abide_primitives::{U256, hex};
use abide_wallet::Transaction;

use super::effects::Effects;
use super::network_name::{chain_name, coins, rounded_up};
use super::proposal::{Proposal, Subject};
use super::rows::Rows;
use super::summary::terms;
use crate::contract::{Blanks, Tokens};
use crate::{Context, Result, Style, Text};

pub(super) fn preview(
    context: &Context,
    proposal: &Proposal<'_>,
    transaction: &Transaction,
) -> Result<Text> {
    let (mut text, mut rows) = describe(context, proposal)?;
    let chain_id = context.provider()?.chain_id()?;
    if let Some(nonce) = proposal.request.nonce {
        rows.add("nonce", nonce);
    }
    match proposal.signed {
        Some(_) => terms(transaction, &mut rows),
        None => rows.add(
            "fee",
            format_args!(
                "at most {}",
                coins(rounded_up(transaction.fee_limit()), chain_id)
            ),
        ),
    }
    match Effects::simulate(context, proposal, BlockId::Latest) {
        Ok(effects) => effects.show(&mut rows),
        Err(error) => rows.styled(Style::Warning, "effects", format_args!("unknown: {error}")),
    }
    text.append(rows.text());
    Ok(text)
}

/// The notice, which is its author's claim, and under it the exact transaction.
pub(super) fn describe(context: &Context, proposal: &Proposal<'_>) -> Result<(Text, Rows)> {
    let request = &proposal.request;
    let chain_id = context.provider()?.chain_id()?;
    let mut rows = Rows::default();
    rows.add("chain", chain_name(context)?);
    let mut token = None;
    let (doc, args, call) = match &proposal.subject {
        Subject::Call {
            target,
            function,
            args,
        } => {
            let (artifact, address) = (target.artifact(), request.to.unwrap_or_default());
            rows.add("contract", format_args!("{} {address}", artifact.name()));
            let block = context.block()?.unwrap_or_default();
            if let Ok(Some(implementation)) = context.provider()?.implementation(address, block) {
                rows.add(
                    "proxy",
                    format_args!("EIP-1967, for the implementation {implementation}"),
                );
            }
            let (names, function) = (context.names(false), *function);
            token = Tokens {
                names,
                target,
                function: Some(function),
            }
            .token(address);
            let doc = artifact.natspec().function(function.signature());
            (
                doc,
                Some(args),
                Some(("call", format!("{}({args})", function.name()))),
            )
        }
        Subject::Deploy { target, code, args } => {
            let (name, size) = (target.artifact().name(), code.len());
            let call = format!("{name}({args}), {size} bytes of code");
            (
                target.artifact().natspec().constructor(),
                Some(args),
                Some(("deploy", call)),
            )
        }
        Subject::Plain => {
            rows.add(
                "to",
                request
                    .to
                    .map_or("a new contract".to_owned(), |to| to.to_string()),
            );
            let data = (!request.data.is_empty()).then(|| ("data", hex::encode(&request.data)));
            (None, None, data)
        }
    };
    if let Some(from) = request.from {
        rows.add("from", from);
    }
    if let Some((label, call)) = call {
        rows.add(label, call);
    }
    if let (Some(token), Some(amount)) = (&token, args.and_then(amount)) {
        rows.add(
            "amount",
            if amount == U256::MAX {
                "the maximum".to_owned()
            } else {
                token.show(amount)
            },
        );
    }
    if !request.value.is_zero() {
        rows.add("value", coins(request.value, chain_id));
    }
    for (name, address) in context.resolved_names() {
        rows.add("where", format_args!("{name} is {address}"));
    }

    let mut text = Text::new();
    if let (Some(notice), Some(args)) = (doc.and_then(|doc| doc.notice.as_ref()), args) {
        let blanks = Blanks {
            args,
            sender: request.from,
            value: Some(request.value),
            token: token.as_ref(),
        };
        text.styled(Style::Heading, blanks.fill(notice))
            .newline()
            .newline();
    }
    Ok((text, rows))
}

/// The one integer among a token function's arguments.
fn amount(args: &Values) -> Option<U256> {
    args.iter().find_map(abide_abi::Value::as_uint)
}
