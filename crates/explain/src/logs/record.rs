//! One `eth_getLogs` object, read and written again decoded.

use std::borrow::Cow;
use std::fmt;

use abide_abi::Warning;
use abide_primitives::{Address, B256};
use serde::Deserialize;
use serde::de::{Deserializer, Error, Visitor};
use serde_json::value::RawValue;

use super::topics::{Topic, Topics};
use super::{LogLine, LogWriter, plain};

/// Logs lie no deeper than this in arrays, replies and receipts.
const MAX_DEPTH: usize = 8;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a log")]
struct Record<'a> {
    address: Option<Address>,
    topics: Option<Topics>,
    // Data sets have a column for each topic.
    topic0: Option<Topic>,
    topic1: Option<Topic>,
    topic2: Option<Topic>,
    topic3: Option<Topic>,
    /// web3.js keeps the log itself here, beside what it made of it.
    #[serde(borrow)]
    raw: Option<Raw<'a>>,
    data: Option<&'a str>,
    block_number: Option<Count>,
    transaction_hash: Option<B256>,
    // ethers calls it `index`.
    log_index: Option<Count>,
    index: Option<Count>,
    removed: Option<bool>,
    // Data sets and indexers spell them so.
    #[serde(rename = "block_number")]
    snake_block_number: Option<Count>,
    #[serde(rename = "transaction_hash")]
    snake_transaction_hash: Option<B256>,
    #[serde(rename = "log_index")]
    snake_log_index: Option<Count>,
    // What a reply, a receipt or a subscription's notice holds.
    #[serde(borrow)]
    result: Option<&'a RawValue>,
    #[serde(borrow)]
    logs: Option<&'a RawValue>,
    #[serde(borrow)]
    params: Option<&'a RawValue>,
    error: Option<serde_json::Value>,
}

#[derive(Deserialize)]
struct Raw<'a> {
    topics: Option<Topics>,
    data: Option<&'a str>,
}

impl Record<'_> {
    fn topics(&self) -> Result<Option<Topics>, &'static str> {
        let columns = [self.topic0, self.topic1, self.topic2, self.topic3];
        let listed = self.topics.or(self.raw.as_ref().and_then(|raw| raw.topics));
        if listed.is_some() || columns.iter().all(Option::is_none) {
            return Ok(listed);
        }
        Topics::collect(columns.map(|column| column?.0)).map(Some)
    }
}

/// Reads records, reusing its buffers from one to the next.
pub(super) struct Decoder<'a> {
    writer: LogWriter<'a>,
    data: Vec<u8>,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(writer: LogWriter<'a>) -> Self {
        Self {
            writer,
            data: Vec::new(),
        }
    }

    /// Appends the decoded line, or says what is wrong with the record.
    pub(super) fn decode(
        &mut self,
        line: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<Vec<Warning>, String> {
        match plain::read(line, &mut [B256::ZERO; 4], &mut self.data) {
            Some(log) => Ok(self.writer.write(&log, out)),
            None => self.decode_any(line, out),
        }
    }

    fn decode_any(&mut self, line: &[u8], out: &mut Vec<u8>) -> Result<Vec<Warning>, String> {
        // Checked once as a whole, the text need not be checked string by string.
        let text = str::from_utf8(line).map_or_else(|_| String::from_utf8_lossy(line), Cow::from);
        self.decode_nested(&text, 0, out)
    }

    /// A log, or whatever holds logs. One that is broken does not stop those beside it.
    fn decode_nested(
        &mut self,
        json: &str,
        depth: usize,
        out: &mut Vec<u8>,
    ) -> Result<Vec<Warning>, String> {
        let inside: Vec<&RawValue> = if json.trim_start().starts_with('[') {
            serde_json::from_str(json).map_err(|error| fault(&error))?
        } else {
            let record: Record<'_> = serde_json::from_str(json).map_err(|error| fault(&error))?;
            match (
                &record.error,
                record.result.or(record.logs).or(record.params),
            ) {
                (Some(error), _) => return Err(format!("it is a node's error: {error}")),
                (None, Some(inner)) if record.topics.is_none() => vec![inner],
                _ => return self.write(&record, out),
            }
        };
        if depth == MAX_DEPTH {
            return Err(format!("it is nested more than {MAX_DEPTH} deep"));
        }
        let mut outcome = Ok(Vec::new());
        for item in inside {
            match (self.decode_nested(item.get(), depth + 1, out), &mut outcome) {
                (Ok(more), Ok(warnings)) => warnings.extend(more),
                (Err(fault), Ok(_)) => outcome = Err(fault),
                (_, Err(_)) => {}
            }
        }
        outcome
    }

    fn write(&mut self, record: &Record<'_>, out: &mut Vec<u8>) -> Result<Vec<Warning>, String> {
        let data = record.raw.as_ref().and_then(|raw| raw.data).or(record.data);
        let (Some(address), Some(topics), Some(data)) = (record.address, record.topics()?, data)
        else {
            return Err("a log needs an address, topics and data".to_owned());
        };
        let digits = data.strip_prefix("0x").unwrap_or(data);
        self.data.resize(digits.len() / 2, 0);
        alloy_primitives::hex::decode_to_slice(digits, &mut self.data)
            .map_err(|error| format!("data: {error}"))?;
        let block_number = record.block_number.or(record.snake_block_number);
        let log_index = record.log_index.or(record.index).or(record.snake_log_index);
        let log = LogLine {
            address,
            block_number: block_number.map(|count| count.0),
            transaction_hash: record.transaction_hash.or(record.snake_transaction_hash),
            log_index: log_index.map(|count| count.0),
            topics: &topics.words[..topics.count],
            data: &self.data,
            removed: record.removed.unwrap_or(false),
        };
        Ok(self.writer.write(&log, out))
    }
}

