//! Blocks: stored, found, and shown as JSON.

use alloy_consensus::{EMPTY_OMMER_ROOT_HASH, EMPTY_ROOT_HASH, Header};
use alloy_eips::eip7685::EMPTY_REQUESTS_HASH;
use alloy_primitives::{B256, Bytes, U64};
use alloy_rlp::Encodable;
use rusqlite::{Connection, OptionalExtension, Row};
use serde_json::{Value, json};

use super::database::integer;
use super::error::Fault;
use super::params::Tag;
use super::store::Store;
use super::transaction::Mined;
use crate::execution::{next_base_fee, next_randao, wall_clock};

/// The gas limit of every block of the embedded chain.
const GAS_LIMIT: u64 = 30_000_000;

/// A mined block.
pub(super) struct Block {
    pub(super) hash: B256,
    pub(super) header: Header,
}

impl Block {
    pub(super) fn find(sql: &Connection, tag: Tag) -> Result<Option<Self>, Fault> {
        let read = |row: &Row<'_>| <([u8; 32], Vec<u8>)>::try_from(row);
        let select =
            |clause: &str| sql.prepare_cached(&format!("SELECT hash, header FROM blocks {clause}"));
        let row = match tag {
            Tag::Latest => select("ORDER BY number DESC LIMIT 1")?.query_row([], read),
            Tag::Number(number) => select("WHERE number = ?")?.query_row([integer(number)], read),
            Tag::Hash(hash) => select("WHERE hash = ?")?.query_row([hash.0], read),
        };
        let Some((hash, header)) = row.optional()? else {
            return Ok(None);
        };
        let header = alloy_rlp::decode_exact(header).map_err(Fault::damaged)?;
        Ok(Some(Self {
            hash: hash.into(),
            header,
        }))
    }

    /// The block, which must exist.
    pub(super) fn get(sql: &Connection, tag: Tag) -> Result<Self, Fault> {
        if let Some(block) = Self::find(sql, tag)? {
            return Ok(block);
        }
        Err(match tag {
            Tag::Latest => Fault::damaged("it has no blocks"),
            Tag::Hash(hash) => {
                Fault::refused(format!("header not found: no block has the hash {hash}"))
            }
            Tag::Number(number) => {
                let latest = Self::get(sql, Tag::Latest)?.header.number;
                Fault::refused(format!(
                    "header not found: block {number} is past the latest block, {latest}"
                ))
            }
        })
    }

    pub(super) fn insert(sql: &Connection, header: &Header) -> Result<(), Fault> {
        sql.prepare_cached("INSERT INTO blocks VALUES (?, ?, ?)")?
            .execute((
                integer(header.number),
                header.hash_slow().0,
                alloy_rlp::encode(header),
            ))?;
        Ok(())
    }

    pub(super) fn base_fee(&self) -> u64 {
        self.header.base_fee_per_gas.unwrap_or_default()
    }

    /// A base fee of zero, which only a fork has, stays zero.
    pub(super) fn next_base_fee(&self) -> u64 {
        match self.base_fee() {
            0 => 0,
            fee => next_base_fee(fee, self.header.gas_used, self.header.gas_limit),
        }
    }

    /// The time by this chain's clock, which keeps pace with the wall's at some distance.
    pub(super) fn clock(&self) -> u64 {
        let distance = self.clock_distance().map_or(0, i64::from_be_bytes);
        wall_clock().saturating_add_signed(distance)
    }

    fn clock_distance(&self) -> Option<[u8; 8]> {
        self.header.extra_data[..].try_into().ok()
    }

    /// The header of the block that would be mined on this one now, still empty.
    pub(super) fn next(&self) -> Header {
        Header {
            parent_hash: self.hash,
            number: self.header.number.saturating_add(1),
            timestamp: self.clock().max(self.header.timestamp.saturating_add(1)),
            extra_data: self.clock_distance().map(Bytes::from).unwrap_or_default(),
            beneficiary: self.header.beneficiary,
            gas_limit: self.header.gas_limit,
            mix_hash: next_randao(self.hash),
            base_fee_per_gas: Some(self.next_base_fee()),
            ..empty_header()
        }
    }

