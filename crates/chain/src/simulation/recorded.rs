//! What a receipt says of a transaction, to check a replay against.

use alloy_primitives::{Address, B256, address};
use serde_json::Value;

use super::Simulation;
use crate::Log;
use crate::execution::quantity;
use crate::execution::remote::{self, bytes};

/// Polygon's nodes log every fee and payment as if this contract had.
const POLYGON_COIN: Address = address!("0x0000000000000000000000000000000000001010");

pub(super) struct Recorded {
    /// Receipts from before Byzantium do not say.
    success: Option<bool>,
    gas_used: Option<u64>,
    logs: Vec<Log>,
    /// The contract whose logs no EVM emits.
    ignored: Option<Address>,
}

impl Recorded {
    pub(super) fn new(receipt: &Value, chain_id: u64) -> Self {
        let number = |field| quantity(&receipt[field]);
        // Arbitrum counts the price of its data on Ethereum as gas.
        let data_gas = number("gasUsedForL1").unwrap_or_default();
        let logs = receipt["logs"].as_array().into_iter().flatten();
        let is_polygon = alloy_chains::Chain::from_id(chain_id).is_polygon();
        Self {
            success: number("status")
                .map(|status| !status.is_zero())
                .or(receipt["status"].as_bool()),
            gas_used: number("gasUsed").map(|gas| gas.saturating_sub(data_gas).saturating_to()),
            logs: logs.map(log).collect(),
            ignored: is_polygon.then_some(POLYGON_COIN),
        }
    }

    pub(super) fn differences(&self, replay: &Simulation) -> Vec<String> {
        let mut differences = Vec::new();
        match self.success {
            Some(true) if !replay.success => {
                differences.push("it succeeded on the chain, but fails in the replay".into());
            }
            Some(false) if replay.success => {
                differences.push("it failed on the chain, but succeeds in the replay".into());
            }
            _ => {}
        }
        if let Some(gas) = self.gas_used.filter(|&gas| gas != replay.gas_used) {
            let own = replay.gas_used;
            differences.push(format!(
                "it used {gas} gas on the chain, but {own} in the replay"
            ));
        }
        let [recorded, own] = [&self.logs, &replay.logs].map(|logs| {
            let counted = logs.iter().filter(|log| Some(log.address) != self.ignored);
            counted.collect::<Vec<_>>()
        });
        if recorded.len() != own.len() {
            let (recorded, own) = (recorded.len(), own.len());
            differences.push(format!(
                "its logs number {recorded} on the chain, but {own} in the replay"
            ));
        } else if let Some(index) = recorded.iter().zip(own).position(|(&a, b)| a != b) {
            differences.push(format!("its log {} is another in the replay", index + 1));
        }
        differences
    }
}

fn log(json: &Value) -> Log {
    let topics = json["topics"].as_array().into_iter().flatten();
    Log::new(
        remote::address(&json["address"]).unwrap_or_default(),
        topics.filter_map(quantity).map(B256::from).collect(),
        bytes(&json["data"]).unwrap_or_default(),
    )
}
