//! Sending a sheet: open its record, preview what is left, and confirm it once.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use abide_chain::{Batch, BatchCall, BatchError, BatchMode, CallState, Poll, Provider, Request};
use abide_explain::{BatchSummary, CallPreview, Explainer, Registry};
use abide_primitives::{Address, hex, keccak256};
use abide_sheet::Row;
use abide_wallet::Custody;
use serde::Serialize;

use super::SheetCalls;
use super::confirmation::{counted, named, warnings};
use super::execute::{Sending, batch_error};
use super::output::Lined;
use super::rows::{RowCall, listed};
use crate::context::coins;
use crate::screen::Rows;
use crate::{Context, Error, Result, SendOptions, Style};

impl SheetCalls<'_> {
    /// Does what `options` say with every row that the sheet's record lacks.
    pub(crate) fn submit(&self, context: &Context, options: &SendOptions) -> Result<()> {
        if let Some(safe) = context.safe()? {
            return self.propose_to(context, safe, &self.record(context)?, options);
        }
        let base = self.settings(context, options)?;
        let from = base.from.unwrap_or_default();
        let provider = match options.sends() {
            true => context.signing_provider()?.clone(),
            false => context.provider()?.clone(),
        };
        let record = self.record(context)?;
        let mut batch = self.open(context, &provider, &base, &record, options)?;
        let registry = self.registry(context);
        let summary = self.preview(context, &registry, &mut batch, options)?;
        if options.estimate {
            return Ok(());
        }
        if summary.count > 0 {
            let terms = terms(from, &batch, &record);
            let mut screen = self.confirmation(context, &registry, &summary, &terms)?;
            match check_funds(context, &self.file, from, &summary) {
                // A dry run needs no coin for fees, but cannot pay more than there is.
                Err(error) if options.dry_run && covers_values(&summary) => context.warn(error),
                checked => checked?,
            }
            if !options.dry_run {
                context.note(screen);
            } else if !context.json() {
                screen.styled(Style::Dim, "A dry run: nothing was signed or kept.");
                context.print(screen)?;
            }
            let mut kinds = HashSet::new();
            let mut warnings = warnings(&summary);
            warnings.retain(|warning| kinds.insert(warning.kind));
            context.check_warnings(&warnings)?;
            if options.sends() && context.network()?.is_real() {
                context.confirm(&format!("Send {}?", counted(summary.count)))?;
            }
        } else if !options.sends() {
            context.note(format!("Every row is in {} already.", record.display()));
        }
        match options.sends() {
            true => Sending::new(context, &registry, &self.file, &record).run(&mut batch),
            false => Ok(()),
        }
    }

    /// Returns what every row's request has in common.
    fn settings(&self, context: &Context, options: &SendOptions) -> Result<Request> {
        let mut base = Request::default();
        context.apply_settings(&mut base)?;
        context.confirmations()?;
        let misfits = [
            ("--nonce", base.nonce.is_some()),
            ("--block", context.block()?.is_some()),
            ("--populate", options.populate),
        ];
        if let Some((option, _)) = misfits.iter().find(|(_, is_given)| *is_given) {
            return Err(Error::input(format!(
                "{option} is for one transaction, and cannot go with --each"
            )));
        }
        if options.sends() && self.file == "-" {
            return Err(Error::input(
                "a sheet that is sent must be a file, so that its record can lie beside it",
            ));
        }
        let signer = context.sender()?;
        if options.sends() && signer.custody() == Custody::WatchOnly {
            return Err(
                Error::input("this account has no key, and can only simulate")
                    .with_hint("add --dry-run or --estimate, or give an --account"),
            );
        }
        base.from = Some(signer.address());
        context.check_chain(context.provider()?.chain_id()?)?;
        Ok(base)
    }

    /// `FILE.sent`. A link leads to the record of the file that it names.
    fn record(&self, context: &Context) -> Result<PathBuf> {
        let path = Path::new(&self.file);
        if let Some(folder) = context.fork_folder()? {
            // A rehearsal must not count as paid. Sheets in different folders may share a name.
            let whole = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            let place = hex::encode(&keccak256(whole.as_os_str().as_encoded_bytes())[..8]);
            let name = whole.file_name().unwrap_or_default().display();
            return Ok(folder.join(format!("{name}.{}.sent", &place[2..])));
        }
        let path = if path.is_symlink() {
            path.canonicalize()?
        } else {
            path.to_owned()
        };
        Ok(path.with_added_extension("sent"))
    }

    fn open(
        &self,
        context: &Context,
        provider: &Provider,
        base: &Request,
        record: &Path,
        options: &SendOptions,
    ) -> Result<Batch> {
        let (mode, record) = match (options.sends(), context.again()) {
            (true, false) => (BatchMode::Resume, record),
            (true, true) => (BatchMode::Again, record),
            (false, false) => (BatchMode::Inspect, record),
            (false, true) => (BatchMode::Inspect, Path::new("")),
        };
        let call = |(row, cells): (&RowCall, Row<'_>)| {
            let mut call = BatchCall::new(row.line, base.clone());
            call.note = self.note(&cells);
            (call.request.to, call.request.value) = (Some(row.to), row.value);
            (call.request.data, call.identity) =
                (row.data.clone(), context.intent(&row.data).identity);
            call
        };
        let (from, mut has_said) = (base.from.unwrap_or_default(), false);
        let poll = Poll::new()
            .with_ceiling(Duration::from_secs(1))
            .with_timeout(provider.timeout());
        let opened = poll.run(|| {
            match Batch::open(
                provider,
                from,
                self.calls.iter().zip(self.sheet.rows()).map(call).collect(),
                record,
                mode,
            ) {
                Err(BatchError::Busy) => {
                    if !std::mem::replace(&mut has_said, true) {
                        context.note(format!(
                            "Another process is sending {}. Waiting for it.",
                            self.file
                        ));
                    }
                    Ok(None)
                }
                opened => opened.map(Some),
            }
        });
        let opened = opened.and_then(|batch| batch.ok_or(BatchError::Busy));
        opened.map_err(|error| batch_error(error, &self.file, record, false))
    }

    /// The arguments of a row that have placeholders, filled in.
    fn note(&self, row: &Row<'_>) -> Option<String> {
        let filled = row
            .arguments()
            .ok()?
            .into_iter()
            .zip(self.sheet.templates());
        let varying = filled.filter(|(_, template)| template.columns().next().is_some());
        Some(varying.map(|(text, _)| text).collect::<Vec<_>>().join(" "))
    }

    /// Simulates the rows in order, printing each for `--estimate` and `--dry-run --json`.
    fn preview(
        &self,
        context: &Context,
        registry: &Registry<'_>,
        batch: &mut Batch,
        options: &SendOptions,
    ) -> Result<BatchSummary> {
        #[derive(Serialize)]
        struct Estimate {
            gas: u64,
        }
        let (provider, mut printed) = (context.provider()?, Ok(()));
        let print = |row: CallPreview<'_>| {
            let (line, gas) = (row.line, row.gas);
            match (options.estimate, context.json()) {
                _ if options.sends() || row.explanation.failure.is_some() => Ok(()),
                (true, true) => context.print_json(&Lined {
                    line,
                    fields: Estimate { gas },
                }),
                (true, false) => context.print(gas.to_string()),
                (false, true) => context.print_json(&Lined {
                    line,
                    fields: row.explanation,
                }),
                (false, false) => Ok(()),
            }
        };
        let mut each = |row: CallPreview<'_>| {
            if printed.is_ok() {
                printed = print(row);
            }
        };
        let mut summary = Explainer::new(provider, registry).preview_batch(batch, &mut each)?;
        printed?;
        for warning in context.setting_warnings(batch.sender(), provider.chain_id()?) {
            summary.warn_once(warning);
        }
        let Some((line, first)) = summary.failures.first() else {
            return Ok(summary);
        };
        let fault = |(line, failure): &(u64, abide_explain::Failure)| {
            format!("line {line}: {}", Error::from(failure.clone()))
        };
        let faults: Vec<String> = summary.failures.iter().map(fault).collect();
        let message = listed(
            &self.file,
            "would fail",
            &faults,
            faults.len(),
            summary.count,
        );
        if options.force && options.sends() {
            context.warn(format!("going on because of --force, although {message}"));
            return Ok(summary);
        }
        let error = Error::from(first.clone())
            .with_message(message)
            .on_line(*line);
        Err(
            match batch.states().all(|state| state == CallState::Unsent) && !context.has_sent() {
                true => error.with_hint("nothing was sent; each row is run after those above it"),
                false => {
                    error.with_hint("no further row was sent; each row is run after those above it")
                }
            },
        )
    }
}

/// The rows about the sender and the record.
fn terms(from: Address, batch: &Batch, record: &Path) -> Rows {
    let mut rows = Rows::default();
    rows.add("from", from);
    let sent = batch.states().zip(batch.calls());
    let sent = sent.filter(|(state, _)| *state != CallState::Unsent);
    let lines: Vec<u64> = sent.map(|(_, call)| call.line).collect();
    if !lines.is_empty() {
        rows.add(
            "skipped",
            format_args!("{}, sent already ({})", named(&lines), record.display()),
        );
    }
    rows
}

fn covers_values(summary: &BatchSummary) -> bool {
    summary.required_funds.saturating_sub(summary.max_fee) <= summary.balance
}

fn check_funds(context: &Context, file: &str, from: Address, summary: &BatchSummary) -> Result<()> {
    let Some(line) = summary.first_unfunded else {
        return Ok(());
    };
    let chain_id = context.provider()?.chain_id()?;
    let (has, needs) = (
        coins(summary.balance, chain_id),
        coins(summary.required_funds, chain_id),
    );
    let message = format!(
        "{file}, line {line}: insufficient funds from here on: {from} has {has}, and the values and fees of all rows may come to {needs}"
    );
    Err(Error::failed(message).on_line(line))
}