    /// The empty block that would follow this one now, which is how a node tells its clock.
    pub(super) fn pending_json(&self, sql: Store<'_>) -> Result<Value, Fault> {
        let next = Self {
            hash: B256::ZERO,
            header: self.next(),
        };
        let mut json = next.to_json(sql, false)?;
        json["hash"] = Value::Null;
        Ok(json)
    }

    /// The answer to `eth_getBlockByNumber`, with the `whole` transaction or only its hash.
    pub(super) fn to_json(&self, sql: Store<'_>, whole: bool) -> Result<Value, Fault> {
        let header = &self.header;
        let mined = Mined::in_block(&sql, header.number)?;
        let envelopes: Vec<_> = mined.iter().map(|mined| mined.envelope.clone()).collect();
        let no_items = Vec::<u8>::new().length();
        let payload_length = header.length() + envelopes.length() + 2 * no_items;
        let size = alloy_rlp::length_of_length(payload_length) + payload_length;
        let transactions: Vec<_> = mined
            .iter()
            .map(|mined| {
                if whole {
                    mined.to_json(self)
                } else {
                    json!(mined.envelope.tx_hash())
                }
            })
            .collect();
        let mut json = header_json(sql, header);
        json["hash"] = json!(self.hash);
        json["size"] = json!(U64::from(size));
        (json["uncles"], json["withdrawals"]) = (json!([]), json!([]));
        json["transactions"] = transactions.into();
        Ok(json)
    }
}

pub(super) fn header_json(store: Store<'_>, header: &Header) -> Value {
    let mut json = json!({
        "parentHash": header.parent_hash,
        "sha3Uncles": header.ommers_hash,
        "miner": header.beneficiary,
        "stateRoot": header.state_root,
        "transactionsRoot": header.transactions_root,
        "receiptsRoot": header.receipts_root,
        "logsBloom": header.logs_bloom,
        "difficulty": header.difficulty,
        "number": U64::from(header.number),
        "gasLimit": U64::from(header.gas_limit),
        "gasUsed": U64::from(header.gas_used),
        "timestamp": U64::from(header.timestamp),
        "extraData": header.extra_data,
        "mixHash": header.mix_hash,
        "nonce": header.nonce,
        "baseFeePerGas": U64::from(header.base_fee_per_gas.unwrap_or_default()),
        "withdrawalsRoot": header.withdrawals_root,
        "blobGasUsed": header.blob_gas_used.map(U64::from),
        "excessBlobGas": header.excess_blob_gas.map(U64::from),
        "parentBeaconBlockRoot": header.parent_beacon_block_root,
        "requestsHash": header.requests_hash,
    });
    if let Some(fork) = store.fork {
        fork.pin.adapt(&mut json);
    }
    json
}

/// The extra data of a block whose clock shows `time` when the wall's shows `wall`. Its successors
/// inherit it.
pub(super) fn clock_data(time: u64, wall: u64) -> Bytes {
    time.wrapping_sub(wall).to_be_bytes().into()
}

/// An Osaka header with nothing in it. The state root stays zero, as no trie is kept.
pub(super) fn empty_header() -> Header {
    Header {
        ommers_hash: EMPTY_OMMER_ROOT_HASH,
        state_root: B256::ZERO,
        transactions_root: EMPTY_ROOT_HASH,
        receipts_root: EMPTY_ROOT_HASH,
        gas_limit: GAS_LIMIT,
        withdrawals_root: Some(EMPTY_ROOT_HASH),
        blob_gas_used: Some(0),
        excess_blob_gas: Some(0),
        parent_beacon_block_root: Some(B256::ZERO),
        requests_hash: Some(EMPTY_REQUESTS_HASH),
        ..Header::default()
    }
}
