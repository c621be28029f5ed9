//! Running mined transactions again.

use abide_chain::{Provider, SimulationError, Transport};
use alloy_eips::eip4788::{BEACON_ROOTS_ADDRESS, BEACON_ROOTS_CODE};
use alloy_primitives::{Address, B256, U256};
use serde_json::{Value, json};

use crate::embedded::{COUNTER, DEV, Drive};
use crate::far::Far;

/// Adds one to slot 0, and logs the sum as a topic.
const LOGGING_COUNTER: &str = "5f54600101805f555f5fa1";

fn mine(far: &Far, transaction: Value) -> B256 {
    serde_json::from_value(far.chain.mine(transaction)["transactionHash"].clone()).unwrap()
}

#[test]
fn it_agrees_with_the_receipt_and_gives_the_state_around_it() {
    let (far, provider) = Far::start();
    let counter = far.chain.install(LOGGING_COUNTER);
    let hashes = [(); 3].map(|()| mine(&far, json!({ "to": counter })));
    let replay = provider.replay(hashes[1]).unwrap();
    assert!(replay.differences.is_empty(), "{:?}", replay.differences);
    assert_eq!(far.cost().0, 4);
    let states = [replay.simulator.before(), replay.simulator.after()];
    let words = states.map(|state| state.storage(&[(counter, U256::ZERO)]).unwrap()[0][31]);
    assert_eq!(words, [1, 2]);
    let accounts = [DEV[0], Address::ZERO];
    assert_eq!(
        states[1].balances(&accounts).unwrap(),
        accounts.map(|a| far.chain.wei(a, "0x3"))
    );

    let failed = mine(
        &far,
        json!({ "to": far.chain.install("fe"), "gas": "0x10000" }),
    );
    let replay = provider.replay(failed).unwrap();
    assert!(!replay.simulation.success && replay.differences.is_empty());
    let unknown = provider.replay(B256::repeat_byte(1));
    assert!(matches!(unknown, Err(SimulationError::NotMined(_))));
}

#[test]
fn earlier_transactions_of_the_block_run_first_whatever_their_chain() {
    let (far, provider) = Far::start();
    let counter = far.chain.install(LOGGING_COUNTER);
    let hash = mine(&far, json!({ "to": counter }));
    let (stranger, id) = (Address::repeat_byte(9), B256::with_last_byte);
    let earlier = [
        json!({ "hash": id(1), "type": "0x7e", "from": stranger, "to": counter, "mint": "0x9", "value": "0x2", "gas": "0x10000", "input": "0x" }),
        json!({ "hash": id(2), "type": "0x6a", "from": stranger, "to": counter, "gas": "0x0", "input": "0x" }),
        json!({ "hash": id(3), "from": DEV[1], "to": counter, "nonce": "0x0", "gas": "0x10000", "gasPrice": "0x1", "input": "0x" }),
    ];
    far.edit("eth_getBlockByNumber", move |_, block| {
        let list = block["transactions"].as_array_mut().unwrap();
        list.splice(..0, earlier.clone());
    });
    let replay = provider.replay(hash).unwrap();
    assert_eq!(replay.simulation.logs[0].topics, [id(3)]);
    let balances = replay
        .simulator
        .before()
        .balances(&[stranger, counter])
        .unwrap();
    assert_eq!(balances, [7, 2].map(U256::from));
    // The receipt is still that of a block with one transaction.
    let [gas, log, skipped] = &replay.differences[..] else {
        panic!("{:?}", replay.differences);
    };
    assert!(gas.contains("gas on the chain") && log.contains("log 1"));
    assert!(skipped.contains(&id(2).to_string()), "{skipped}");
}

#[test]
fn the_beacon_root_is_recorded_before_the_transactions() {
    let (far, provider) = Far::start();
    // Asks EIP-4788's contract for the root of this block, and returns it.
    let code = format!("425f5260205f60205f73{BEACON_ROOTS_ADDRESS:x}5afa60205ff3");
    let hash = mine(
        &far,
        json!({ "to": far.chain.install(&code), "gas": "0x20000" }),
    );
    far.bend(|method, params, chain| {
        if method == "eth_getCode" && params[0] == json!(BEACON_ROOTS_ADDRESS) {
            return Ok(json!(BEACON_ROOTS_CODE));
        }
        let mut reply = chain.request(method, params)?;
        if method == "eth_getBlockByNumber" {
            reply["parentBeaconBlockRoot"] = json!(B256::repeat_byte(7));
        }
        Ok(reply)
    });
    assert_eq!(
        provider.replay(hash).unwrap().simulation.output[..],
        [7; 32]
    );
}

#[test]
fn a_receipt_is_read_as_its_chain_means_it() {
    let (far, provider) = Far::start();
    let hash = mine(&far, json!({ "to": far.chain.install(COUNTER) }));
    let gas = provider.receipt(hash).unwrap().unwrap().gas_used;
    let differences = |fields: Value| {
        far.edit("eth_getTransactionReceipt", move |_, receipt| {
            receipt
                .as_object_mut()
                .unwrap()
                .extend(fields.as_object().unwrap().clone());
        });
        provider.replay(hash).unwrap().differences
    };
    assert!(differences(json!({ "gasUsed": gas + 500, "gasUsedForL1": 500 })).is_empty());
    assert!(differences(json!({ "status": null })).is_empty());
    assert_eq!(
        differences(json!({ "status": "0x0" })),
        ["it failed on the chain, but succeeds in the replay"]
    );
}

#[test]
fn a_chain_that_hides_its_hard_fork_is_fitted_to_the_receipt() {
    let (far, provider) = Far::start();
    let hash = mine(&far, json!({ "to": far.chain.install("600054") }));
    // Under Istanbul, PUSH1 cost 3 and SLOAD 800.
    far.edit("eth_getTransactionReceipt", |_, receipt| {
        receipt["gasUsed"] = json!(21_803)
    });
    let replay = provider.replay(hash).unwrap();
    assert_eq!(
        (replay.simulation.gas_used, replay.differences.len()),
        (21_803, 0)
    );
}

#[test]
fn before_eip_161_the_receipt_tells_which_empty_accounts_existed() {
    let (far, _) = Far::start();
    // Seven pushes and a call, to each of two empty accounts.
    let code = ["aa", "bb"].map(|low| format!("6000600060006000600061ff{low}6000f1"));
    let hash = mine(
        &far,
        json!({ "to": far.chain.install(&code.concat()), "gas": "0x20000" }),
    );
    for missing in 0..=2 {
        // In the Yellow Paper of 2015 a push costs 3, a call 40, and a new account 25,000.
        let gas = 21_000 + 2 * (7 * 3 + 40) + missing * 25_000;
        far.bend(move |method, params, chain| {
            let mut reply = chain.request(method, params)?;
            match method {
                "eth_chainId" => reply = json!("0x1"),
                "eth_getTransactionReceipt" => reply["gasUsed"] = json!(gas),
                "eth_getBlockByNumber" => {
                    let transactions = reply["transactions"].take();
                    reply = json!({ "number": 2, "timestamp": 1_440_000_000, "transactions": transactions });
                }
                _ => {}
            }
            Ok(reply)
        });
        let replay = Provider::from_arc(far.clone()).replay(hash).unwrap();
        assert_eq!(
            (replay.simulation.gas_used, replay.differences),
            (gas, vec![])
        );
    }
}
