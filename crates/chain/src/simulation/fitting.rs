//! What a node does not tell about a block's rules and state, and so its receipt has to.

use std::collections::BTreeSet;

use alloy_primitives::Address;
use revm::primitives::hardfork::SpecId;
use revm::state::AccountInfo;

use super::{Replay, SimulationError, Simulator};
use crate::execution::{CANDIDATES, FrameKind, INVALID_OPCODE};

/// The most replays that are tried with different empty accounts.
const MAX_TRIES: usize = 32;

/// Replays on `start`, and if that departs from the receipt, on what else `start` may have been.
pub(super) fn fit(
    start: &Simulator,
    replay: impl Fn(Simulator) -> Result<Replay, SimulationError>,
) -> Result<Replay, SimulationError> {
    let first = replay(start.clone());
    let others = match &first {
        Ok(first) if first.differences.is_empty() || !first.simulation.doubts.is_empty() => {
            Vec::new()
        }
        Ok(first) if start.environment.fork < SpecId::SPURIOUS_DRAGON => {
            with_empty_accounts(start, first)?
        }
        Ok(_) | Err(SimulationError::Invalid(_)) => under_other_forks(start),
        Err(_) => Vec::new(),
    };
    let mut replays = others.into_iter().map(replay);
    replays
        .find(|other| other.as_ref().is_ok_and(fits))
        .unwrap_or(first)
}

fn fits(replay: &Replay) -> bool {
    // Code that is too new for a fork uses up all its gas there, as any failure on the chain may have.
    let mut frames = replay.simulation.trace.walk();
    replay.differences.is_empty()
        && !frames.any(|(_, frame)| frame.halt.as_deref() == Some(INVALID_OPCODE))
}

/// Only Ethereum's own headers tell their hard fork for sure.
fn under_other_forks(start: &Simulator) -> Vec<Simulator> {
    if alloy_chains::Chain::from_id(start.chain_id()).is_ethereum() {
        return Vec::new();
    }
    let forks = CANDIDATES
        .into_iter()
        .filter(|&fork| fork != start.environment.fork);
    let under = |fork| {
        let mut other = start.clone();
        other.environment.fork = fork;
        other
    };
    forks.map(under).collect()
}

/// Before EIP-161 an account could exist and be empty, and a call to it then cost 25,000 gas less.
/// No request tells it from one that does not exist. The receipt shows only how many did, so they
/// are tried in the order of their addresses, which puts the precompiles first.
fn with_empty_accounts(
    start: &Simulator,
    first: &Replay,
) -> Result<Vec<Simulator>, SimulationError> {
    let frames = first.simulation.trace.walk().map(|(_, frame)| frame);
    let calls =
        frames.filter(|frame| matches!(frame.kind, FrameKind::Call | FrameKind::SelfDestruct));
    let called: BTreeSet<Address> = calls.filter_map(|frame| frame.to).collect();
    let empty = start.after().read(|state| {
        let mut empty = Vec::new();
        for &address in &called {
            empty.extend(state.account(address)?.is_empty().then_some(address));
        }
        Ok(empty)
    })?;
    let with_first = |count: usize| {
        let mut other = start.clone();
        let existing = empty[..count]
            .iter()
            .map(|&address| (address, Some(AccountInfo::default())));
        other.earlier.accounts.extend(existing);
        other
    };
    let counts = (1..empty.len()).take(MAX_TRIES - 1).chain([empty.len()]);
    Ok(counts.filter(|&count| count > 0).map(with_first).collect())
}
