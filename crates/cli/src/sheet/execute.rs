//! Sending the rows that were confirmed, and reporting each.

use std::collections::BTreeMap;
use std::path::Path;

use abide_chain::{Batch, BatchError, BatchEvent, CallState, ChainError, Receipt};
use abide_explain::{Explainer, Registry};
use abide_primitives::U256;
use abide_wallet::Transaction;
use serde::Serialize;

use super::confirmation::counted;
use super::output::{Lined, progress};
use crate::context::coins;
use crate::error::Kind;
use crate::safe::logs_failure;
use crate::screen::ReceiptJson;
use crate::{Context, Error, Result, Style, Text};

/// How many receipts of an earlier run are fetched together.
const CHUNK: usize = 500;

#[derive(Serialize)]
struct RowJson {
    /// Whether an earlier run sent it.
    resumed: bool,
    #[serde(flatten)]
    receipt: ReceiptJson,
}

/// One run of a sheet.
pub(super) struct Sending<'a, 'r> {
    context: &'a Context,
    registry: &'a Registry<'r>,
    file: &'a str,
    record: &'a Path,
    /// Each row's line, and whether an earlier run sent it.
    rows: Vec<(u64, bool)>,
    /// The receipts that wait for earlier rows to be printed, by row.
    unprinted: BTreeMap<usize, Receipt>,
    printed: usize,
    /// The first failure to print. It must not stop the sending, or pass for its outcome.
    fault: Option<Error>,
}

impl<'a, 'r> Sending<'a, 'r> {
    pub(super) fn new(
        context: &'a Context,
        registry: &'a Registry<'r>,
        file: &'a str,
        record: &'a Path,
    ) -> Self {
        Self {
            context,
            registry,
            file,
            record,
            rows: Vec::new(),
            unprinted: BTreeMap::new(),
            printed: 0,
            fault: None,
        }
    }

    pub(super) fn run(mut self, batch: &mut Batch) -> Result<()> {
        let (context, resume) = (self.context, how_to_resume(self.context.again()));
        batch.set_success_test(has_succeeded);
        let rows = batch.states().zip(batch.calls());
        self.rows = rows
            .map(|(state, call)| (call.line, state != CallState::Unsent))
            .collect();
        let done = batch
            .states()
            .enumerate()
            .filter(|(_, state)| *state == CallState::Done);
        let done: Vec<usize> = done.map(|(index, _)| index).collect();
        for indices in done.chunks(CHUNK).filter(|_| context.json()) {
            for (index, receipt) in batch.receipts(indices)? {
                self.print(index, receipt);
            }
        }
        let bar = progress(self.rows.len() - done.len());
        let (mut mined, mut fee, mut last, mut has_mined) = (0, U256::ZERO, None, false);
        let mut earlier = done.len();
        let (signer, confirmations) = (context.sender()?, context.confirmations()?);
        let mut watch = |event: BatchEvent<'_>| {
            let Some(receipt) = event.receipt else {
                let message = format!("interrupted while sending {}", self.file);
                context.guard_with(
                    Error::pending(message, event.hash, Some(event.nonce)).with_hint(resume),
                );
                last = Some((event.hash, event.nonce));
                return;
            };
            has_mined = true;
            if self.rows[event.index].1 {
                earlier += usize::from(has_succeeded(receipt));
            } else {
                mined += usize::from(has_succeeded(receipt));
                fee = fee.saturating_add(receipt.fee().unwrap_or_default());
            }
            bar.inc(1);
            if context.json() && has_succeeded(receipt) {
                bar.suspend(|| self.print(event.index, receipt.clone()));
            }
        };
        let outcome = batch.send(signer.as_ref(), confirmations, &mut watch);
        drop(bar);
        while let Some(&index) = self.unprinted.keys().next() {
            self.printed = index;
            self.flush();
        }
        let is_waiting = batch
            .states()
            .any(|state| matches!(state, CallState::Pending(_)));
        let (hash, nonce) = last.filter(|_| is_waiting).unzip();
        let is_out = is_waiting || has_mined || !done.is_empty();
        let total = self.rows.len();
        let tally = format!(
            "{} of {} are done, as {} records",
            earlier + mined,
            counted(total),
            self.record.display()
        );
        let outcome = match outcome {
            Ok(()) => self.report(mined, earlier, fee),
            Err(BatchError::Reverted { line, receipt, .. }) => {
                Err(self.reverted(batch, line, &receipt))
            }
            Err(error) => Err(batch_error(
                error,
                self.file,
                self.record,
                context.again() && last.is_some(),
            )),
        };
        outcome.map_err(|error| match (error.kind(), is_out) {
            (Kind::ClosedPipe, _) | (Kind::Failed | Kind::Input | Kind::Usage, false) => error,
            (Kind::Failed | Kind::Input | Kind::Usage, true) => error
                .into_pending(hash.flatten(), nonce)
                .with_hint(tally)
                .with_further_hint(resume),
            (Kind::Revert, _) => error.with_further_hint(tally).with_further_hint(resume),
            _ => error.with_further_hint(tally),
        })
    }

    /// Prints a row's JSON once those above it are printed.
    fn print(&mut self, index: usize, receipt: Receipt) {
        self.unprinted.insert(index, receipt);
        self.flush();
    }

    fn flush(&mut self) {
        while let Some(receipt) = self.unprinted.remove(&self.printed) {
            let (line, resumed) = self.rows[self.printed];
            self.printed += 1;
            let printed =
                ReceiptJson::new(self.context, self.registry, &receipt).and_then(|receipt| {
                    self.context.print_json(&Lined {
                        line,
                        fields: RowJson { resumed, receipt },
                    })
                });
            self.fault = self.fault.take().or(printed.err());
        }
    }

    fn report(&mut self, mined: usize, earlier: usize, fee: U256) -> Result<()> {
        let context = self.context;
        let mut text = Text::new();
        text.styled(Style::Good, "Success");
        match (mined, earlier) {
            (0, _) => text.plain(": every row was sent already"),
            _ => text.plain(format_args!(
                ": {} sent, for {} in fees",
                counted(mined),
                coins(fee, context.provider()?.chain_id()?)
            )),
        };
        if mined > 0 && earlier > 0 {
            text.plain(format_args!(", and {earlier} before"));
        }
        text.newline()
            .plain(format_args!("  record    {}", self.record.display()));
        match context.json() {
            true => context.note(text),
            false => context.print(text)?,
        }
        self.fault.take().map_or(Ok(()), Err)
    }

    fn reverted(&self, batch: &Batch, line: u64, receipt: &Receipt) -> Error {
        let call = batch.calls().iter().find(|call| call.line == line);
        let explained = call
            .zip(self.context.provider().ok())
            .map(|(call, provider)| {
                let (request, mut transaction) = (&call.request, Transaction::default());
                (transaction.from, transaction.to) = (request.from, request.to);
                (transaction.value, transaction.data) = (request.value, request.data.clone());
                transaction.gas_limit = request.gas_limit.unwrap_or(u64::MAX);
                crate::send::out_of_gas(provider, request, transaction.gas_limit, receipt)
                    .unwrap_or_else(|| {
                        let explanation =
                            Explainer::new(provider, self.registry).mined(&transaction, receipt);
                        Error::from(explanation.failure.unwrap_or_default())
                    })
            });
        let error = explained.unwrap_or_else(|| Error::reverted("reverted", Default::default()));
        error
            .mined(receipt)
            .within(format!("{}, line {line}", self.file))
            .on_line(line)
    }
}

