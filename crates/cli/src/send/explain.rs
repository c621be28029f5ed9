//! The second step of a send: what it would do, for a person to read.

use abide_abi::{NoticeValues, Reading, Value, Values};
use abide_chain::{BlockId, Quote};
use abide_explain::{Explainer, Explanation, Registry};
use abide_primitives::{U256, hex};

use super::proposal::{Proposal, Subject};
use crate::context::{chain_name, coins, rounded_up};
use crate::contract::{Tokens, read_outputs};
use crate::screen::{Rows, effects, terms};
use crate::{Context, Error, Result, Style, Text};

fn explain(
    context: &Context,
    registry: &Registry,
    proposal: &Proposal<'_>,
    block: BlockId,
) -> Result<Explanation> {
    if proposal.is_beyond_a_call() {
        return Err(Error::failed("blobs and authorisations are not simulated"));
    }
    let explainer = Explainer::new(context.provider()?, registry);
    explainer
        .preview(&proposal.request, block)
        .map_err(Error::failed)
}

/// Prints what a transaction would do. `returned` is the node's own answer to it as a call.
pub(super) fn dry_run(
    context: &Context,
    registry: &Registry,
    proposal: &Proposal<'_>,
    returned: &[u8],
    block: BlockId,
) -> Result<()> {
    let outputs = match proposal.subject {
        Subject::Call { function, .. } => read_outputs(function, returned, Reading::Strict)?,
        _ => Values::default(),
    };
    outputs
        .warnings()
        .iter()
        .for_each(|flaw| context.warn(flaw));
    let mut explanation = explain(context, registry, proposal, block)?;
    explanation.outputs = outputs;
    if context.json() {
        return context.print_json(&explanation);
    }
    let (mut text, mut rows) = describe(context, proposal)?;
    if !explanation.outputs.is_empty() {
        rows.add("returns", &explanation.outputs);
        rows.values_shown_whole(&explanation.outputs);
    }
    rows.add("gas", explanation.gas_used);
    effects(
        &explanation,
        registry.has_subject(),
        context.provider()?.chain_id()?,
        &mut rows,
    );
    text.append(rows.text())
        .styled(Style::Dim, "A dry run: nothing was signed or kept.");
    context.print(text)
}

/// Returns what a person sees before agreeing to a transaction.
pub(super) fn preview(
    context: &Context,
    registry: &Registry,
    proposal: &Proposal<'_>,
    quote: &Quote,
) -> Result<Text> {
    let (mut text, mut rows) = describe(context, proposal)?;
    let chain_id = context.provider()?.chain_id()?;
    if let Some(nonce) = proposal.request.nonce {
        rows.add("nonce", nonce);
    }
    match proposal.signed {
        Some(_) => terms(&quote.transaction, quote.max_fee(), &mut rows),
        None => rows.add(
            "fee",
            format_args!("at most {}", coins(rounded_up(quote.max_fee()), chain_id)),
        ),
    }
    match explain(context, registry, proposal, BlockId::Latest) {
        Ok(explanation) => effects(&explanation, registry.has_subject(), chain_id, &mut rows),
        Err(error) => rows.styled(Style::Warning, "effects", format_args!("unknown: {error}")),
    }
    text.append(rows.text());
    Ok(text)
}

/// The notice, which is its author's claim, and under it the exact transaction.
fn describe(context: &Context, proposal: &Proposal<'_>) -> Result<(Text, Rows)> {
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
                rows.shown_whole([implementation]);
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
    rows.shown_whole(request.from.into_iter().chain(request.to));
    rows.values_shown_whole(args.map_or(&[], |args| args));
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
                token.format(amount)
            },
        );
    }
    if !request.value.is_zero() {
        rows.add("value", coins(request.value, chain_id));
    }
    for (name, address) in context.resolved_names() {
        rows.shown_whole([address]);
        rows.add("where", format_args!("{name} is {address}"));
    }

    let mut text = Text::new();
    if let (Some(notice), Some(args)) = (doc.and_then(|doc| doc.notice.as_ref()), args) {
        let amount = |value: &Value| Some(token.as_ref()?.format(value.as_uint()?));
        let values = NoticeValues::new(args)
            .with_value(request.value, "ether")
            .with_remarks(&amount);
        let values = request
            .from
            .into_iter()
            .fold(values, NoticeValues::with_sender);
        text.styled(Style::Heading, values.fill(notice))
            .newline()
            .newline();
    }
    Ok((text, rows))
}

/// The one integer among a token function's arguments.
fn amount(args: &Values) -> Option<U256> {
    args.iter().find_map(Value::as_uint)
}
