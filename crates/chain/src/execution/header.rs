//! A node's blocks, and what a transaction sees of them.

use alloy_eips::eip4844::fake_exponential;
use alloy_primitives::{Address, B256, U256};
use revm::context::BlockEnv;
use revm::context_interface::block::BlobExcessGasAndPrice;
use revm::primitives::hardfork::SpecId;
use serde_json::Value;

use super::{Environment, hard_fork, next_base_fee, next_randao, wall_clock};

/// The gas limit of a block that names none.
const DEFAULT_GAS_LIMIT: u64 = 100_000_000;
/// A head that is older than this many seconds shows that the chain's clock may not be the wall's.
const FRESH: u64 = 300;

/// A block of any chain, as JSON. Chains leave out or bend most of Ethereum's fields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header(pub(crate) Value);

impl Header {
    pub(crate) fn has(&self, field: &str) -> bool {
        !self.0[field].is_null()
    }

    pub(crate) fn small(&self, field: &str) -> Option<u64> {
        quantity(&self.0[field]).map(|number| number.saturating_to())
    }

    pub(crate) fn word(&self, field: &str) -> Option<B256> {
        quantity(&self.0[field]).map(B256::from)
    }

    pub(crate) fn number(&self) -> u64 {
        self.small("number").unwrap_or_default()
    }

    pub(crate) fn timestamp(&self) -> u64 {
        self.small("timestamp").unwrap_or_default()
    }

    /// What a transaction in this block sees.
    pub(crate) fn environment(&self, chain_id: u64) -> Environment {
        let fork = hard_fork::of(chain_id, self);
        let excess_blob_gas = self.small("excessBlobGas").unwrap_or_default();
        let fraction = hard_fork::blob_update_fraction(fork, self.timestamp());
        let difficulty = self.word("difficulty").unwrap_or_default();
        // Arbitrum's `block.number` is that of the chain that it settles on.
        let settlement_block = self.small("l1BlockNumber");
        // Polygon, BNB Chain and Arbitrum still answer `PREVRANDAO` with a difficulty.
        let randao = match self.word("mixHash") {
            Some(randao) if difficulty.is_zero() => randao,
            _ => difficulty,
        };
        let miner = self.0["miner"].as_str().and_then(|text| text.parse().ok());
        let gas_limit = self.small("gasLimit").filter(|&limit| limit > 0);
        Environment {
            chain_id,
            fork,
            arbitrum_block: settlement_block.map(|_| self.number()),
            block: BlockEnv {
                number: U256::from(settlement_block.unwrap_or(self.number())),
                beneficiary: miner.unwrap_or(Address::ZERO),
                timestamp: U256::from(self.timestamp()),
                gas_limit: gas_limit.unwrap_or(DEFAULT_GAS_LIMIT),
                basefee: self.small("baseFeePerGas").unwrap_or_default(),
                difficulty: difficulty.into(),
                prevrandao: Some(randao),
                blob_excess_gas_and_price: Some(BlobExcessGasAndPrice {
                    excess_blob_gas,
                    blob_gasprice: fake_exponential(1, excess_blob_gas.into(), fraction),
                }),
                slot_num: self.small("slotNumber").unwrap_or_default(),
            },
        }
    }

    /// What a transaction would see in the block after this one, which is the chain's head.
    pub(crate) fn next_environment(&self, chain_id: u64, pending: &Self) -> Environment {
        let mut next = self.environment(chain_id);
        match &mut next.arbitrum_block {
            Some(number) => *number = number.saturating_add(1),
            None => next.block.number += U256::ONE,
        }
        let block = &mut next.block;
        block.timestamp = U256::from(self.next_timestamp(pending));
        block.slot_num = block.slot_num.saturating_add(1);
        let gas_used = self.small("gasUsed").unwrap_or_default();
        block.basefee = pending
            .small("baseFeePerGas")
            .filter(|_| pending.follows(self))
            .unwrap_or_else(|| next_base_fee(block.basefee, gas_used, block.gas_limit));
        if block.difficulty.is_zero() && next.fork >= SpecId::MERGE {
            block.prevrandao = Some(next_randao(self.word("hash").unwrap_or_default()));
        }
        next
    }

    /// The time of the block after this one, by the chain's clock. A development node may be days
    /// ahead of the wall's or years behind it, which only its pending block tells.
    pub(crate) fn next_timestamp(&self, pending: &Self) -> u64 {
        let (time, now) = (self.timestamp(), wall_clock());
        if pending.follows(self) {
            pending.timestamp()
        } else if now > time && now - time <= FRESH {
            now
        } else {
            time.saturating_add(1)
        }
    }

    /// Whether this is a block after `head`. Many nodes give the head again as their pending block.
    fn follows(&self, head: &Self) -> bool {
        let is_later = self.small("number").is_none_or(|own| own > head.number());
        is_later
            && self
                .small("timestamp")
                .is_some_and(|own| own >= head.timestamp())
    }
}

/// A number as nodes write it: in hex, with or without leading zeros, or rarely as a JSON number.
pub(crate) fn quantity(value: &Value) -> Option<U256> {
    if let Some(number) = value.as_u64() {
        return Some(U256::from(number));
    }
    let digits = value.as_str()?.strip_prefix("0x")?;
    U256::from_str_radix(digits, 16)
        .ok()
        .filter(|_| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
}
