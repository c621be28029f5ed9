//! Call trees and replays against anvil's `callTracer`.

use abide::chain::{BlockId, Frame, Provider, Request};
use abide::primitives::{Address, B256, Bytes, U256};
use abide::wallet::DEV_ADDRESSES as DEV;
use serde_json::{Value, json};

use crate::peers::Anvil;

/// Installs a contract that makes every kind of frame, in opcodes that Berlin already had.
fn install(node: &Provider) -> Address {
    let [outer, counter, reverter, destroyer, looper] = [1, 2, 3, 4, 5].map(Address::repeat_byte);
    // Calls `to` with 100,000 gas and two bytes of data.
    let call = |opcode: &str, value: &str, to: Address| {
        format!("6000600060026000{value}73{to:x}620186a0{opcode}50")
    };
    let body = [
        "61c0de600052".into(),
        call("f1", "6001", counter),
        call("f4", "", counter),
        call("f2", "6002", counter),
        call("fa", "", counter),
        call("fa", "", Address::with_last_byte(2)),
        call("f1", "6000", reverter),
        call("f1", "6003", destroyer),
        call("f1", "6000", looper),
        call("f1", "6001", DEV[1]),
        "6133ff6000526002601e6001f050".into(),
        "600054600060006000f550".into(),
    ];
    for (address, code) in [
        (outer, body.concat()),
        (
            counter,
            "6000546001018060005560005260206000a060206000f3".into(),
        ),
        (
            reverter,
            call("f1", "6000", counter) + "602a60005360016000fd",
        ),
        (destroyer, format!("73{:x}ff", DEV[2])),
        (looper, "5b600056".into()),
    ] {
        let params = json!([address, format!("0x{code}")]);
        node.request("anvil_setCode", params).unwrap();
    }
    node.request("evm_mine", json!([])).unwrap();
    outer
}

fn ours(frame: &Frame) -> Value {
    json!({
        "type": frame.kind.name(), "from": frame.from, "to": frame.to, "value": frame.value,
        "input": frame.input, "output": frame.output, "success": frame.success,
        "gas": U256::from(frame.gas), "gasUsed": U256::from(frame.gas_used),
        "calls": frame.calls.iter().map(ours).collect::<Vec<_>>(),
    })
}

fn theirs(frame: &Value) -> Value {
    let or = |field: &str, absent: &str| frame.get(field).cloned().unwrap_or(json!(absent));
    let calls = frame["calls"].as_array().into_iter().flatten();
    json!({
        "type": frame["type"].as_str().unwrap().to_lowercase(), "from": frame["from"],
        "to": frame["to"], "value": or("value", "0x0"), "input": frame["input"],
        "output": or("output", "0x"), "success": frame["error"].is_null(),
        "gas": frame["gas"], "gasUsed": frame["gasUsed"],
        "calls": calls.map(theirs).collect::<Vec<_>>(),
    })
}

fn assert_same(frame: &Frame, traced: &Value) {
    let (ours, mut theirs) = (ours(frame), theirs(traced));
    // geth gives the top frame the transaction's gas limit, from which anvil takes the intrinsic gas.
    theirs["gas"] = json!("0x1e8480");
    let calls = |tree: &Value| tree["calls"].as_array().unwrap().clone();
    for (ours, theirs) in calls(&ours).iter().zip(&calls(&theirs)) {
        assert_eq!(ours, theirs);
    }
    assert_eq!(ours, theirs);
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_simulation_has_anvils_call_tree() {
    let anvil = Anvil::start(&[]);
    let node = Provider::connect(anvil.url()).unwrap();
    let mut request = Request::call(install(&node), Bytes::from_static(&[7]));
    (request.from, request.value) = (Some(DEV[0]), U256::from(50));
    request.gas_limit = Some(2_000_000);
    let call = json!({ "from": DEV[0], "to": request.to, "data": "0x07", "value": "0x32", "gas": "0x1e8480" });
    let params = json!([call, "latest", { "tracer": "callTracer" }]);
    let simulation = node.simulate(&request, BlockId::Latest).unwrap();
    assert_eq!(simulation.trace.walk().count(), 15);
    assert_same(
        &simulation.trace,
        &node.request("debug_traceCall", params).unwrap(),
    );
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_block_is_replayed_as_anvil_mined_it_under_each_hard_fork() {
    for fork in ["berlin", "london", "shanghai", "cancun", "prague", "osaka"] {
        let anvil = Anvil::start(&["--hardfork", fork, "--no-mining"]);
        let node = Provider::connect(anvil.url()).unwrap();
        let call = json!({ "from": DEV[0], "to": install(&node), "gasPrice": "0x77359400", "value": "0x32", "gas": "0x1e8480" });
        let hashes = [(); 3].map(|()| node.request("eth_sendTransaction", json!([call])).unwrap());
        node.request("evm_mine", json!([])).unwrap();
        for hash in hashes {
            let params = json!([hash, { "tracer": "callTracer" }]);
            let mut traced = node.request("debug_traceTransaction", params).unwrap();
            // anvil adds the gas of the block's earlier transactions to the top frame, and geth does not.
            let receipt = node.request("eth_getTransactionReceipt", json!([hash]));
            traced["gasUsed"] = receipt.unwrap()["gasUsed"].clone();
            let replay = node
                .replay(serde_json::from_value::<B256>(hash).unwrap())
                .unwrap();
            assert!(
                replay.differences.is_empty(),
                "{fork}: {:?}",
                replay.differences
            );
            assert_same(&replay.simulation.trace, &traced);
        }
    }
}