/// A Safe's `execTransaction` may fail and not revert.
fn has_succeeded(receipt: &Receipt) -> bool {
    receipt.success && !logs_failure(receipt)
}

/// `has_begun_again` is whether `--again` has begun a new record.
fn how_to_resume(has_begun_again: bool) -> &'static str {
    match has_begun_again {
        true => "the same command without --again goes on from here, and pays no row twice",
        false => "the same command goes on from here, and pays no row twice",
    }
}

/// No hint here advises `--again`, which would pay every row.
pub(super) fn batch_error(
    error: BatchError,
    file: &str,
    record: &Path,
    has_begun_again: bool,
) -> Error {
    let is_unfinished = matches!(error, BatchError::Unfinished { .. });
    let (record, resume) = (
        record.display(),
        how_to_resume(has_begun_again || is_unfinished),
    );
    match error {
        BatchError::Chain(error) => error.into(),
        BatchError::Call { line, error, .. } => {
            let hint = match &*error {
                ChainError::Unsettled { hash: Some(hash), .. } => {
                    format!("it was not sent from this sheet; `abide tx show {hash} --wait` settles it, and then the row is a payment of its own")
                }
                ChainError::Unsettled { .. } => "it was not sent from this sheet; `abide tx list` shows it".to_owned(),
                ChainError::Unknown { hash: Some(hash), nonce, .. } => {
                    format!("{resume}\nif nonce {nonce} is stuck, `abide tx speedup {hash}` or `abide tx cancel` frees it")
                }
                error if error.is_pool_conflict() => {
                    format!("the account has a transaction pending; see `abide tx speedup` and `abide tx cancel`\n{resume}")
                }
                _ => resume.to_owned(),
            };
            Error::from(*error).within(format!("{file}, line {line}")).on_line(line).with_hint(hint)
        }
        BatchError::Unfinished { .. } => Error::pending(format!("{file}: {error}"), None, None)
            .with_hint(format!("{resume}\nto pay every row once more instead, move {record} away")),
        BatchError::Busy => Error::pending(format!("{file}: {error}"), None, None).with_hint(resume),
        BatchError::Changed { .. } => Error::input(error).within(file).with_hint(format!(
            "{record} has what was paid; put those rows back as they were, and add any further payment as a row of its own\nfor another command on the same rows, use a copy of the sheet"
        )),
        BatchError::OtherRun(_) => Error::input(error).within(file).with_hint(format!(
            "to resume it, use the chain and the account in {record}; with that file moved away, every row is paid anew"
        )),
        other => Error::failed(other),
    }
}
