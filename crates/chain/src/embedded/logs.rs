//! Logs, and `eth_getLogs`.

use alloy_consensus::Header;
use alloy_primitives::{Address, B256, Bytes, Log, U64, hex};
use rusqlite::{Connection, Row};
use serde::Deserialize;
use serde_json::{Value, json};

use super::block::Block;
use super::database::integer;
use super::error::Fault;
use super::params::Tag;

const TOPICS: usize = 4;

pub(super) fn insert(sql: &Connection, block: u64, logs: &[Log]) -> Result<(), Fault> {
    for (position, log) in (0_i64..).zip(logs) {
        let topic = |index: usize| log.topics().get(index).map(|topic| topic.0);
        sql.prepare_cached("INSERT INTO logs VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?
            .execute((
                integer(block),
                position,
                log.address.as_slice(),
                topic(0),
                topic(1),
                topic(2),
                topic(3),
                log.data.data.as_ref(),
            ))?;
    }
    Ok(())
}

/// The parameter of `eth_getLogs`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Filter {
    from_block: Option<Tag>,
    to_block: Option<Tag>,
    block_hash: Option<B256>,
    address: Option<Choice<Address>>,
    topics: Option<Vec<Option<Choice<B256>>>>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "a filter takes an address or a 32-byte topic in hex, or a list of them"
)]
enum Choice<T> {
    One(T),
    Any(Vec<Option<T>>),
}

impl<T: AsRef<[u8]>> Choice<T> {
    /// The SQL condition on `column`, or none if anything matches.
    ///
    /// Values are written as hex literals, since a list may be longer than SQLite binds.
    fn condition(&self, column: &str) -> Option<String> {
        let literal = |value: &T| format!("x'{}'", hex::encode(value));
        let literals: Vec<_> = match self {
            Self::One(value) => vec![literal(value)],
            Self::Any(values) => values
                .iter()
                .map(|value| value.as_ref().map(literal))
                .collect::<Option<_>>()?,
        };
        (!literals.is_empty()).then(|| format!(" AND {column} IN ({})", literals.join(",")))
    }
}

impl Filter {
    pub(super) fn logs(&self, sql: &Connection) -> Result<Value, Fault> {
        let number = |tag: Option<Tag>| match tag.unwrap_or_default() {
            Tag::Number(number) => Ok(number),
            tag => Block::get(sql, tag).map(|block| block.header.number),
        };
        if let Some(hash) = self.block_hash {
            if self.from_block.or(self.to_block).is_some() {
                return Err(Fault::invalid(
                    "cannot specify both blockHash and fromBlock/toBlock",
                ));
            }
            let block = number(Some(Tag::Hash(hash)))?;
            return self.logs_between(sql, block, block);
        }
        let (from, to) = (number(self.from_block)?, number(self.to_block)?);
        // Asking for what follows the latest block is how a client polls.
        if from > to && self.to_block.unwrap_or_default() != Tag::Latest {
            return Err(Fault::invalid(format!(
                "invalid block range params: {from} is after {to}"
            )));
        }
        self.logs_between(sql, from, to)
    }

    /// The matching logs of the blocks `from` to `to`, whichever blocks the filter names.
    pub(super) fn logs_between(
        &self,
        sql: &Connection,
        from: u64,
        to: u64,
    ) -> Result<Value, Fault> {
        let mut select = sql.prepare_cached(&self.query()?)?;
        let mut rows = select.query([integer(from), integer(to)])?;
        let mut logs = Vec::new();
        while let Some(row) = rows.next()? {
            logs.push(log_json(row)?);
        }
        Ok(logs.into())
    }

    fn query(&self) -> Result<String, Fault> {
        let topics = self.topics.as_deref().unwrap_or_default();
        if topics.len() > TOPICS {
            return Err(Fault::invalid(format!(
                "exceed max topics: a log has at most {TOPICS}"
            )));
        }
        let address = self
            .address
            .as_ref()
            .and_then(|choice| choice.condition("address"));
        let topics: Vec<_> = (0..)
            .zip(topics)
            .map(|(index, choice)| choice.as_ref()?.condition(&format!("topic{index}")))
            .collect();
        // With no statistics SQLite would rather scan the range of blocks, which is already in order.
        let index = match (&address, topics.first()) {
            (Some(_), _) => "INDEXED BY logs_by_address",
            (None, Some(Some(_))) => "INDEXED BY logs_by_topic",
            _ => "",
        };
        // As in geth, a wildcard still needs the log to have a topic in its place.
        let length = topics
            .len()
            .checked_sub(1)
            .map(|last| format!(" AND topic{last} IS NOT NULL"));
        let conditions: String = topics
            .into_iter()
            .chain([address, length])
            .flatten()
            .collect();
        Ok(format!(
            "SELECT topic0, topic1, topic2, topic3, address, data, position, blocks.hash, header, transactions.hash
             FROM logs {index}
             CROSS JOIN blocks ON number = logs.block
             CROSS JOIN transactions ON transactions.block = logs.block
             WHERE logs.block BETWEEN ? AND ?{conditions}
             ORDER BY logs.block, position"
        ))
    }
}

fn log_json(row: &Row<'_>) -> Result<Value, Fault> {
    let mut topics = Vec::new();
    for column in 0..TOPICS {
        topics.extend(row.get::<_, Option<[u8; 32]>>(column)?.map(B256::new));
    }
    let header: Header =
        alloy_rlp::decode_exact(row.get::<_, Vec<u8>>(8)?).map_err(Fault::damaged)?;
    Ok(json!({
        "address": Address::new(row.get(4)?),
        "topics": topics,
        "data": Bytes::from(row.get::<_, Vec<u8>>(5)?),
        "logIndex": U64::from(row.get::<_, u32>(6)?),
        "blockHash": B256::new(row.get(7)?),
        "blockNumber": U64::from(header.number),
        "blockTimestamp": U64::from(header.timestamp),
        "transactionHash": B256::new(row.get(9)?),
        "transactionIndex": "0x0",
        "removed": false,
    }))
}
