//! What a chain and its coin are called.

use abide_primitives::U256;
use abide_primitives::units::{self, Unit};

use crate::{Context, Result};

/// Chain id, name and coin. A name here comes from the id, so no setting can make mainnet look
/// like a test network.
const CHAINS: [(u64, &str, &str); 22] = [
    (1, "Ethereum mainnet", "ETH"),
    (10, "OP Mainnet", "ETH"),
    (56, "BNB Smart Chain", "BNB"),
    (100, "Gnosis", "xDAI"),
    (130, "Unichain", "ETH"),
    (137, "Polygon", "POL"),
    (324, "ZKsync Era", "ETH"),
    (1337, "development chain", "ETH"),
    (5000, "Mantle", "MNT"),
    (8453, "Base", "ETH"),
    (31337, "development chain", "ETH"),
    (42161, "Arbitrum One", "ETH"),
    (42220, "Celo", "CELO"),
    (43114, "Avalanche C-Chain", "AVAX"),
    (59144, "Linea", "ETH"),
    (80002, "Polygon Amoy", "POL"),
    (84532, "Base Sepolia", "ETH"),
    (421614, "Arbitrum Sepolia", "ETH"),
    (534352, "Scroll", "ETH"),
    (560048, "Hoodi", "ETH"),
    (11155111, "Sepolia", "ETH"),
    (11155420, "OP Sepolia", "ETH"),
];

/// The chosen chain in words, with its id: `Sepolia (11155111)`.
pub(crate) fn chain_name(context: &Context) -> Result<String> {
    let (network, id) = (context.network()?, context.provider()?.chain_id()?);
    if network.is_local() {
        return Ok(format!("the local embedded chain ({id})"));
    }
    Ok(match network.name() {
        Some(name) => format!("{name}, {}", name_of(id)),
        None => name_of(id),
    })
}

pub(crate) fn name_of(id: u64) -> String {
    match CHAINS.iter().find(|chain| chain.0 == id) {
        Some((_, name, _)) => format!("{name} ({id})"),
        None => format!("chain {id}"),
    }
}

/// A chain's name as a network's in `abide.toml`: `mainnet`, `base-sepolia`, `chain-7`.
pub(crate) fn short_name(id: u64) -> String {
    let name = CHAINS
        .iter()
        .find(|chain| chain.0 == id)
        .map_or(format!("chain {id}"), |chain| chain.1.to_lowercase());
    name.trim_start_matches("ethereum ").replace(' ', "-")
}

/// An exact amount of a chain's coin: `0.5 ETH`. Where the coin is unknown, the unit is `ether`.
pub(crate) fn coins(wei: U256, chain_id: u64) -> String {
    let coin = CHAINS.iter().find(|chain| chain.0 == chain_id);
    let number = units::format(wei, Unit::ETHER);
    let number = number.strip_suffix(".0").unwrap_or(&number);
    format!("{number} {}", coin.map_or("ether", |chain| chain.2))
}

/// A bound on a fee, rounded up to three figures so that it stays a bound.
pub(super) fn rounded_up(wei: U256) -> U256 {
    let mut step = U256::ONE;
    while wei / step >= U256::from(1000) {
        step *= U256::from(10);
    }
    wei.div_ceil(step).saturating_mul(step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fee_is_never_rounded_down() {
        for (wei, expected) in [
            (0, 0),
            (999, 999),
            (1000, 1000),
            (103_001, 104_000),
            (9991, 10_000),
        ] {
            assert_eq!(rounded_up(U256::from(wei)), U256::from(expected));
        }
        assert_eq!(rounded_up(U256::MAX), U256::MAX);
    }
}
