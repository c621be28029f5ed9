//! What a simulation costs a node that is far away.

use abide_chain::{BlockId, SimulationError, Transport};
use alloy_primitives::{Address, B256, U256};
use serde_json::json;

use crate::embedded::{COUNTER, Drive, calling};
use crate::far::{Far, call, constructed};
use crate::meddler::refusal;

/// Runs `body` for each `i` from `count` down to 1, with `i` on the stack, which it must leave there.
fn repeat(start: usize, count: u16, body: &str) -> String {
    format!("61{count:04x}5b{body}600190038061{:04x}5750", start + 3)
}

/// Adds one to each of the slots 1 to 250.
fn filler() -> String {
    repeat(0, 250, "80546001018155")
}

fn deploy(far: &Far, constructor: &str, code: &str) -> Address {
    let receipt = far
        .chain
        .mine(json!({ "data": constructed(constructor, code) }));
    serde_json::from_value(receipt["contractAddress"].clone()).unwrap()
}

#[test]
fn with_an_access_list_all_state_comes_in_one_trip() {
    let (far, provider) = Far::start();
    let inner = far.chain.install(&filler());
    let outer = far.chain.install(&calling(inner, 0));
    let slots: Vec<_> = (1..=250).map(B256::with_last_byte).collect();
    far.bend(move |method, params, chain| match method {
        "eth_createAccessList" => Ok(
            json!({ "accessList": [{ "address": inner, "storageKeys": slots }, { "address": 5 }] }),
        ),
        _ => chain.request(method, params),
    });
    let simulation = provider.simulate(&call(outer), BlockId::Latest).unwrap();
    assert_eq!((simulation.storage.len(), far.cost().0), (250, 2));
}

#[test]
fn without_one_independent_slots_still_come_together() {
    let (far, provider) = Far::start();
    let contract = far.chain.install(&filler());
    far.chain.mine(json!({ "to": contract }));
    let simulation = provider.simulate(&call(contract), BlockId::Latest).unwrap();
    let words = [1, 2].map(B256::with_last_byte);
    assert_eq!(simulation.storage.len(), 250);
    assert!(
        simulation
            .storage
            .iter()
            .all(|change| [change.before, change.after] == words)
    );
    // The pin and its access list, two accounts, and the slots.
    assert_eq!(far.cost(), (3, 4 + 6 + 250));
}

#[test]
fn a_loop_that_zero_would_end_is_still_read_in_wide_batches() {
    let (far, provider) = Far::start();
    // Halts at the first of 300 slots that is zero.
    let checker = repeat(0, 300, "8054600a57fe5b");
    let contract = deploy(&far, &repeat(0, 300, "60078155"), &checker);
    assert!(
        provider
            .simulate(&call(contract), BlockId::Latest)
            .unwrap()
            .success
    );
    let (trips, requests) = far.cost();
    assert!(
        trips < 16 && requests < 320,
        "{trips} trips, {requests} requests"
    );
}

#[test]
fn a_chain_of_dependent_reads_ends_on_true_values() {
    let (far, provider) = Far::start();
    // Slot i holds i + 1, up to 60. The code follows that list from slot 1, and returns its end.
    let walker = "60015b80548015600f5790506002565b505f5260205ff3";
    let contract = deploy(&far, &repeat(0, 60, "806001018155"), walker);
    let simulation = provider.simulate(&call(contract), BlockId::Latest).unwrap();
    assert_eq!(U256::from_be_slice(&simulation.output), 61);
    let (trips, requests) = far.cost();
    assert!(
        trips < 70 && requests < 80,
        "{trips} trips, {requests} requests"
    );
}

#[test]
fn many_calls_and_many_reads_share_their_trips() {
    let (far, provider) = Far::start();
    let counters: Vec<_> = (0..20).map(|_| far.chain.install(COUNTER)).collect();
    let calls: Vec<_> = counters
        .iter()
        .chain(&counters)
        .map(|&to| call(to))
        .collect();
    let mut simulator = provider.simulator(BlockId::Latest).unwrap();
    simulator.prefetch(&calls).unwrap();
    let outputs = calls
        .iter()
        .map(|call| simulator.run(call).unwrap().output[31]);
    assert_eq!(outputs.sum::<u8>(), 20 + 2 * 20);
    assert_eq!(far.cost().0, 3);

    let simulator = provider.simulator(BlockId::Latest).unwrap();
    let (state, slot) = (simulator.after(), [(counters[0], U256::from(9))]);
    state
        .prefetch(|state| drop((state.call_all(&calls), state.storage(&slot))))
        .unwrap();
    assert_eq!(far.cost().0, 3);
    let one = Some(B256::with_last_byte(1).into());
    assert_eq!(state.call_all(&calls).unwrap(), vec![one; 40]);
    assert_eq!(state.storage(&slot).unwrap(), [B256::ZERO]);
    assert_eq!(far.cost().0, 0);
}

#[test]
fn the_first_trip_can_ride_with_the_callers() {
    let (far, provider) = Far::start();
    let request = call(far.chain.install(COUNTER));
    let node = provider.read_ahead();
    node.prefetch_simulation(std::slice::from_ref(&request), BlockId::Latest);
    node.call(&request, BlockId::Latest).unwrap();
    let simulator = node.simulator_for(&request, BlockId::Latest).unwrap();
    assert_eq!(node.next_timestamp().unwrap(), simulator.time());
    assert_eq!(far.cost().0, 1);
}

#[test]
fn pruned_state_is_named() {
    let (far, provider) = Far::start();
    let request = call(far.chain.install(COUNTER));
    far.bend(|method, params, chain| match method {
        "eth_getStorageAt" => refusal("missing trie node 5e1f (path )"),
        _ => chain.request(method, params),
    });
    let error = provider.simulate(&request, BlockId::Latest).unwrap_err();
    assert!(
        matches!(error, SimulationError::Pruned { block: 1, .. }),
        "{error}"
    );
}
