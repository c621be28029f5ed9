//! Requests about the blocks up to the pinned one, which only the parent can answer.

use alloy_primitives::{B256, U64};
use rusqlite::{Connection, OptionalExtension};
use serde_json::{Value, json};

use super::Pin;
use crate::RpcRequest;
use crate::embedded::block::Block;
use crate::embedded::error::Fault;
use crate::embedded::params::Tag;
use crate::embedded::transaction::Mined;
use crate::execution::quantity;

/// A request that may go to the parent. Only [`route`] makes one, and only of the reads that it names.
#[derive(Debug)]
pub(super) struct Past(RpcRequest);

/// Who answers a request. Logs may come from both.
#[derive(Debug, Default)]
pub(super) struct Route {
    pub(super) parent: Option<Past>,
    pub(super) own: Option<RpcRequest>,
}

pub(super) fn route(sql: &Connection, pin: &Pin, request: &RpcRequest) -> Result<Route, Fault> {
    let (mut request, params) = (request.clone(), &request.params);
    let is_foreign = |tag: Tag| match tag {
        Tag::Latest => Ok(false),
        Tag::Number(number) => Ok(number <= pin.number),
        Tag::Hash(_) => Block::find(sql, tag).map(|block| block.is_none()),
    };
    let tag = |value: &Value| Tag::try_from(value.clone()).unwrap_or_default();
    let is_past = match request.method.as_str() {
        "eth_getBalance"
        | "eth_getTransactionCount"
        | "eth_getCode"
        | "eth_getStorageAt"
        | "eth_call"
        | "eth_estimateGas" => {
            let index = 1 + usize::from(request.method == "eth_getStorageAt");
            let block = tag(&params[index]);
            // The fork's first block is empty, so it has the pinned state, and keeps what is read of it.
            let is_pinned = block == Tag::Number(pin.number) || block == Tag::Hash(pin.hash);
            if is_pinned {
                request.params[index] = json!(U64::from(pin.number + 1));
            }
            !is_pinned && is_foreign(block)?
        }
        "eth_getBlockByNumber" | "eth_getBlockByHash" => is_foreign(tag(&params[0]))?,
        "eth_getTransactionByHash" | "eth_getTransactionReceipt" => match tag(&params[0]) {
            Tag::Hash(hash) => Mined::with_hash(sql, hash)?.is_none(),
            _ => false,
        },
        "eth_getLogs" if !params[0]["blockHash"].is_null() => {
            is_foreign(tag(&params[0]["blockHash"]))?
        }
        "eth_getLogs" => match (tag(&params[0]["fromBlock"]), tag(&params[0]["toBlock"])) {
            (Tag::Number(_), Tag::Number(to)) if to <= pin.number => true,
            (Tag::Number(from), _) if from <= pin.number => {
                let mut earlier = request.clone();
                earlier.params[0]["toBlock"] = json!(U64::from(pin.number));
                return Ok(Route {
                    parent: Some(Past(earlier)),
                    own: Some(request),
                });
            }
            _ => false,
        },
        _ => false,
    };
    let mut route = Route::default();
    if is_past {
        route.parent = Some(Past(request));
    } else {
        route.own = Some(request);
    }
    Ok(route)
}

impl Past {
    pub(super) fn request(&self) -> RpcRequest {
        self.0.clone()
    }

    pub(super) fn kept(&self, sql: &Connection) -> Result<Option<Value>, Fault> {
        Ok(kept(sql, &self.key())?)
    }

    pub(super) fn keep(&self, sql: &Connection, reply: &Value) -> Result<(), Fault> {
        // Logs may be many, and `null` may come from a node that lags.
        if reply.is_null() || reply.is_array() {
            return Ok(());
        }
        keep(sql, &self.key(), reply)
    }

    fn key(&self) -> String {
        format!("{}{}", self.0.method, self.0.params)
    }
}

/// The parent's reply, less whatever happened there after the pinned block.
pub(super) fn up_to(pin: &Pin, reply: Value) -> Value {
    let is_earlier = |item: &Value| {
        let number = quantity(&item["blockNumber"]).or(quantity(&item["number"]));
        number.is_some_and(|number| number <= pin.number)
    };
    match reply {
        Value::Array(logs) => logs.into_iter().filter(is_earlier).collect(),
        Value::Object(_) if !is_earlier(&reply) => Value::Null,
        other => other,
    }
}

pub(in crate::embedded) fn kept_hash(
    sql: &Connection,
    number: u64,
) -> rusqlite::Result<Option<B256>> {
    let hash = kept(sql, &format!("BLOCKHASH[{number}]"))?;
    Ok(hash.as_ref().and_then(quantity).map(B256::from))
}

pub(super) fn keep_hash(sql: &Connection, number: u64, hash: B256) -> Result<(), Fault> {
    keep(sql, &format!("BLOCKHASH[{number}]"), &json!(hash))
}

/// A reply that cannot be read is asked for again.
fn kept(sql: &Connection, key: &str) -> rusqlite::Result<Option<Value>> {
    let mut select = sql.prepare_cached("SELECT reply FROM history WHERE request = ?")?;
    let reply: Option<String> = select.query_row([key], |row| row.get(0)).optional()?;
    Ok(reply.and_then(|reply| serde_json::from_str(&reply).ok()))
}

fn keep(sql: &Connection, key: &str, reply: &Value) -> Result<(), Fault> {
    let mut insert = sql.prepare_cached("INSERT OR IGNORE INTO history VALUES (?, ?)")?;
    insert.execute((key, reply.to_string()))?;
    Ok(())
}
