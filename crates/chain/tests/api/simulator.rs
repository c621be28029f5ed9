//! Several runs on one state, and the rules of other chains.

use std::time::{SystemTime, UNIX_EPOCH};

use abide_chain::{BlockId, Provider, Simulation};
use abide_wallet::{AccessListItem, PrivateKey, Transaction, TransactionType};
use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use serde_json::json;

use crate::embedded::{COUNTER, DEV, Drive, calling, number};
use crate::far::{Far, call};

/// Code that returns what `opcodes` leave on the stack.
fn returning(opcodes: &str) -> String {
    format!("{opcodes}5f5260205ff3")
}

fn simulate(provider: &Provider, to: Address) -> Simulation {
    provider.simulate(&call(to), BlockId::Latest).unwrap()
}

fn output(simulation: &Simulation) -> u64 {
    U256::from_be_slice(&simulation.output).to()
}

#[test]
fn runs_build_on_each_other_and_a_clone_is_a_checkpoint() {
    let (far, provider) = Far::start();
    let counter = far.chain.install(COUNTER);
    let mut simulator = provider.simulator(BlockId::Latest).unwrap();
    assert_eq!(output(&simulator.run(&call(counter)).unwrap()), 1);
    let checkpoint = simulator.clone();
    far.cost();

    assert_eq!(output(&simulator.simulate(&call(counter)).unwrap()), 2);
    simulator.set_storage(counter, U256::ZERO, B256::with_last_byte(7));
    assert_eq!(output(&simulator.run(&call(counter)).unwrap()), 8);
    let states = [
        checkpoint.before(),
        checkpoint.after(),
        simulator.before(),
        simulator.after(),
    ];
    let words = states.map(|state| state.storage(&[(counter, U256::ZERO)]).unwrap()[0][31]);
    assert_eq!(words, [0, 1, 7, 8]);
    assert_eq!(simulator.after().nonces(&[DEV[0]]).unwrap(), [3]);

    let time = simulator.time();
    simulator
        .set_code(counter, returning("42").parse().unwrap())
        .unwrap();
    simulator.warp(100);
    let clock = simulator.run(&call(counter)).unwrap();
    assert_eq!(
        (output(&clock), clock.reads_environment),
        (time + 100, true)
    );
    assert_eq!(far.cost(), (0, 0));
}

#[test]
fn a_transaction_runs_as_it_is_mined() {
    let (far, provider) = Far::start();
    let counter = far.chain.install(COUNTER);
    // Stores the sender's balance and the gas price, then tries a call that the gas cannot cover.
    let contract = far
        .chain
        .install(&format!("33315f553a600155{}", calling(counter, 0)));
    let mut transaction = Transaction::default();
    (transaction.chain_id, transaction.nonce) = (Some(31337), 2);
    (transaction.from, transaction.to) = (Some(DEV[0]), Some(contract));
    (transaction.max_fee, transaction.priority_fee) = (10_000_000_000, 5);
    transaction.gas_limit = 85_000;
    transaction.access_list = vec![AccessListItem::new(counter, vec![B256::ZERO])];

    let mut simulator = provider.simulator(BlockId::Latest).unwrap();
    let simulation = simulator.run_transaction(&transaction).unwrap();
    assert_eq!(
        simulation.trace.calls[0].halt.as_deref(),
        Some("out of gas")
    );

    transaction.sign(&PrivateKey::dev(0).unwrap()).unwrap();
    let raw = Bytes::from(transaction.encode().unwrap());
    let hash = far.chain.ask("eth_sendRawTransaction", json!([raw]));
    let receipt = far.chain.ask("eth_getTransactionReceipt", json!([hash]));
    assert_eq!(number(&receipt["gasUsed"]), simulation.gas_used);
    let stored: Vec<U256> = simulation
        .storage
        .iter()
        .map(|change| change.after.into())
        .collect();
    assert_eq!(
        stored,
        [0, 1].map(|slot| far.chain.slot(contract, slot, "latest"))
    );
    let balances = simulator.after().balances(&[DEV[0]]).unwrap();
    assert_eq!(balances, [far.chain.wei(DEV[0], "latest")]);
}

