//! The block that a fork branches from.

use alloy_consensus::Header as LocalHeader;
use alloy_primitives::B256;
use rusqlite::Connection;
use serde_json::Value;

use crate::embedded::block::{Block, clock_data, empty_header};
use crate::embedded::error::Fault;
use crate::execution::{Header, next_randao, wall_clock};
use crate::{BlockId, ChainError, Provider, RpcRequest};

/// The fields of a header that tell a chain's rules. A fork's blocks have those that its parent's do.
const FORK_FIELDS: [&str; 4] = [
    "withdrawalsRoot",
    "excessBlobGas",
    "blobGasUsed",
    "requestsHash",
];
/// Those that a fork's blocks take from the pinned one as they are.
const INHERITED_FIELDS: [&str; 4] = [
    "difficulty",
    "l1BlockNumber",
    "blockAccessListHash",
    "slotNumber",
];

#[derive(Debug)]
pub(in crate::embedded) struct Pin {
    pub(in crate::embedded) chain_id: u64,
    pub(in crate::embedded) number: u64,
    pub(super) hash: B256,
    header: Header,
}

impl Pin {
    /// Asks the parent for `block`, and for the time at which the fork's clock starts.
    pub(super) fn choose(parent: &Provider, block: BlockId) -> Result<(Self, u64), ChainError> {
        let is_head = matches!(block, BlockId::Latest | BlockId::Pending);
        let block = if is_head { BlockId::Latest } else { block };
        let (node, request) = (parent.read_ahead(), RpcRequest::block(block));
        node.prefetch([request.clone()]);
        node.prefetch(is_head.then(|| RpcRequest::block(BlockId::Pending)));
        let chain_id = node.chain_id()?;
        let mut header = node.request(&request.method, request.params)?;
        if let Some(fields) = header.as_object_mut() {
            fields.remove("transactions");
        }
        let pin = Self::new(chain_id, header).ok_or_else(|| {
            ChainError::reply(
                &request.method,
                format!("there is no block {block} to fork from"),
            )
        })?;
        let time = match is_head {
            true => node.next_timestamp()?,
            false => 0,
        };
        let time = time.max(pin.header.timestamp().saturating_add(1));
        Ok((pin, time))
    }

    fn new(chain_id: u64, header: Value) -> Option<Self> {
        let header = Header(header);
        Some(Self {
            chain_id,
            // SQLite's integers are signed, and later blocks must fit them too.
            number: header.small("number").filter(|&number| number < 1 << 62)?,
            hash: header.word("hash")?,
            header,
        })
    }

    pub(super) fn load(sql: &Connection) -> Result<Self, Fault> {
        let (chain_id, header): (i64, String) =
            sql.query_row("SELECT chain_id, header FROM pin", [], |row| row.try_into())?;
        let header = serde_json::from_str(&header).map_err(Fault::damaged)?;
        Self::new(chain_id.cast_unsigned(), header)
            .ok_or_else(|| Fault::damaged("its pinned block has no number or hash"))
    }

    /// Writes the pin into new tables, with the fork's first block, which is empty.
    pub(super) fn save(&self, sql: &Connection, time: u64) -> Result<(), Fault> {
        sql.execute_batch(include_str!("schema.sql"))?;
        let row = (self.chain_id.cast_signed(), self.header.0.to_string());
        sql.execute("INSERT INTO pin VALUES (?, ?)", row)?;
        let pinned = self.header.environment(self.chain_id).block;
        let first = LocalHeader {
            parent_hash: self.hash,
            number: self.number + 1,
            timestamp: time,
            extra_data: clock_data(time, wall_clock()),
            beneficiary: pinned.beneficiary,
            gas_limit: pinned.gas_limit,
            mix_hash: next_randao(self.hash),
            base_fee_per_gas: Some(0),
            ..empty_header()
        };
        Block::insert(sql, &first)
    }

    /// Makes a header of the fork's look like one of its parent's, so that it has the same rules.
    pub(in crate::embedded) fn adapt(&self, header: &mut Value) {
        let Some(fields) = header.as_object_mut() else {
            return;
        };
        // No beacon chain stands behind a fork.
        fields.remove("parentBeaconBlockRoot");
        fields.retain(|name, _| !FORK_FIELDS.contains(&name.as_str()) || self.header.has(name));
        let inherited = INHERITED_FIELDS
            .into_iter()
            .filter(|name| self.header.has(name));
        fields.extend(inherited.map(|name| (name.to_owned(), self.header.0[name].clone())));
    }
}
