//! The block that a simulation reads, and the block after it that it runs in.

use alloy_primitives::{B256, U64, U256};
use revm::context::BlockEnv;
use serde_json::{Value, json};

use super::remote::{Node, quantity};
use super::{GAS_LIMIT, SimulationError};
use crate::BlockId;
use crate::execution::{Environment, next_base_fee, next_randao, next_timestamp};

/// The block whose state is read, and the environment of its successor.
pub(super) struct Pin {
    pub(super) number: u64,
    pub(super) hash: Option<B256>,
    pub(super) environment: Environment,
}

impl Pin {
    pub(super) fn read(
        node: &mut Node<'_>,
        chain_id: u64,
        id: BlockId,
    ) -> Result<Self, SimulationError> {
        let (method, name) = match id {
            // Pending state changes from one request to the next, so it cannot be pinned.
            BlockId::Pending => (BY_NUMBER, BlockId::Latest.to_json()),
            BlockId::Hash(hash) => ("eth_getBlockByHash", json!(hash)),
            _ => (BY_NUMBER, id.to_json()),
        };
        let bad = |problem: String| SimulationError::reply(method, problem);
        let parent = Header(node.request(method, json!([name, false]))?);
        if parent.0.is_null() {
            return Err(bad(format!("there is no block {name}")));
        }
        let number = parent
            .small("number")
            .ok_or_else(|| bad("it has no block number".into()))?;
        let time = parent
            .small("timestamp")
            .ok_or_else(|| bad("it has no timestamp".into()))?;
        let hash = parent.word("hash");

        let mut block = parent.environment();
        block.timestamp = U256::from(next_timestamp(time));
        block.basefee = next_base_fee(
            block.basefee,
            parent.small("gasUsed").unwrap_or_default(),
            block.gas_limit,
        );
        block.prevrandao = Some(next_randao(hash.unwrap_or_default()));

        if name != "latest" {
            // The successor of an old block is known, and the present would be the wrong time.
            let next = Header(node.request(
                BY_NUMBER,
                json!([U64::from(number.saturating_add(1)), false]),
            )?);
            if matches!(id, BlockId::Hash(_)) {
                check_canonical(node, number, hash)?;
            }
            if next.small("timestamp").is_some() {
                block = next.environment();
            }
        }
        block.number = U256::from(number) + U256::ONE;
        Ok(Self {
            number,
            hash,
            environment: Environment { chain_id, block },
        })
    }
}

const BY_NUMBER: &str = "eth_getBlockByNumber";

/// State is read by block number, which every node takes, so that must name the same block.
fn check_canonical(
    node: &mut Node<'_>,
    number: u64,
    hash: Option<B256>,
) -> Result<(), SimulationError> {
    if Some(node.block_hash(number)?) == hash {
        return Ok(());
    }
    let problem = format!("another block {number} has replaced the one asked for");
    Err(SimulationError::reply(BY_NUMBER, problem))
}

/// A block of any chain. Chains leave out or bend most of Ethereum's fields.
struct Header(Value);

impl Header {
    fn small(&self, field: &str) -> Option<u64> {
        quantity(self.0.get(field)?).map(|number| number.saturating_to())
    }

    fn word(&self, field: &str) -> Option<B256> {
        quantity(self.0.get(field)?).map(B256::from)
    }

    fn environment(&self) -> BlockEnv {
        let miner = self
            .0
            .get("miner")
            .and_then(Value::as_str)
            .and_then(|miner| miner.parse().ok());
        BlockEnv {
            beneficiary: miner.unwrap_or_default(),
            timestamp: U256::from(self.small("timestamp").unwrap_or_default()),
            gas_limit: self
                .small("gasLimit")
                .filter(|&limit| limit > 0)
                .unwrap_or(GAS_LIMIT),
            basefee: self.small("baseFeePerGas").unwrap_or_default(),
            prevrandao: Some(self.word("mixHash").unwrap_or_default()),
            ..BlockEnv::default()
        }
    }
}
