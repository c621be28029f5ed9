//! Simulation, over the embedded chain and over nodes that bend its answers.

use std::fmt;
use std::sync::Arc;

use abide_chain::{
    BlockId, Embedded, Provider, Request, Simulation, SimulationError, Transport, TransportError,
};
use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use serde_json::{Value, json};

use crate::embedded::{COUNTER, DEV, Drive, calling, creation, number};

type Reply = Result<Value, TransportError>;

/// A node that answers by a function.
struct Scripted<F>(F);

impl<F> fmt::Debug for Scripted<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Scripted")
    }
}

impl<F: Fn(&str, Value) -> Reply + Send + Sync> Transport for Scripted<F> {
    fn request(&self, method: &str, params: Value) -> Reply {
        self.0(method, params)
    }
}

fn chain() -> (Arc<Embedded>, Provider) {
    let chain = Arc::new(Embedded::in_memory().unwrap());
    (chain.clone(), Provider::from_arc(chain))
}

fn request(to: Address, value: u8) -> Request {
    let mut request = Request::call(to, Bytes::new());
    request.from = Some(DEV[0]);
    request.value = U256::from(value);
    request
}

fn simulate(provider: &Provider, to: Address, value: u8) -> Simulation {
    provider
        .simulate(&request(to, value), BlockId::Latest)
        .unwrap()
}

#[test]
fn it_foretells_the_send_and_keeps_nothing() {
    let (chain, provider) = chain();
    // Sets slots 9 and 2, sets and clears slot 5, stores 1 at keccak(caller, 0), and logs the topic 7.
    let contract =
        chain.install("6001600955600160025560016005555f600555335f52600160405f205560075f5fa1");
    let simulation = simulate(&provider, contract, 0);
    assert_eq!(
        (simulation.success, simulation.block_number, chain.height()),
        (true, 1, 1)
    );

    let key = [DEV[0].into_word(), B256::ZERO].concat();
    let slots: Vec<_> = simulation
        .storage
        .iter()
        .map(|change| change.slot)
        .collect();
    assert_eq!(
        slots,
        [U256::from(2), U256::from(9), keccak256(&key).into()]
    );
    assert_eq!(
        (simulation.storage[0].before, simulation.storage[0].after),
        (B256::ZERO, B256::with_last_byte(1))
    );
    assert_eq!(simulation.preimages[&keccak256(&key)], key);
    assert_eq!(simulation.logs[0].topics, [B256::with_last_byte(7)]);
    assert_eq!(
        number(&chain.mine(json!({ "to": contract }))["gasUsed"]),
        simulation.gas_used
    );
}

#[test]
fn transfers_include_inner_calls_and_self_destructs_but_not_what_is_undone() {
    let (chain, provider) = chain();
    let reverter = chain.install(&format!("{}5f5ffd", calling(DEV[1], 1)));
    let destroyer = chain.install(&format!("73{:x}ff", DEV[2]));
    let outer = chain.install(&format!(
        "{}{}",
        calling(reverter, 2),
        calling(destroyer, 3)
    ));
    let transfers = simulate(&provider, outer, 9).transfers;
    let transfers: Vec<_> = transfers
        .iter()
        .map(|each| (each.from, each.to, each.value.to::<u8>()))
        .collect();
    assert_eq!(
        transfers,
        [
            (DEV[0], outer, 9),
            (outer, destroyer, 3),
            (destroyer, DEV[2], 3)
        ]
    );
}

#[test]
fn a_failure_has_its_data_or_reason_and_no_effects() {
    let (chain, provider) = chain();
    let effects = "60015f555f5fa0";
    let reverted = simulate(
        &provider,
        chain.install(&format!("{effects}602a5f5360015ffd")),
        1,
    );
    let halted = simulate(&provider, chain.install(&format!("{effects}fe")), 1);
    assert_eq!((&reverted.output[..], &reverted.halt), (&[42][..], &None));
    assert_eq!(halted.halt.as_deref(), Some("invalid opcode: INVALID"));
    for failed in [reverted, halted] {
        assert!(
            !failed.success
                && failed.logs.is_empty()
                && failed.storage.is_empty()
                && failed.transfers.is_empty()
        );
    }
}

