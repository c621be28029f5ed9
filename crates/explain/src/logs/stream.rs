//! Decoding a dump of logs on every core, in order.

use std::fmt::{self, Display};
use std::io::{self, Read};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use abide_abi::Interface;

use super::LogWriter;
use super::record::Decoder;
use super::source::{self, Chunk, records};

/// With more workers than this, one reader cannot keep up.
const MAX_WORKERS: usize = 8;
/// The chunks that may wait for each worker, and from it.
const QUEUED: usize = 8;

/// Some consecutive logs of a dump, decoded.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LogChunk {
    /// One line of JSON for each log. Strings are not escaped for a terminal.
    pub lines: Vec<u8>,
    /// What was wrong with any of the records.
    pub problems: Vec<LogProblem>,
}

/// What was wrong with a record of a dump. `Display` names its line or item.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LogProblem {
    /// Whether the record was skipped, and not just read leniently.
    pub skipped: bool,
    message: String,
}

impl LogProblem {
    fn skipped(message: String) -> Self {
        let skipped = true;
        Self { skipped, message }
    }
}

impl Display for LogProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Decodes a dump of `eth_getLogs` objects on every core, in order and in bounded memory.
///
/// The dump may be JSON Lines, an array or a whole reply. A broken record does not end the stream;
/// a failure to read the input does.
///
/// ```
/// use abide_explain::LogStream;
///
/// let interface = "event Ping()".parse()?;
/// let dump = r#"{"address":"0x0000000000000000000000000000000000000001","topics":[],"data":"0x"}"#;
/// for chunk in LogStream::new(&interface, dump.as_bytes()) {
///     assert!(chunk?.problems.is_empty());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LogStream {
    workers: Vec<Receiver<LogChunk>>,
    turn: usize,
    /// It is not waited for on a drop, since it may be blocked on a silent pipe.
    reader: Option<JoinHandle<io::Result<()>>>,
}

impl LogStream {
    /// Starts decoding `input` by the events of `interface`.
    pub fn new(interface: &Interface, input: impl Read + Send + 'static) -> Self {
        // Chunks are dealt to the workers in turn and collected in the same turn, which keeps
        // their order. Every queue is short, which bounds the memory.
        let count = thread::available_parallelism().map_or(1, usize::from);
        let start = |_| {
            let ((to_worker, inbox), (outbox, from_worker)) =
                (sync_channel(QUEUED), sync_channel(QUEUED));
            let interface = interface.clone();
            thread::spawn(move || work(&interface, &inbox, &outbox));
            (to_worker, from_worker)
        };
        let (to_workers, workers): (Vec<_>, _) = (0..count.min(MAX_WORKERS)).map(start).unzip();
        let reader = thread::spawn(move || {
            let mut turns = to_workers.iter().cycle();
            source::cut(Box::new(input), &mut |chunk| {
                turns
                    .next()
                    .is_some_and(|worker| worker.send(chunk).is_ok())
            })
        });
        Self {
            workers,
            turn: 0,
            reader: Some(reader),
        }
    }
}

impl Iterator for LogStream {
    type Item = io::Result<LogChunk>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Ok(chunk) = self.workers.get(self.turn)?.recv() {
            self.turn = (self.turn + 1) % self.workers.len();
            return Some(Ok(chunk));
        }
        self.workers.clear();
        let read = self.reader.take()?.join();
        let read = read.unwrap_or_else(|_| Err(io::Error::other("the reader failed")));
        read.err().map(Err)
    }
}

fn work(interface: &Interface, inbox: &Receiver<Chunk>, outbox: &SyncSender<LogChunk>) {
    let mut decoder = Decoder::new(LogWriter::new(interface));
    // Sending fails once nobody collects, and that ends the work.
    let _ = inbox
        .iter()
        .try_for_each(|chunk| outbox.send(decode(&mut decoder, &chunk)));
}

fn decode(decoder: &mut Decoder<'_>, chunk: &Chunk) -> LogChunk {
    let mut decoded = LogChunk {
        lines: Vec::with_capacity(chunk.text.len()),
        ..LogChunk::default()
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
            Ok(warnings) => decoded.problems.extend(warnings.iter().map(|w| LogProblem {
                skipped: false,
                message: format!("{noun} {number}: {w}"),
            })),
            Err(fault) => {
                let part = if decoded.lines.len() > written {
                    "partly "
                } else {
                    ""
                };
                let remark = format!("{noun} {number} is {part}skipped: {fault}");
                decoded.problems.push(LogProblem::skipped(remark));
            }
        }
    }
    let fault = chunk.fault.clone();
    decoded.problems.extend(fault.map(LogProblem::skipped));
    decoded
}
