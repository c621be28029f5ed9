//! `abide safe-tx batch`.

use abide_safe::{BuilderBatch, Operation, Safe, SafeCall};
use clap::Args;

use super::source::{parse_file, safe_address};
use crate::safe::{ProposalOptions, batch_call, print_document, propose, read_safe, recognise};
use crate::{Context, Error, Result};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct Batch {
    /// Safe transactions and Transaction Builder files, in the order of their calls
    #[arg(value_name = "FILE", required = true)]
    files: Vec<String>,
    /// The Safe
    #[arg(long, value_name = "SAFE")]
    safe: String,
    /// Print the Transaction Builder's file, to load in Safe's app
    #[arg(long)]
    builder: bool,
    /// Print even a batch that would fail if it ran now
    #[arg(long, conflicts_with = "builder")]
    force: bool,
}

impl Batch {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let safe = read_safe(context, safe_address(context, &self.safe)?)?;
        let mut calls = Vec::new();
        for name in &self.files {
            let text = context.read_text(name)?;
            let read = match BuilderBatch::is_builder_file(&text) {
                true => builder_calls(context, &safe, name, &text),
                false => transaction_calls(context, &safe, name, &text),
            };
            calls.extend(read.map_err(|error| error.within(name))?);
        }
        if calls.is_empty() {
            return Err(Error::input("the files hold no call"));
        }
        if self.builder {
            let now = jiff::Timestamp::now().as_millisecond().unsigned_abs();
            let batch = BuilderBatch::new(safe.chain_id(), safe.address(), calls, now);
            return print_document(context, &batch.map_err(Error::input)?.to_string());
        }
        let call = batch_call(context, &safe, &calls)?;
        let options = ProposalOptions {
            force: self.force,
            ..ProposalOptions::default()
        };
        propose(context, safe, call, options)
    }
}

fn builder_calls(context: &Context, safe: &Safe, name: &str, text: &str) -> Result<Vec<SafeCall>> {
    let batch: BuilderBatch = text.parse().map_err(Error::input)?;
    if batch.chain_id() != safe.chain_id() {
        let (meant, actual) = (batch.chain_id(), safe.chain_id());
        return Err(Error::input(format!(
            "chainId: it is for chain {meant}, and the node is on chain {actual}"
        )));
    }
    let checksum = batch.has_wrong_checksum().then(|| {
        "does not fit its checksum, so it was edited after the Builder saved it".to_owned()
    });
    let other = batch.safe().filter(|&other| other != safe.address());
    for doubt in checksum
        .into_iter()
        .chain(other.map(|other| format!("was made for another Safe, {other}")))
    {
        if context.denies_warnings() {
            return Err(Error::failed(format!(
                "--deny-warnings refuses it: it {doubt}"
            )));
        }
        context.warn(format_args!("{name} {doubt}"));
    }
    Ok(batch.calls().to_vec())
}

fn transaction_calls(
    context: &Context,
    safe: &Safe,
    name: &str,
    text: &str,
) -> Result<Vec<SafeCall>> {
    let file = parse_file(text)?;
    let transaction = file.transaction();
    safe.check_domain(transaction)?;
    if !transaction.gas_price.is_zero() {
        context.warn(format_args!(
            "{name} pays a gas refund, which the batch will not"
        ));
    }
    if !file.signatures().is_empty() {
        context.warn(format_args!(
            "the signatures in {name} do not carry over, and stay good for that transaction alone until nonce {} is used",
            transaction.nonce
        ));
    }
    let call = &transaction.call;
    if call.operation == Operation::Call {
        return Ok(vec![call.clone()]);
    }
    let refused =
        || Error::input("it makes a delegate call, which a batch of MultiSendCallOnly cannot hold");
    let release = recognise(context, call.to)?.ok_or_else(refused)?;
    let calls = release
        .calls(safe.address(), &call.data)
        .map_err(Error::input)?;
    match calls.iter().all(|call| call.operation == Operation::Call) {
        true => Ok(calls),
        false => Err(refused()),
    }
}