#[test]
fn a_creation_lands_where_its_nonce_says() {
    let (_, provider) = chain();
    let mut request = Request::deploy(creation(COUNTER).parse::<Bytes>().unwrap());
    request.from = Some(DEV[0]);
    for nonce in [None, Some(5)] {
        request.nonce = nonce;
        let created = provider
            .simulate(&request, BlockId::Latest)
            .unwrap()
            .created;
        assert_eq!(created, Some(DEV[0].create(nonce.unwrap_or(0))));
    }
}

#[test]
fn an_old_block_gives_its_state_and_its_successors_time() {
    let (chain, provider) = chain();
    let (counter, clock) = (chain.install(COUNTER), chain.install("425f5260205ff3"));
    chain.mine(json!({ "to": counter }));
    let hash = serde_json::from_value(chain.header("0x2")["hash"].clone()).unwrap();
    for block in [BlockId::Number(2), BlockId::Hash(hash)] {
        let output =
            |to| U256::from_be_slice(&provider.simulate(&request(to, 0), block).unwrap().output);
        assert_eq!(output(counter), 1);
        assert_eq!(output(clock), number(&chain.header("0x3")["timestamp"]));
    }
    let error = provider
        .simulate(&request(counter, 0), BlockId::Number(4))
        .unwrap_err();
    assert!(error.to_string().contains("no block"), "{error}");
}

#[test]
fn blocks_mined_meanwhile_are_not_seen() {
    let (chain, _) = chain();
    let counter = chain.install(COUNTER);
    let provider = Provider::new(Scripted(move |method: &str, params| {
        if method == "eth_getStorageAt" {
            chain.mine(json!({ "to": counter }));
        }
        chain.request(method, params)
    }));
    assert_eq!(
        simulate(&provider, counter, 0).storage[0].before,
        B256::ZERO
    );
}

#[test]
fn other_chains_blocks_and_ids_are_taken_as_they_come() {
    for block in [
        json!({ "number": "0x1", "timestamp": 5 }),
        json!({ "number": "0x01", "timestamp": "0x5", "gasLimit": "0x4000000000000", "baseFeePerGas": null, "miner": "" }),
        json!({ "number": "0x1", "timestamp": "0xffffffffffffffff", "gasLimit": "0x0", "baseFeePerGas": B256::repeat_byte(255) }),
    ] {
        let (chain, _) = chain();
        let contract = chain.install("465f5260205ff3");
        let provider = Provider::new(Scripted(move |method: &str, params| match method {
            "eth_chainId" => Ok(json!("0xa4b1")),
            "eth_getBlockByNumber" => Ok(block.clone()),
            _ => chain.request(method, params),
        }));
        assert_eq!(
            U256::from_be_slice(&simulate(&provider, contract, 0).output),
            42161
        );
    }
}

#[test]
fn a_failing_node_is_an_error_and_never_empty_state() {
    for broken in [
        "eth_getBlockByNumber",
        "eth_getBalance",
        "eth_getTransactionCount",
        "eth_getCode",
        "eth_getStorageAt",
    ] {
        for reply in [
            None,
            Some(Value::Null),
            Some(json!("")),
            Some(json!("0xzz")),
        ] {
            let (chain, _) = chain();
            let outer = chain.install(&calling(chain.install(COUNTER), 0));
            let expected = if reply.is_some() { broken } else { "unplugged" };
            let provider = Provider::new(Scripted(move |method: &str, params| {
                if method == broken {
                    return reply
                        .clone()
                        .ok_or_else(|| TransportError::Other("unplugged".into()));
                }
                chain.request(method, params)
            }));
            let error = provider
                .simulate(&request(outer, 0), BlockId::Latest)
                .unwrap_err();
            assert!(error.to_string().contains(expected), "{broken}: {error}");
        }
    }
}

#[test]
fn its_requests_and_gas_are_bounded() {
    let (chain, provider) = chain();
    // Reads one new slot after another.
    let mut reader = request(chain.install("5b5a54505f56"), 0);
    reader.gas_limit = Some(50_000_000);
    let result = provider.simulate(&reader, BlockId::Latest);
    assert!(
        matches!(result, Err(SimulationError::RequestLimit)),
        "{result:?}"
    );

    // Grows memory to 2 GiB.
    let mut glutton = request(chain.install("638000000051"), 0);
    glutton.gas_limit = Some(u64::MAX);
    let result = provider.simulate(&glutton, BlockId::Latest);
    assert!(
        matches!(result, Err(SimulationError::GasLimit)),
        "{result:?}"
    );
}
