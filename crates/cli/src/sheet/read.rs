//! Calling a function for each row, all at one block.

use std::io::{BufWriter, Write};

use abide_abi::{Function, Reading, Value, Values};
use abide_chain::{BlockId, ChainError, Request};
use abide_sheet::Row;
use serde::Serialize;

use super::SheetCalls;
use super::output::{progress, write_json};
use super::rows::listed;
use crate::console::{csv_cell, escape};
use crate::contract::read_outputs;
use crate::error::{ErrorJson, Kind};
use crate::{Context, Error, Result};

/// How many calls are in memory at once. The provider splits them to suit the node.
const CHUNK: usize = 2000;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Answer<'a> {
    Outputs(serde_json::Value),
    Error(ErrorJson<'a>),
}

impl SheetCalls<'_> {
    /// Prints each row's outputs. A row that fails stops no other, and decides the exit status.
    pub(crate) fn read(&self, context: &Context, function: &Function) -> Result<()> {
        let (provider, block) = (context.provider()?, pinned_block(context)?);
        let mut base = Request::default();
        base.gas_limit = context.typed_gas_limit()?;
        base.from = context.caller()?;
        let registry = std::cell::LazyCell::new(|| self.registry(context));
        let mut out = BufWriter::new(context.raw_output());
        let width = self
            .sheet
            .rows()
            .map(|row| row.cells().count())
            .max()
            .unwrap_or(0);
        let width = width.max(self.sheet.header().len());
        if !context.json() && !self.sheet.header().is_empty() {
            let header = self.sheet.header().iter().map(String::as_str);
            self.write_record(&mut out, header, width, column_names(function))?;
        }
        let (mut rows, bar) = (self.sheet.rows(), progress(self.calls.len()));
        let (mut faults, mut first) = (Vec::new(), None);
        for calls in self.calls.chunks(CHUNK) {
            let requests = calls.iter().map(|call| {
                let mut request = call.request();
                (request.from, request.gas_limit) = (base.from, base.gas_limit);
                request
            });
            let replies = provider.call_batch(&requests.collect::<Vec<_>>(), block);
            for ((call, reply), row) in calls.iter().zip(replies).zip(&mut rows) {
                let outputs = match reply {
                    Ok(returned) => read_outputs(function, &returned, Reading::Lenient),
                    Err(ChainError::Reverted { data, message, .. }) => {
                        Err(registry.failure(Some(call.to), &data, &message).into())
                    }
                    Err(error) => {
                        return Err(Error::from(error).within(format!("line {}", call.line)));
                    }
                };
                for flaw in outputs.iter().flat_map(Values::warnings) {
                    context.warn(format_args!("line {}: {flaw}", call.line));
                }
                self.write_row(context, &mut out, &row, width, function, &outputs)?;
                if let Err(error) = outputs {
                    faults.push(format!("line {}: {error}", call.line));
                    first.get_or_insert(error.kind());
                }
            }
            bar.suspend(|| out.flush())?;
            bar.inc(calls.len() as u64);
        }
        let message = listed(
            &self.file,
            "failed",
            &faults,
            faults.len(),
            self.calls.len(),
        );
        match first {
            None => Ok(()),
            Some(Kind::Revert) => Err(Error::reverted(message, Default::default()).without_json()),
            Some(_) => Err(Error::failed(message).without_json()),
        }
    }

    fn write_row(
        &self,
        context: &Context,
        out: &mut impl Write,
        row: &Row<'_>,
        width: usize,
        function: &Function,
        outputs: &Result<Values>,
    ) -> Result<()> {
        if context.json() {
            let answer = match outputs {
                Ok(outputs) => Some(Answer::Outputs(outputs.to_json())),
                Err(error) => error.to_json().map(Answer::Error),
            };
            return write_json(out, row.line(), answer);
        }
        let cell = |(index, param): (usize, &abide_abi::Param)| match outputs
            .as_ref()
            .ok()
            .and_then(|outputs| outputs.get(index))
        {
            Some(Value::String(text)) => text.clone(),
            Some(value) => param.to_text(value),
            None => String::new(),
        };
        let cells = function.outputs().iter().enumerate().map(cell);
        self.write_record(out, row.cells(), width, cells.collect())
    }

    /// Writes a row's own cells, filled up to `width`, and then `more`.
    fn write_record<'c>(
        &self,
        out: &mut impl Write,
        own: impl Iterator<Item = &'c str>,
        width: usize,
        more: Vec<String>,
    ) -> Result<()> {
        let own = own
            .chain(std::iter::repeat(""))
            .take(width)
            .map(str::to_owned);
        let mut builder = csv::WriterBuilder::new();
        builder
            .delimiter(self.sheet.delimiter())
            .buffer_capacity(256);
        let mut writer = builder.from_writer(Vec::new());
        let cells = own
            .chain(more)
            .map(|cell| escape(&csv_cell(&cell)).into_owned());
        writer.write_record(cells).map_err(Error::failed)?;
        Ok(out.write_all(&writer.into_inner().map_err(Error::failed)?)?)
    }
}

/// `--block`, as a number or a hash, so that it means the same for every row.
fn pinned_block(context: &Context) -> Result<BlockId> {
    let provider = context.provider()?;
    match context.block()?.unwrap_or_default() {
        fixed @ (BlockId::Number(_) | BlockId::Hash(_)) => Ok(fixed),
        BlockId::Latest => Ok(provider.block_number()?.into()),
        BlockId::Pending => Err(Error::input(
            "--each reads every row at one block, and the pending block keeps changing",
        )),
        named => match provider.block(named)? {
            Some(block) => Ok(block.number.into()),
            None => Err(Error::failed(format!("the node has no {named} block"))),
        },
    }
}

/// The outputs' names. One with none is called after the function.
fn column_names(function: &Function) -> Vec<String> {
    let name =
        |(index, param): (usize, &abide_abi::Param)| match (param.name(), function.outputs().len())
        {
            ("", 1) => function.name().to_owned(),
            ("", _) => format!("{}[{index}]", function.name()),
            (name, _) => name.to_owned(),
        };
    function.outputs().iter().enumerate().map(name).collect()
}
