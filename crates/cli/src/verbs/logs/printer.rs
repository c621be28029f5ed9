//! Logs as text, JSON Lines or CSV.

use std::io::Write;

use abide_abi::{Event, Interface, Reading, Values, Warning};
use abide_chain::Log;
use abide_explain::{LogWriter, Registry};
use abide_primitives::hex;

use super::table::Table;
use crate::console::escape_json;
use crate::screen::Screen;
use crate::{Context, Result, Style, Text};

pub(super) struct Printer<'a, 'c> {
    context: &'a Context,
    screen: Screen<'a, 'c>,
    interface: &'a Interface,
    writer: LogWriter<'a>,
    table: Option<Table>,
    /// How many logs were printed.
    pub(super) count: u64,
}

impl<'a, 'c> Printer<'a, 'c> {
    pub(super) fn new(
        context: &'a Context,
        registry: &'a Registry<'c>,
        interface: &'a Interface,
        table: Option<Table>,
    ) -> Self {
        Self {
            context,
            screen: Screen::new(context, registry, 0),
            interface,
            writer: LogWriter::new(interface),
            table,
            count: 0,
        }
    }

    pub(super) fn print(&mut self, logs: &[Log]) -> Result<()> {
        if let Some(table) = &mut self.table {
            table.fetch_times(self.context.provider()?, logs)?;
        }
        for log in logs {
            if self.count == 0 {
                self.print_header()?;
            }
            self.count += 1;
            let warnings = match self.context.json() {
                true => self.print_json(log)?,
                false => self.print_decoded(log)?,
            };
            let block = log.block_number.unwrap_or_default();
            for warning in warnings {
                self.context.warn(format!("block {block}: {warning}"));
            }
        }
        Ok(())
    }

    /// Prints the header of CSV. It waits for the first log, so that a failure prints nothing.
    pub(super) fn print_header(&self) -> Result<()> {
        match &self.table {
            Some(table) => Ok(self.context.raw_output().write_all(&table.header()?)?),
            None => Ok(()),
        }
    }

    fn print_json(&mut self, log: &Log) -> Result<Vec<Warning>> {
        let mut line = Vec::new();
        let warnings = self.writer.write(&log.into(), &mut line);
        let line = String::from_utf8_lossy(&line);
        self.context.print(escape_json(line.trim_end()).as_ref())?;
        Ok(warnings)
    }

    fn print_decoded(&self, log: &Log) -> Result<Vec<Warning>> {
        let decoded = self
            .interface
            .parse_log(&log.topics, &log.data, Reading::Lenient);
        match &self.table {
            Some(table) => {
                let whole = || match &decoded {
                    Some((event, args)) => format!("{}({args})", event.name()),
                    None => unknown(log),
                };
                let row = table.row(log, decoded.as_ref(), whole)?;
                self.context.raw_output().write_all(&row)?;
            }
            None => self
                .context
                .print(text(&self.screen, log, decoded.as_ref()))?,
        }
        Ok(decoded.map_or_else(Vec::new, |(_, args)| args.warnings().to_vec()))
    }
}

fn text(screen: &Screen<'_, '_>, log: &Log, decoded: Option<&(&Event, Values)>) -> Text {
    let (mut text, block) = (Text::new(), log.block_number.unwrap_or_default());
    text.styled(Style::Dim, format_args!("{block}  "));
    if log.removed {
        text.styled(Style::Warning, "removed ");
    }
    match decoded {
        Some((event, args)) => text
            .styled(Style::Name, event.name())
            .plain(format_args!("({})", screen.whole_values(args))),
        None => text.plain(unknown(log)),
    };
    if let Some(hash) = log.transaction_hash {
        text.styled(Style::Dim, format_args!("  {hash}"));
    }
    text
}

fn unknown(log: &Log) -> String {
    let data = hex::encode(&log.data);
    format!("unknown event, topics {:?}, data {data}", log.topics)
}
