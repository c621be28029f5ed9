//! `abide logs`.

mod selection;

use std::io::IsTerminal;
use std::time::Duration;

use abide_abi::{Interface, Reading};
use abide_chain::{BlockId, ChainError, FetchError, Log, Provider, TransportError};
use abide_explain::LogWriter;
use abide_primitives::hex;
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use self::selection::Selection;
use crate::console::escape_json;
use crate::{Context, Error, Result, Style, Target, Text, Verb};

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
    /// The first block
    #[arg(long, value_name = "BLOCK", default_value = "0")]
    from_block: String,
    /// The last block (default: latest)
    #[arg(long, value_name = "BLOCK", conflicts_with = "follow")]
    to_block: Option<String>,
    /// Go on as new blocks come, and report logs that a reorganisation removes
    #[arg(long)]
    follow: bool,
}

impl Verb for Logs {
    fn run(self, context: &Context) -> Result<()> {
        if context.block()?.is_some() {
            return Err(Error::usage(
                "logs takes --from-block and --to-block, not --block",
            ));
        }
        let target = Target::open(context, &self.contract)?;
        let declared = target.declared();
        let (own, event) = (target.abi(), self.event.as_deref());
        let selection = Selection::new(context, own, &declared, event, &self.conditions)?;
        let interface = selection.interface();
        let (filter, provider) = (
            selection.filter(target.address(context)?),
            context.provider()?,
        );
        let first =
            number(provider, &self.from_block).map_err(|error| error.within("--from-block"))?;
        let mut printer = Printer {
            context,
            interface: &interface,
            writer: LogWriter::new(&interface),
            count: 0,
        };
        if self.follow {
            let pause = if context.network()?.is_local() {
                200
            } else {
                1000
            };
            // It may yet be deployed, but a wrong address or chain would only ever be silent.
            match target.address_with_code(context, BlockId::Latest) {
                Err(error) if error.is_input() => context.warn(error),
                other => other.map(drop)?,
            }
            let logs = provider
                .listen(&filter, first)
                .with_interval(Duration::from_millis(pause));
            return follow(
                logs.filter(|log| log.as_ref().map_or(true, |log| selection.keeps(log))),
                &mut printer,
            );
        }

        let asked = self
            .to_block
            .as_deref()
            .map(|block| number(provider, block));
        let asked = asked
            .transpose()
            .map_err(|error| error.within("--to-block"))?;
        if asked.is_some_and(|last| last < first) {
            return Err(Error::input("--to-block is before --from-block"));
        }
        let last = provider.block_number()?.min(asked.unwrap_or(u64::MAX));
        let bar = progress(last.saturating_sub(first));
        for page in provider.log_pages(&filter, first, last) {
            let page = page?;
            bar.suspend(|| {
                page.logs
                    .iter()
                    .filter(|log| selection.keeps(log))
                    .try_for_each(|log| printer.print(log))
            })?;
            bar.set_position(page.last_block - first);
        }
        bar.finish_and_clear();
        if printer.count == 0 {
            // Finding nothing is an answer only if there is a contract to have logged anything.
            target.address_with_code(context, BlockId::Latest)?;
            context.note(match first <= last {
                true => format!("No logs in blocks {first} to {last}."),
                false => format!("No logs: block {first} is past the latest, {last}."),
            });
        }
        Ok(())
    }
}

fn follow(
    logs: impl Iterator<Item = Result<Log, ChainError>>,
    printer: &mut Printer<'_>,
) -> Result<()> {
    let mut last_trouble = String::new();
    for log in logs {
        match log {
            Ok(log) => {
                last_trouble.clear();
                printer.print(&log)?;
            }
            // Waiting would not mend a key that is refused.
            Err(
                error @ ChainError::Transport(TransportError::Fetch(FetchError::Status {
                    status: 401 | 403,
                    ..
                })),
            ) => {
                return Err(error.into());
            }
            Err(error) if error.to_string() == last_trouble => {}
            Err(error) => {
                last_trouble = error.to_string();
                printer
                    .context
                    .warn(format!("{}; trying again", Error::from(error)));
            }
        }
    }
    Ok(())
}

fn number(provider: &Provider, block: &str) -> Result<u64> {
    match block.parse()? {
        BlockId::Number(number) => Ok(number),
        named => Ok(provider
            .block(named)?
            .ok_or_else(|| Error::input("the node has no such block"))?
            .number),
    }
}

fn progress(blocks: u64) -> ProgressBar {
    if !std::io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} blocks, {eta} left");
    let bar = ProgressBar::new(blocks).with_finish(indicatif::ProgressFinish::AndClear);
    style.into_iter().fold(bar, ProgressBar::with_style)
}

struct Printer<'a> {
    context: &'a Context,
    interface: &'a Interface,
    writer: LogWriter<'a>,
    count: u64,
}

impl Printer<'_> {
    fn print(&mut self, log: &Log) -> Result<()> {
        self.count += 1;
        let block = log.block_number.unwrap_or_default();
        let (text, warnings) = if self.context.json() {
            self.json(log)
        } else {
            self.text(log)
        };
        warnings
            .iter()
            .for_each(|warning| self.context.warn(format!("block {block}: {warning}")));
        self.context.print(text)
    }

    fn json(&mut self, log: &Log) -> (Text, Vec<abide_abi::Warning>) {
        let mut out = Vec::new();
        let warnings = self.writer.write(&log.into(), &mut out);
        (
            escape_json(String::from_utf8_lossy(&out).trim_end())
                .as_ref()
                .into(),
            warnings,
        )
    }

    fn text(&self, log: &Log) -> (Text, Vec<abide_abi::Warning>) {
        let (mut text, mut warnings) = (Text::new(), Vec::new());
        text.styled(
            Style::Dim,
            format_args!("{}  ", log.block_number.unwrap_or_default()),
        );
        if log.removed {
            text.styled(Style::Warning, "removed ");
        }
        match self
            .interface
            .parse_log(&log.topics, &log.data, Reading::Lenient)
        {
            Some((event, args)) => {
                text.styled(Style::Name, event.name())
                    .plain(format_args!("({args})"));
                warnings = args.warnings().to_vec();
            }
            None => {
                text.plain(format_args!(
                    "unknown event, topics {:?}, data {}",
                    log.topics,
                    hex::encode(&log.data)
                ));
            }
        }
        if let Some(hash) = log.transaction_hash {
            text.styled(Style::Dim, format_args!("  {hash}"));
        }
        (text, warnings)
    }
}
