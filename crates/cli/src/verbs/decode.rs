//! `abide decode`.

use std::io::Write;

use abide_abi::{Interface, NoticeValues, Reading, Revert, Values};
use abide_explain::{LogStream, merged_interface};
use abide_primitives::hex;
use clap::Args;
use serde::Serialize;

use crate::console::escape_json;
use crate::contract::listed;
use crate::{Context, Error, Result, Style, Target, Text, Verb};

/// Decode calldata, revert data, or a dump of logs
#[derive(Args)]
pub(super) struct Decode {
    /// The contracts that it may belong to
    #[arg(value_name = "CONTRACT", required = true)]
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
        let targets = self
            .contracts
            .iter()
            .map(|contract| Target::open(context, contract));
        let targets: Vec<Target> = targets.collect::<Result<_>>()?;
        let interface = merged_interface(targets.iter().map(Target::artifact));
        match (&self.data, &self.logs) {
            (Some(data), _) => decode_data(context, &targets, &interface, &context.read_hex(data)?),
            (_, Some(file)) => decode_logs(context, &interface, file),
            _ => Err(Error::usage("say what to decode, with --data or --logs")),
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

#[derive(Serialize)]
struct DataJson<'a> {
    kind: &'a str,
    name: &'a str,
    signature: &'a str,
    args: serde_json::Value,
}

fn decode_data(
    context: &Context,
    targets: &[Target],
    interface: &Interface,
    data: &[u8],
) -> Result<()> {
    let Some(selector) = data.get(..4).map(hex::encode) else {
        return Err(Error::input(
            "the data is shorter than a selector, which has 4 bytes",
        ));
    };
    let revert = interface.parse_revert(data);
    let (kind, name, signature, args): (_, _, _, Values) = match (
        interface.parse_call(data, Reading::Lenient)?,
        revert.error().zip(revert.args()),
    ) {
        (Some((function, args)), _) => ("function", function.name(), function.signature(), args),
        (None, Some((error, args))) => ("error", error.name(), error.signature(), args),
        (None, None) => {
            // If the selector is a known error's, what is wrong is its arguments.
            let builtin = Revert::builtin_errors()
                .into_iter()
                .find(|error| data.starts_with(error.selector().as_slice()));
            (interface.error(&selector).ok())
                .or(builtin)
                .map(|error| error.decode(data, Reading::Lenient))
                .transpose()?;
            return Err(Error::input(format!(
                "no function or error here fits the selector {selector}"
            )));
        }
    };
    args.warnings()
        .iter()
        .for_each(|warning| context.warn(warning));
    if context.json() {
        return context.print_json(&DataJson {
            kind,
            name,
            signature,
            args: args.to_json(),
        });
    }
    let mut text = Text::new();
    text.styled(Style::Dim, kind)
        .plain(" ")
        .styled(Style::Heading, signature)
        .newline();
    let mut docs = targets.iter().map(|target| target.artifact().natspec());
    let doc = docs.find_map(|docs| {
        if kind == "error" {
            docs.error(signature)
        } else {
            docs.function(signature)
        }
    });
    if let Some(notice) = doc.and_then(|doc| doc.notice.as_ref()) {
        text.plain(NoticeValues::new(&args).fill(notice)).newline();
    } else if let Revert::Panic(code) = revert {
        text.plain(code).newline();
    }
    text.append(&listed(&args));
    context.print(text)
}