/// What serde found wrong, without its count of lines, which starts afresh in each record.
pub(super) fn fault(error: &serde_json::Error) -> String {
    let message = error.to_string();
    match message.rsplit_once(" at line ") {
        Some((fault, _)) => format!("{fault}, at column {}", error.column()),
        None => message,
    }
}

/// A number as hex, as decimal text, or as a JSON number.
#[derive(Clone, Copy)]
struct Count(u64);

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(0))
    }
}

impl Visitor<'_> for Count {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a whole number")
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self, E> {
        Ok(Self(number))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self, E> {
        let number = match text.strip_prefix("0x") {
            // Etherscan writes zero so.
            Some("") => Ok(0),
            Some(digits) => u64::from_str_radix(digits, 16),
            None => text.parse(),
        };
        number
            .map(Self)
            .map_err(|_| E::custom("expected a whole number below 2^64"))
    }
}

#[cfg(test)]
mod tests {
    use abide_abi::Interface;

    use super::*;

    #[test]
    fn the_quick_reader_agrees_with_serde_after_any_edit() {
        let word = |byte: &str| format!("\"0x{}\"", byte.repeat(32));
        let line = format!(
            r#"{{"address":"0x{}","topics":[{}, {}],"data":"0x0a0B","blockNumber": "0xfffffffffffffffe","transactionHash":{},"transactionIndex":"0x1","blockHash":{},"logIndex":"0x","removed":true}}"#,
            "0c".repeat(20),
            word("01"),
            word("0F"),
            word("03"),
            word("04"),
        );
        let interface = Interface::default();
        let mut decoder = Decoder::new(LogWriter::new(&interface));
        assert!(plain::read(line.as_bytes(), &mut [B256::ZERO; 4], &mut Vec::new()).is_some());
        let edits = [
            "",
            "0",
            "x",
            "0x",
            "g",
            "\"",
            "\\",
            " ",
            ",",
            "]",
            "}",
            "\u{e9}",
            r#""data":"0x","#,
        ];
        for at in 0..line.len() {
            for (edit, cut) in edits
                .iter()
                .flat_map(|edit| [(edit, 0), (edit, 1), (edit, 2)])
            {
                let line = [&line[..at], edit, line.get(at + cut..).unwrap_or("")].concat();
                let (mut quick, mut any) = (Vec::new(), Vec::new());
                let outcome = decoder.decode(line.as_bytes(), &mut quick).is_ok();
                let expected = decoder.decode_any(line.as_bytes(), &mut any).is_ok();
                assert_eq!((outcome, quick), (expected, any), "{line}");
            }
        }
    }
}
