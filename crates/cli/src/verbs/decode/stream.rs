//! Decoding a dump of logs on every core, in order.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use abide_abi::Interface;

use super::record::Decoder;
use super::source::{self, Chunk, records};
use crate::console::escape_json;
use crate::contract::LogWriter;
use crate::{Context, Error, Result};

/// With more workers than this, one reader cannot keep up.
const MOST_WORKERS: usize = 8;
/// The chunks that may wait for each worker, and from it.
const QUEUED: usize = 8;

#[derive(Default)]
struct Decoded {
    lines: Vec<u8>,
    /// What to say on standard error, and whether it is a fault or only a warning.
    remarks: Vec<(bool, String)>,
}

/// Chunks are dealt to the workers in turn and collected in the same turn, which keeps their
/// order. Every queue is short, which bounds the memory.
pub(super) fn decode_logs(context: &Context, interface: &Interface, file: &str) -> Result<()> {
    let input = context.open(file)?;
    let workers = thread::available_parallelism()
        .map_or(1, usize::from)
        .min(MOST_WORKERS);
    let (to_workers, inboxes): (Vec<_>, Vec<_>) =
        (0..workers).map(|_| sync_channel(QUEUED)).unzip();
    let (outboxes, from_workers): (Vec<_>, Vec<_>) =
        (0..workers).map(|_| sync_channel(QUEUED)).unzip();
    for (inbox, outbox) in inboxes.into_iter().zip(outboxes) {
        let interface = interface.clone();
        thread::spawn(move || work(&interface, &inbox, &outbox));
    }
    // The reader is not waited for after a failure, since it may be blocked on a silent pipe.
    let reader = thread::spawn(move || {
        let mut turns = to_workers.iter().cycle();
        source::cut(input, &mut |chunk| {
            turns
                .next()
                .is_some_and(|worker| worker.send(chunk).is_ok())
        })
    });

    let (mut out, mut broken) = (context.raw_output(), 0u64);
    for decoded in from_workers
        .iter()
        .cycle()
        .map_while(|worker| worker.recv().ok())
    {
        out.write_all(&decoded.lines)?;
        for (is_fault, remark) in decoded.remarks {
            broken += u64::from(is_fault);
            context.warn(remark);
        }
    }
    let read = reader
        .join()
        .unwrap_or_else(|_| Err(io::Error::other("the reader failed")));
    read.map_err(|error| Error::input(error).within(file).without_json())?;
    match broken {
        0 => Ok(()),
        _ => Err(Error::input(format!("{broken} of the records could not be read")).without_json()),
    }
}

fn work(interface: &Interface, inbox: &Receiver<Chunk>, outbox: &SyncSender<Decoded>) {
    let mut decoder = Decoder::new(LogWriter::new(interface));
    // Sending fails once nobody collects, and that ends the work.
    let _ = inbox
        .iter()
        .try_for_each(|chunk| outbox.send(decode(&mut decoder, &chunk)));
}

fn decode(decoder: &mut Decoder<'_>, chunk: &Chunk) -> Decoded {
    let mut decoded = Decoded {
        lines: Vec::with_capacity(chunk.text.len()),
        ..Decoded::default()
    };
    let (noun, first) = chunk.first;
    for (record, number) in records(&chunk.text).zip(first..) {
        // Files that were joined keep their byte-order marks.
        let record = record
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(record)
            .trim_ascii();
        let written = decoded.lines.len();
        let outcome = match record {
            _ if chunk.is_cut && number == first => {
                Err("it is longer than the limit of 16 MiB".to_owned())
            }
            [] => continue,
            _ => decoder.decode(record, &mut decoded.lines),
        };
        match outcome {
            Ok(warnings) => decoded.remarks.extend(
                warnings
                    .iter()
                    .map(|w| (false, format!("{noun} {number}: {w}"))),
            ),
            Err(fault) => {
                let part = if decoded.lines.len() > written {
                    "partly "
                } else {
                    ""
                };
                let remark = format!("{noun} {number} is {part}skipped: {fault}");
                decoded.remarks.push((true, remark));
            }
        }
    }
    let fault = chunk.fault.clone();
    decoded.remarks.extend(fault.map(|fault| (true, fault)));
    if !decoded.lines.is_ascii() || memchr::memchr(0x7f, &decoded.lines).is_some() {
        decoded.lines = escape_json(&String::from_utf8_lossy(&decoded.lines))
            .into_owned()
            .into();
    }
    decoded
}
