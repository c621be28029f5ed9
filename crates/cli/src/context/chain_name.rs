//! What a chain and its coin are called.

use abide_chain::KnownChain;
use abide_primitives::U256;
use abide_primitives::units::{self, Unit};

use crate::{Context, Result};

/// The chosen chain in words, with its id: `Sepolia (11155111)`.
pub(crate) fn chain_name(context: &Context) -> Result<String> {
    let (network, id) = (context.network()?, context.provider()?.chain_id()?);
    if network.is_local() {
        return Ok(format!("the local embedded chain ({id})"));
    }
    let copy = if network.is_fork() {
        "a local fork of "
    } else {
        ""
    };
    Ok(match network.name() {
        Some(name) => format!("{copy}{name}, {}", name_of(id)),
        None => format!("{copy}{}", name_of(id)),
    })
}

/// A chain's name and id. The name comes from the id, so no setting can make mainnet look like a
/// test network.
pub(crate) fn name_of(id: u64) -> String {
    match KnownChain::from_id(id) {
        Some(chain) => format!("{chain} ({id})"),
        None => format!("chain {id}"),
    }
}

/// An exact amount of a chain's coin: `0.5 ETH`. Where the coin is unknown, the unit is `ether`.
pub(crate) fn coins(wei: U256, chain_id: u64) -> String {
    let number = units::format(wei, Unit::ETHER);
    let number = number.strip_suffix(".0").unwrap_or(&number);
    format!("{number} {}", coin_name(chain_id))
}

/// The symbol of a chain's coin, or `ether` where that is unknown.
pub(crate) fn coin_name(chain_id: u64) -> &'static str {
    let coin = KnownChain::from_id(chain_id).and_then(KnownChain::coin);
    coin.unwrap_or("ether")
}

/// A bound on a fee, rounded up to three figures so that it stays a bound.
pub(crate) fn rounded_up(wei: U256) -> U256 {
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
