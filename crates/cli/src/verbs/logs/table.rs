//! Logs as CSV: a row for each, and a column for each parameter.

use std::collections::HashMap;
use std::io::IsTerminal;

use abide_abi::{Event, Param, Values};
use abide_chain::{Log, Provider};
use abide_primitives::time::format_timestamp;

use crate::console::{csv_cell, escape};
use crate::{Error, Result};

const FIXED: [&str; 4] = ["time", "block", "transaction", "event"];

pub(super) struct Table {
    /// The columns after the fixed ones. Events share a column where they share a name.
    parameters: Vec<String>,
    /// The time of each block of the page that is being printed.
    times: HashMap<u64, u64>,
}

impl Table {
    pub(super) fn new<'a>(events: impl IntoIterator<Item = &'a Event>) -> Self {
        let mut parameters = Vec::new();
        for name in events.into_iter().flat_map(|event| columns(event.inputs())) {
            if !parameters.contains(&name) {
                parameters.push(name);
            }
        }
        let times = HashMap::new();
        Self { parameters, times }
    }

    pub(super) fn header(&self) -> Result<Vec<u8>> {
        line(
            FIXED
                .into_iter()
                .chain(self.parameters.iter().map(String::as_str)),
        )
    }

    /// Fetches the times of the blocks of `logs`, which are in order.
    pub(super) fn fetch_times(&mut self, provider: &Provider, logs: &[Log]) -> Result<()> {
        let mut blocks: Vec<u64> = logs.iter().filter_map(|log| log.block_number).collect();
        blocks.dedup();
        self.times.clear();
        // Whole headers are held until their times are taken out.
        for blocks in blocks.chunks(800) {
            let times = provider.block_times(blocks)?;
            self.times.extend(blocks.iter().copied().zip(times));
        }
        Ok(())
    }

    /// Returns the row of a log. One that has no columns is given whole, as `text`, under `event`.
    pub(super) fn row(
        &self,
        log: &Log,
        decoded: Option<&(&Event, Values)>,
        text: impl FnOnce() -> String,
    ) -> Result<Vec<u8>> {
        let mut values = vec![String::new(); self.parameters.len()];
        let name = decoded.and_then(|(event, args)| {
            let inputs = event.inputs();
            let places =
                columns(inputs).map(|name| self.parameters.iter().position(|p| *p == name));
            let places: Vec<usize> = places.collect::<Option<_>>()?;
            for ((place, input), value) in places.into_iter().zip(inputs.iter()).zip(args.iter()) {
                values[place] = input.to_text(value);
            }
            Some(event.name().to_owned())
        });
        let block = log.block_number.unwrap_or_default();
        let time = self.times.get(&block).copied();
        let fixed = [
            time.map(|time| format_timestamp(time).unwrap_or_else(|| time.to_string())),
            Some(block.to_string()),
            log.transaction_hash.map(|hash| hash.to_string()),
            Some(name.unwrap_or_else(text)),
        ];
        let fixed = fixed.iter().map(|cell| cell.as_deref().unwrap_or_default());
        line(fixed.chain(values.iter().map(String::as_str)))
    }
}

/// Each parameter's column: its name, or its position if the name is missing or repeated. A name
/// that a fixed column has is written `args.NAME`.
fn columns(inputs: &[Param]) -> impl Iterator<Item = String> {
    inputs
        .iter()
        .enumerate()
        .map(|(index, input)| match input.name() {
            name if name.is_empty() || inputs[..index].iter().any(|other| other.name() == name) => {
                index.to_string()
            }
            name if FIXED.contains(&name) => format!("args.{name}"),
            name => name.to_owned(),
        })
}

/// A file gets the text exactly, and a terminal gets it with control characters spelt out.
fn line<'a>(cells: impl Iterator<Item = &'a str>) -> Result<Vec<u8>> {
    let is_terminal = std::io::stdout().is_terminal();
    let cells = cells.map(|cell| match is_terminal {
        true => escape(&csv_cell(cell)).into_owned(),
        false => csv_cell(cell).into_owned(),
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(cells).map_err(Error::failed)?;
    writer.into_inner().map_err(Error::failed)
}
