//! The JSON-RPC methods.

use abide_wallet::DEV_ADDRESSES;
use alloy_primitives::{Address, B256, Bytes, U64, U128, U256};
use rusqlite::Connection;
use serde_json::{Value, json};

use super::block::Block;
use super::draft::Draft;
use super::error::Fault;
use super::logs::Filter;
use super::params::{Params, Tag};
use super::state::Snapshot;
use super::store::Store;
use super::transaction::Mined;
use super::{call, fees, mining};
use crate::RpcError;

pub(super) fn is_write(method: &str) -> bool {
    matches!(method, "eth_sendRawTransaction" | "eth_sendTransaction")
}

pub(super) fn answer(store: Store<'_>, method: &str, params: Value) -> Result<Value, Fault> {
    let params = &Params::new(params)?;
    Ok(match method {
        "eth_chainId" => json!(U64::from(store.chain_id())),
        "net_version" => json!(store.chain_id().to_string()),
        "web3_clientVersion" => json!(concat!("abide/v", env!("CARGO_PKG_VERSION"))),
        "eth_accounts" if store.fork.is_some() => json!([]),
        "eth_accounts" => json!(DEV_ADDRESSES),
        "eth_maxPriorityFeePerGas" => json!(U128::from(store.tip())),
        "eth_sendRawTransaction" => {
            let (envelope, sender) = mining::decode(&params.required::<Bytes>(0)?)?;
            json!(mining::mine(store, envelope, sender)?)
        }
        "eth_sendTransaction" => {
            // The nonce is read under the write lock, so equal sends at once are separate payments.
            let (envelope, sender) = params.required::<Draft>(0)?.sign(store)?;
            json!(mining::mine(store, envelope, sender)?)
        }
        _ if store.fork.is_some() && method.contains("_sign") => {
            let message = "nothing is signed for a fork, since the signature would be good on the chain itself";
            return Err(Fault::Refused(RpcError::new(-32004, message)));
        }
        _ => read(store, method, params)?,
    })
}

fn read(store: Store<'_>, method: &str, params: &Params) -> Result<Value, Fault> {
    let sql = &*store;
    let tag = |index| params.optional::<Tag>(index).map(Option::unwrap_or_default);
    let state =
        |index| Block::get(sql, tag(index)?).map(|block| Snapshot::new(store, block.header.number));
    let address = || params.required::<Address>(0);

    Ok(match method {
        "eth_blockNumber" => json!(U64::from(Block::get(sql, Tag::Latest)?.header.number)),
        "eth_gasPrice" => json!(U128::from(fees::gas_price(
            store,
            &Block::get(sql, Tag::Latest)?
        ))),
        "eth_feeHistory" => {
            let percentiles: Vec<f64> = params.optional(2)?.unwrap_or_default();
            fees::history(
                store,
                params.required::<U64>(0)?.to(),
                params.required(1)?,
                &percentiles,
            )?
        }
        "eth_getBlockByNumber" if params.required::<Value>(0)? == "pending" => {
            Block::get(sql, Tag::Latest)?.pending_json(store)?
        }
        "eth_getBlockByNumber" => block(store, params.required(0)?, params)?,
        "eth_getBlockByHash" => block(store, Tag::Hash(params.required(0)?), params)?,
        "eth_getBalance" => json!(state(1)?.account(address()?)?.balance),
        "eth_getTransactionCount" => json!(U64::from(state(1)?.account(address()?)?.nonce)),
        "eth_getCode" => {
            let state = state(1)?;
            json!(state.code_of(address()?)?)
        }
        "eth_getStorageAt" => json!(B256::from(
            state(2)?.slot(address()?, params.required::<U256>(1)?)?
        )),
        "eth_call" => {
            params.at_most(2)?;
            json!(call::call(store, &params.required(0)?, tag(1)?)?)
        }
        "eth_estimateGas" => {
            params.at_most(2)?;
            json!(U64::from(call::estimate(
                store,
                &params.required(0)?,
                tag(1)?
            )?))
        }
        "eth_getTransactionByHash" => match mined(sql, params)? {
            Some((mined, block)) => mined.to_json(&block),
            None => Value::Null,
        },
        "eth_getTransactionReceipt" => match mined(sql, params)? {
            Some((mined, block)) => mined.receipt(sql, &block)?,
            None => Value::Null,
        },
        "eth_getLogs" => params.required::<Filter>(0)?.logs(sql)?,
        _ => {
            let message = format!("the method {method} does not exist/is not available");
            return Err(Fault::Refused(RpcError::new(-32601, message)));
        }
    })
}

fn block(store: Store<'_>, tag: Tag, params: &Params) -> Result<Value, Fault> {
    let whole = params.optional(1)?.unwrap_or_default();
    Block::find(&store, tag)?.map_or(Ok(Value::Null), |block| block.to_json(store, whole))
}

fn mined(sql: &Connection, params: &Params) -> Result<Option<(Mined, Block)>, Fault> {
    let Some(mined) = Mined::with_hash(sql, params.required(0)?)? else {
        return Ok(None);
    };
    let block = Block::get(sql, Tag::Number(mined.block))?;
    Ok(Some((mined, block)))
}
