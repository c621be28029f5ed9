//! A log as one line of JSON, written with no value built on the way.

use abide_abi::{Interface, Reading, Warning, checksummed_digits};
use abide_primitives::{Address, B256};

/// A log, with its parts borrowed.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LogLine<'a> {
    /// The contract that emitted it.
    pub address: Address,
    /// The number of its block.
    pub block_number: Option<u64>,
    /// The hash of its transaction.
    pub transaction_hash: Option<B256>,
    /// The log's index among its block's logs.
    pub log_index: Option<u64>,
    /// The log's topics.
    pub topics: &'a [B256],
    /// The log's data.
    pub data: &'a [u8],
    /// Whether a reorganisation has removed it.
    pub removed: bool,
}

#[cfg(feature = "chain")]
impl<'a> From<&'a abide_chain::Log> for LogLine<'a> {
    fn from(log: &'a abide_chain::Log) -> Self {
        Self {
            address: log.address,
            block_number: log.block_number,
            transaction_hash: log.transaction_hash,
            log_index: log.log_index,
            topics: &log.topics,
            data: &log.data,
            removed: log.removed,
        }
    }
}

/// Writes logs as JSON Lines, decoded by one interface.
#[derive(Debug)]
pub struct LogWriter<'a> {
    interface: &'a Interface,
    args: Vec<u8>,
}

impl<'a> LogWriter<'a> {
    /// Returns a writer that decodes by the events of `interface`.
    pub fn new(interface: &'a Interface) -> Self {
        Self {
            interface,
            args: Vec::new(),
        }
    }

    /// Appends the line, with its end. A log that fits no event keeps its topics and data.
    /// Returns the flaws that were let pass.
    pub fn write(&mut self, log: &LogLine<'_>, out: &mut Vec<u8>) -> Vec<Warning> {
        out.extend_from_slice(b"{\"address\":\"0x");
        out.extend_from_slice(&checksummed_digits(&log.address));
        out.extend_from_slice(b"\",\"blockNumber\":");
        number(log.block_number, out);
        out.extend_from_slice(b",\"transactionHash\":");
        match log.transaction_hash {
            Some(hash) => hex(hash.as_slice(), out),
            None => out.extend_from_slice(b"null"),
        }
        out.extend_from_slice(b",\"logIndex\":");
        number(log.log_index, out);
        let warnings = self.event(log, out);
        out.extend_from_slice(if log.removed {
            b",\"removed\":true}\n"
        } else {
            b"}\n"
        });
        warnings
    }

    fn event(&mut self, log: &LogLine<'_>, out: &mut Vec<u8>) -> Vec<Warning> {
        self.args.clear();
        let parsed =
            self.interface
                .parse_log_json(log.topics, log.data, Reading::Lenient, &mut self.args);
        if let Some((event, warnings)) = parsed {
            out.extend_from_slice(b",\"event\":");
            // Writing to memory cannot fail.
            let _ = serde_json::to_writer(&mut *out, event.name());
            out.extend_from_slice(b",\"args\":");
            out.extend_from_slice(&self.args);
            return warnings;
        }
        out.extend_from_slice(b",\"event\":null,\"topics\":[");
        for (index, topic) in log.topics.iter().enumerate() {
            out.extend_from_slice(if index > 0 { b"," } else { b"" });
            hex(topic.as_slice(), out);
        }
        out.extend_from_slice(b"],\"data\":");
        hex(log.data, out);
        Vec::new()
    }
}

fn number(number: Option<u64>, out: &mut Vec<u8>) {
    match number {
        Some(number) => out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes()),
        None => out.extend_from_slice(b"null"),
    }
}

fn hex(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(b"\"0x");
    let start = out.len();
    out.resize(start + 2 * bytes.len(), 0);
    let _ = alloy_primitives::hex::encode_to_slice(bytes, &mut out[start..]);
    out.push(b'"');
}
