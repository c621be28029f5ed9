//! Mined transactions and their receipts.

use alloy_consensus::{Transaction, TxEnvelope};
use alloy_eips::eip7702::SignedAuthorization;
use alloy_eips::{Decodable2718, Encodable2718, Typed2718};
use alloy_primitives::{Address, B256, U64, U128};
use rusqlite::{Connection, OptionalExtension, ToSql};
use serde_json::{Value, json};

use super::block::Block;
use super::database::integer;
use super::error::Fault;
use super::logs::Filter;

/// The one transaction of a block.
pub(super) struct Mined {
    pub(super) block: u64,
    pub(super) sender: Address,
    pub(super) success: bool,
    pub(super) envelope: TxEnvelope,
}

impl Mined {
    pub(super) fn with_hash(sql: &Connection, hash: B256) -> Result<Option<Self>, Fault> {
        Self::find(sql, "hash", &hash.0)
    }

    pub(super) fn in_block(sql: &Connection, number: u64) -> Result<Option<Self>, Fault> {
        Self::find(sql, "block", &integer(number))
    }

    fn find(sql: &Connection, column: &str, key: &dyn ToSql) -> Result<Option<Self>, Fault> {
        let select =
            format!("SELECT block, sender, success, envelope FROM transactions WHERE {column} = ?");
        let row: Option<(i64, [u8; 20], bool, Vec<u8>)> = sql
            .prepare_cached(&select)?
            .query_row([key], |row| row.try_into())
            .optional()?;
        row.map(|(block, sender, success, envelope)| {
            Ok(Self {
                block: block.cast_unsigned(),
                sender: sender.into(),
                success,
                envelope: TxEnvelope::decode_2718_exact(&envelope).map_err(Fault::damaged)?,
            })
        })
        .transpose()
    }

    pub(super) fn insert(&self, sql: &Connection) -> Result<(), Fault> {
        sql.prepare_cached("INSERT INTO transactions VALUES (?, ?, ?, ?, ?)")?
            .execute((
                integer(self.block),
                self.envelope.tx_hash().0,
                self.sender.as_slice(),
                self.success,
                self.envelope.encoded_2718(),
            ))?;
        Ok(())
    }

    /// The answer to `eth_getTransactionByHash`.
    pub(super) fn to_json(&self, block: &Block) -> Value {
        let envelope = &self.envelope;
        let signature = envelope.signature();
        let v = if envelope.is_legacy() {
            alloy_consensus::transaction::to_eip155_value(signature.v(), envelope.chain_id())
        } else {
            signature.v().into()
        };
        let mut json = json!({
            "hash": envelope.tx_hash(),
            "type": U64::from(envelope.ty()),
            "blockHash": block.hash,
            "blockNumber": U64::from(self.block),
            "transactionIndex": "0x0",
            "from": self.sender,
            "to": envelope.to(),
            "nonce": U64::from(envelope.nonce()),
            "value": envelope.value(),
            "input": envelope.input(),
            "gas": U64::from(envelope.gas_limit()),
            "gasPrice": self.price(block),
            "v": U128::from(v),
            "r": signature.r(),
            "s": signature.s(),
        });
        if let Some(chain_id) = envelope.chain_id() {
            json["chainId"] = json!(U64::from(chain_id));
        }
        if let Some(list) = envelope.access_list() {
            json["yParity"] = json!(U128::from(v));
            json["accessList"] = list
                .iter()
                .map(|item| json!({ "address": item.address, "storageKeys": item.storage_keys }))
                .collect();
        }
        if let Some(tip) = envelope.max_priority_fee_per_gas() {
            json["maxFeePerGas"] = json!(U128::from(envelope.max_fee_per_gas()));
            json["maxPriorityFeePerGas"] = json!(U128::from(tip));
        }
        if let Some(list) = envelope.authorization_list() {
            json["authorizationList"] = list.iter().map(authorization_json).collect();
        }
        json
    }

    /// The answer to `eth_getTransactionReceipt`.
    pub(super) fn receipt(&self, sql: &Connection, block: &Block) -> Result<Value, Fault> {
        let envelope = &self.envelope;
        // Nodes name the address even if the creation failed.
        let created = envelope
            .is_create()
            .then(|| self.sender.create(envelope.nonce()));
        Ok(json!({
            "transactionHash": envelope.tx_hash(),
            "type": U64::from(envelope.ty()),
            "status": U64::from(self.success),
            "blockHash": block.hash,
            "blockNumber": U64::from(self.block),
            "transactionIndex": "0x0",
            "from": self.sender,
            "to": envelope.to(),
            "contractAddress": created,
            "gasUsed": U64::from(block.header.gas_used),
            "cumulativeGasUsed": U64::from(block.header.gas_used),
            "effectiveGasPrice": self.price(block),
            "logs": Filter::default().logs_between(sql, self.block, self.block)?,
            "logsBloom": block.header.logs_bloom,
        }))
    }

    /// What it paid for each unit of gas.
    pub(super) fn price(&self, block: &Block) -> U128 {
        U128::from(self.envelope.effective_gas_price(Some(block.base_fee())))
    }
}

fn authorization_json(authorization: &SignedAuthorization) -> Value {
    json!({
        "chainId": authorization.chain_id,
        "address": authorization.address,
        "nonce": U64::from(authorization.nonce),
        "yParity": U64::from(authorization.y_parity()),
        "r": authorization.r(),
        "s": authorization.s(),
    })
}
