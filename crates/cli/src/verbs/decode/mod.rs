//! `abide decode`.

mod data;

use std::io::Write;

use abide_abi::Interface;
use abide_explain::{LogStream, merged_interface, rival_events};
use clap::Args;

use crate::console::escape_json;
use crate::{Context, Error, Result, Target, Verb};

/// Decode calldata, revert data, or a dump of logs
#[derive(Args)]
pub(super) struct Decode {
    /// The contracts that it may belong to (default: all that the project knows)
    #[arg(value_name = "CONTRACT")]
    contracts: Vec<String>,
    /// Calldata or revert data, or @FILE
    #[arg(long, value_name = "HEX", conflicts_with = "logs")]
    data: Option<String>,
    /// eth_getLogs objects as JSON Lines, an array or a whole reply, to print as JSON Lines
    #[arg(long, value_name = "FILE")]
    logs: Option<String>,
}

impl Verb for Decode {
    fn run(self, context: &Context) -> Result<()> {
        let targets = self.targets(context)?;
        let artifacts = || targets.iter().map(Target::artifact);
        match (&self.data, &self.logs) {
            (Some(data), _) => {
                let may_guess = self.contracts.is_empty();
                data::decode(context, &targets, &context.read_hex(data)?, may_guess)
            }
            (_, Some(file)) => {
                for [(first, its), (other, others)] in rival_events(artifacts()) {
                    let (first, other) = (first.name(), other.name());
                    context.warn(format!("a log may fit both {first}'s `{its}` and {other}'s `{others}`, and is then read as the first"));
                }
                decode_logs(context, &merged_interface(artifacts()), file)
            }
            _ => Err(Error::usage("say what to decode, with --data or --logs")),
        }
    }
}

impl Decode {
    fn targets(&self, context: &Context) -> Result<Vec<Target>> {
        if !self.contracts.is_empty() {
            return self
                .contracts
                .iter()
                .map(|contract| Target::open(context, contract))
                .collect();
        }
        let (mut targets, mut faults) = (Vec::new(), Vec::new());
        for name in context.contracts()? {
            match Target::open(context, name) {
                Ok(target) => targets.push(target),
                Err(error) => faults.push((name, error)),
            }
        }
        // One contract that is not built yet does not keep the others from being read.
        for (name, error) in faults {
            if targets.is_empty() {
                return Err(error);
            }
            context.warn(format!("{name} is left out: {error}"));
        }
        // Contracts that were deployed by their file, and have no name.
        if !context.deployments()?.keys()?.is_empty() {
            let unnamed = context
                .known_contracts()?
                .into_iter()
                .filter(|known| !known.is_named);
            targets.extend(
                unnamed
                    .filter_map(|known| known.source?.load().ok())
                    .map(Target::from),
            );
        }
        match targets.is_empty() {
            true => Err(Error::usage(
                "give a CONTRACT: no abide.toml here names any",
            )),
            false => Ok(targets),
        }
    }
}

fn decode_logs(context: &Context, interface: &Interface, file: &str) -> Result<()> {
    let (mut out, mut skipped) = (context.raw_output(), 0u64);
    for chunk in LogStream::new(interface, context.open(file)?) {
        let chunk = chunk.map_err(|error| Error::input(error).within(file).without_json())?;
        // Nearly every chunk is plain ASCII, which needs no second look.
        match chunk.lines.is_ascii() && memchr::memchr(0x7f, &chunk.lines).is_none() {
            true => out.write_all(&chunk.lines)?,
            false => {
                out.write_all(escape_json(&String::from_utf8_lossy(&chunk.lines)).as_bytes())?
            }
        }
        for problem in chunk.problems {
            skipped += u64::from(problem.skipped);
            context.warn(problem);
        }
    }
    match skipped {
        0 => Ok(()),
        _ => {
            Err(Error::input(format!("{skipped} of the records could not be read")).without_json())
        }
    }
}
