//! `abide logs`.

mod printer;
mod range;
mod selection;
mod table;

use std::io::IsTerminal;
use std::time::Duration;

use abide_chain::{BlockId, Listener, Page, RpcRequest};
use abide_explain::{Explainer, merged_interface};
use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::printer::Printer;
use self::range::{Blocks, Range, pruned};
use self::selection::Selection;
use self::table::Table;
use crate::contract::registry;
use crate::{Context, Error, Result, Target, Verb};

/// A chain with more blocks than this is no development chain, whose records may outlive it.
const TALL: u64 = 100_000;
/// How much earlier than recorded a reorganisation may have put a deployment.
const REORG_MARGIN: u64 = 256;

/// Show a contract's events, past or as they come
#[derive(Args)]
pub(super) struct Logs {
    /// The contract
    contract: String,
    /// One event, by name, signature or topic (default: all)
    event: Option<String>,
    /// Keep logs whose parameter has this value, by name or position from 0; repeat a name for "or"
    #[arg(long = "where", value_name = "NAME=VALUE")]
    conditions: Vec<String>,
    #[command(flatten)]
    range: Range,
    /// Go on as new blocks come, and report logs that a reorganisation removes
    #[arg(long)]
    follow: bool,
    /// Print CSV: time, block, transaction, event, and a column for each parameter
    #[arg(long, conflicts_with = "follow")]
    csv: bool,
}

impl Verb for Logs {
    fn run(self, context: &Context) -> Result<()> {
        if context.block()?.is_some() {
            return Err(Error::usage(
                "logs takes --from-block and --to-block, not --block",
            ));
        }
        if self.csv && context.json() {
            return Err(Error::usage("--csv cannot be used with --json"));
        }
        let target = Target::open(context, &self.contract)?;
        let (own, event) = (target.abi(), self.event.as_deref());
        // Unless a proxy could lend more events, a wrong one is refused before any chain is touched.
        let mut declared = target.declared();
        let has_others = context.contracts()?.len() + context.deployments()?.keys()?.len() > 1;
        if !has_others {
            Selection::new(context, &target, &declared, event, &self.conditions)?;
        }
        let ahead = context.read_ahead();
        context.prefetch([RpcRequest::block_number()]);
        context.prefetch_deployments();
        let address = target.address(context)?;
        let registry = registry(context, Some(&target), Some(address));
        if has_others {
            declared = merged_interface(
                &Explainer::new(context.provider()?, &registry).artifacts(address),
            );
        }
        let selection = Selection::new(context, &target, &declared, event, &self.conditions)?;
        let (interface, filter) = (selection.interface(), selection.filter(address));
        let provider = context.provider()?;
        let mut blocks = self.range.resolve(provider)?;
        drop(ahead);
        if blocks.may_skip && blocks.head > TALL {
            // The record is only a short cut, which works where the node has no old state to search.
            let record = target.locator(context).remembered().ok().flatten();
            let born = record
                .filter(|record| record.address == address)
                .and_then(|r| r.block);
            blocks.skip_to(born.unwrap_or(0).saturating_sub(REORG_MARGIN));
        }
        let table = self.csv.then(|| Table::new(selection.events(own)));
        let mut search = Search {
            context,
            selection: &selection,
            printer: Printer::new(context, &registry, &interface, table),
            bar: progress_bar(),
            start: None,
            blocks: &blocks,
        };
        if self.follow {
            self.range.check_follow(provider)?;
            // It may yet be deployed, but a wrong address or chain would only ever be silent.
            match target.address_with_code(context, BlockId::Latest) {
                Err(error) if error.is_input() => context.warn(error),
                other => other.map(drop)?,
            }
            let listener = provider.listen(&filter, blocks.first);
            return search.follow(match blocks.may_skip {
                true => listener.since_deployment(),
                false => listener,
            });
        }
        if let Some(last) = blocks.last {
            let mut pages = provider.log_pages(&filter, blocks.first, last);
            if blocks.may_skip {
                pages = pages.since_deployment();
            }
            for page in pages.with_head(blocks.head) {
                search.show(page.map_err(|error| pruned(provider, error))?)?;
            }
        }
        search.bar.finish_and_clear();
        if search.printer.count == 0 {
            // Finding nothing is an answer only if there is a contract to have logged anything.
            target.address_with_code(context, BlockId::Latest)?;
            search.printer.print_header()?;
            let (first, head) = (search.start.unwrap_or(blocks.first), blocks.head);
            context.note(match blocks.last {
                Some(last) => format!("No logs in blocks {first} to {last}."),
                None if self.range.is_by_time() => "No logs: no block is of that time.".to_owned(),
                None => format!("No logs: block {first} is past the latest, {head}."),
            });
        }
        Ok(())
    }
}

/// A search under way.
struct Search<'a, 'c> {
    context: &'a Context,
    selection: &'a Selection<'a>,
    printer: Printer<'a, 'c>,
    blocks: &'a Blocks,
    bar: ProgressBar,
    /// The first block that was read.
    start: Option<u64>,
}

impl Search<'_, '_> {
    fn show(&mut self, page: Page) -> Result<()> {
        if self.start.is_none() && page.first_block > self.blocks.first {
            self.context.note(format!(
                "Starting at block {}: the address has no code before it.",
                page.first_block
            ));
        }
        let start = *self.start.get_or_insert(page.first_block);
        let logs = page.logs.into_iter();
        let logs: Vec<_> = logs.filter_map(|log| self.selection.select(log)).collect();
        if !logs.is_empty() {
            self.bar.suspend(|| self.printer.print(&logs))?;
        }
        match self.blocks.last {
            _ if self.bar.is_finished() => {}
            Some(last) if page.last_block < last => {
                self.bar.set_length(last.saturating_sub(start));
                self.bar.set_position(page.last_block.saturating_sub(start));
            }
            _ => self.bar.finish_and_clear(),
        }
        Ok(())
    }

    fn follow(&mut self, listener: Listener) -> Result<()> {
        let (context, mut last_trouble) = (self.context, String::new());
        let pause = if !context.network()?.is_real() {
            200
        } else {
            1000
        };
        let mut listener = listener.with_interval(Duration::from_millis(pause));
        loop {
            match listener.poll() {
                Ok(None) => {}
                Ok(Some(page)) => {
                    last_trouble.clear();
                    self.show(page)?;
                }
                Err(error) if error.is_pruned() || error.is_denied() => {
                    return Err(pruned(context.provider()?, error));
                }
                Err(error) if error.to_string() == last_trouble => {}
                Err(error) => {
                    last_trouble = error.to_string();
                    let warning = format!("{}; trying again", Error::from(error));
                    self.bar.suspend(|| context.warn(warning));
                }
            }
        }
    }
}

fn progress_bar() -> ProgressBar {
    if !std::io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} blocks, {eta} left");
    let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
    style.into_iter().fold(bar, ProgressBar::with_style)
}
