//! Coins and tokens that move, from a simulation's transfers and the standards' events.

use std::collections::HashSet;

use abide_abi::{Params, Reading, Type};
use abide_chain::{Log, Simulation};
use abide_primitives::{Address, B256, U256};
use alloy_primitives::aliases::I512;
use alloy_primitives::{U512, b256};

use crate::{BalanceChange, net_balances};

const TRANSFER: B256 = b256!("ddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef");
const TRANSFER_SINGLE: B256 =
    b256!("c3d58168c5ae7397731d063d5bbf3d657854427343f4c083240f7aacaa2d0f62");
const TRANSFER_BATCH: B256 =
    b256!("4a39dc06d4c0dbc64b70af90fd698a233a518aa5d07e595d983b8c0526c8f7fb");
const DEPOSIT: B256 = b256!("e1fffcc4923d04b559f4d29a8bfc6cda04eb5b0d3c460751c2402c5c5cc9109c");
const WITHDRAWAL: B256 = b256!("7fcf532c15f0a6db0bd6d0e038bea71d30d808c7d98cb3bf7268a95bf5081b65");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Movement {
    token: Option<Address>,
    id: Option<U256>,
    from: Address,
    to: Address,
    amount: U256,
}

/// Returns the net changes, the sender's first. Mints and burns change only the holder's.
pub(super) fn balances(simulation: &Simulation, sender: Option<Address>) -> Vec<BalanceChange> {
    let coins = simulation.transfers.iter().map(|moved| Movement {
        token: None,
        id: None,
        from: moved.from,
        to: moved.to,
        amount: moved.value,
    });
    let mut all: Vec<Movement> = simulation
        .logs
        .iter()
        .flat_map(transfers)
        .chain(coins)
        .collect();
    let seen: HashSet<Movement> = all.iter().copied().collect();
    all.extend(
        simulation
            .logs
            .iter()
            .filter_map(|log| wrapping(log, &seen)),
    );
    let changes = all.into_iter().flat_map(
        |Movement {
             token,
             id,
             from,
             to,
             amount,
         }| {
            let amount = I512::from_raw(U512::from(amount));
            [(from, -amount), (to, amount)].map(|(account, change)| BalanceChange {
                account,
                token,
                id,
                change,
            })
        },
    );
    net_balances(
        changes.filter(|change| change.token.is_none() || !change.account.is_zero()),
        sender,
    )
}

/// The transfers of ERC-20, ERC-721 and ERC-1155 in a log.
fn transfers(log: &Log) -> Vec<Movement> {
    let movement = |from: &B256, to: &B256, id, amount| Movement {
        token: Some(log.address),
        id,
        from: Address::from_word(*from),
        to: Address::from_word(*to),
        amount,
    };
    let number = |word: &[u8; 32]| U256::from_be_bytes(*word);
    match (&log.topics[..], log.data.as_chunks::<32>().0) {
        ([TRANSFER, from, to], [amount]) => vec![movement(from, to, None, number(amount))],
        ([TRANSFER, from, to, id], []) => vec![movement(from, to, Some(number(id)), U256::ONE)],
        ([TRANSFER_SINGLE, _, from, to], [id, amount]) => {
            vec![movement(from, to, Some(number(id)), number(amount))]
        }
        ([TRANSFER_BATCH, _, from, to], _) => {
            let list = || Type::Array(Box::new(Type::Uint(256)));
            let lists = Params::from_iter([list(), list()])
                .decode(&log.data, Reading::Lenient)
                .unwrap_or_default();
            let numbers = |index: usize| {
                let items = lists
                    .get(index)
                    .and_then(|list| list.as_slice())
                    .unwrap_or_default();
                items.iter().filter_map(|item| item.as_uint())
            };
            numbers(0)
                .zip(numbers(1))
                .map(|(id, amount)| movement(from, to, Some(id), amount))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// WETH's deposit or withdrawal, which mints or burns with no `Transfer`. Other contracts have
/// events of these names, so the same coins must have moved, and no `Transfer` say so already.
fn wrapping(log: &Log, seen: &HashSet<Movement>) -> Option<Movement> {
    let ([topic, holder], Ok(amount)) = (&log.topics[..], B256::try_from(&log.data[..])) else {
        return None;
    };
    let holder = Address::from_word(*holder);
    let (coins, tokens) = match *topic {
        DEPOSIT => ((holder, log.address), (Address::ZERO, holder)),
        WITHDRAWAL => ((log.address, holder), (holder, Address::ZERO)),
        _ => return None,
    };
    let movement = |token, (from, to)| Movement {
        token,
        id: None,
        from,
        to,
        amount: amount.into(),
    };
    let minted = movement(Some(log.address), tokens);
    (seen.contains(&movement(None, coins)) && !seen.contains(&minted)).then_some(minted)
}

/// Returns whether `token` logged a transfer. One that did not, and does not answer as a token,
/// only took a deposit.
pub(super) fn has_transfer(events: &[crate::Event], token: Address) -> bool {
    let is_transfer = |topic: &B256| [TRANSFER, TRANSFER_SINGLE, TRANSFER_BATCH].contains(topic);
    events
        .iter()
        .any(|event| event.address == token && event.topics.first().is_some_and(is_transfer))
}