#[test]
fn authorisations_and_blob_hashes_count() {
    let (far, provider) = Far::start();
    let (counter, blob_reader) = (
        far.chain.install(COUNTER),
        far.chain.install(&returning("5f49")),
    );
    let signed = alloy_eips::eip7702::Authorization {
        chain_id: U256::ZERO,
        address: counter,
        nonce: 0,
    };
    let signature = PrivateKey::dev(1)
        .unwrap()
        .sign_hash(&signed.signature_hash());
    let authorization = json!({
        "chainId": 0, "address": counter, "nonce": 0,
        "signature": Bytes::from(signature.as_bytes()),
    });
    let delegating: Transaction = serde_json::from_value(json!({
        "type": 4, "chainId": 31337, "from": DEV[0], "to": DEV[1], "gasLimit": 100_000,
        "authorizationList": [authorization],
    }))
    .unwrap();
    let mut simulator = provider.simulator(BlockId::Latest).unwrap();
    let simulation = simulator.run_transaction(&delegating).unwrap();
    let delegations: Vec<_> = simulation
        .delegations
        .iter()
        .map(|d| (d.account, d.delegate))
        .collect();
    assert_eq!(delegations, [(DEV[1], Some(counter))]);
    assert_eq!(
        (output(&simulation), simulation.storage[0].address),
        (1, DEV[1])
    );

    let mut blobs = Transaction::default();
    (blobs.kind, blobs.from, blobs.to) =
        (TransactionType::Eip4844, Some(DEV[0]), Some(blob_reader));
    (blobs.gas_limit, blobs.blob_hashes) = (50_000, vec![B256::repeat_byte(1)]);
    assert_eq!(
        simulator.run_transaction(&blobs).unwrap().output[..],
        [1; 32]
    );
}

#[test]
fn the_clock_is_the_chains() {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap()
        .as_secs();
    // The head's time, that of the pending block if the node has one, and the range to expect.
    for (head, pending, expected) in [
        (
            1_700_000_000,
            Some(1_700_000_040),
            1_700_000_040..1_700_000_041,
        ),
        (1_700_000_000, None, 1_700_000_001..1_700_000_002),
        (now + 86_400, None, now + 86_401..now + 86_402),
        (now - 100, None, now..now + 200),
    ] {
        let (far, provider) = Far::start();
        let clock = far.chain.install(&returning("42"));
        far.edit("eth_getBlockByNumber", move |params, block| {
            let later = pending.filter(|_| params[0] == "pending");
            block["timestamp"] = json!(later.unwrap_or(head));
            block["number"] = json!(1 + u8::from(later.is_some()));
        });
        for time in [
            output(&simulate(&provider, clock)),
            provider.next_timestamp().unwrap(),
        ] {
            assert!(expected.contains(&time), "{time} is not in {expected:?}");
        }
    }
}

#[test]
fn arbitrum_has_two_block_numbers() {
    let (far, provider) = Far::start();
    let asking = |signature: &str| {
        let selector = alloy_primitives::hex::encode(&keccak256(signature)[..4]);
        far.chain
            .install(&format!("63{selector}5f5260205f6004601c60645afa60205ff3"))
    };
    let (own, unknown) = (asking("arbBlockNumber()"), asking("arbOSVersion()"));
    let settled = far.chain.install(&returning("43"));
    far.edit("eth_getBlockByNumber", |_, block| {
        block["l1BlockNumber"] = json!("0x1000")
    });

    assert_eq!(output(&simulate(&provider, settled)), 0x1000);
    let own = simulate(&provider, own);
    assert_eq!((output(&own), own.doubts.len()), (4, 0));
    assert!(simulate(&provider, unknown).doubts[0].contains("precompile"));
}

#[test]
fn code_that_abide_cannot_run_casts_doubt() {
    for (code, words) in [
        ("0x0000008003000039000000400030043f", "not EVM bytecode"),
        ("0xeff000001b7a0c2c1d8a", "not EVM bytecode"),
        ("0x5f0c", "does not know, 0x0c"),
    ] {
        let (far, provider) = Far::start();
        let contract = far.chain.install(COUNTER);
        far.edit("eth_getCode", move |_, found| *found = json!(code));
        let doubts = simulate(&provider, contract).doubts;
        assert!(doubts.len() == 1 && doubts[0].contains(words), "{doubts:?}");
    }
}

#[test]
fn a_header_that_hides_a_chains_opcodes_does_not_fail_its_code() {
    let (far, provider) = Far::start();
    // TLOAD came with Cancun.
    let contract = far.chain.install("5f5c");
    far.edit("eth_getBlockByNumber", |_, block| {
        block["requestsHash"].take();
        block["excessBlobGas"].take();
    });
    assert!(simulate(&provider, contract).success);
}
