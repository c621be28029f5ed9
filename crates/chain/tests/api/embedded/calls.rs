use std::time::{SystemTime, UNIX_EPOCH};

use super::*;

#[test]
fn a_call_sees_the_block_that_the_next_send_gets() {
    // NUMBER, BASEFEE, PREVRANDAO and the parent's BLOCKHASH.
    for (opcodes, field) in [
        ("43", "number"),
        ("48", "baseFeePerGas"),
        ("44", "mixHash"),
        ("6001430340", "parentHash"),
    ] {
        let chain = chain();
        let contract = chain.install(&format!("{opcodes}805f555f5260205ff3"));
        let seen = number(&chain.ask("eth_call", json!([{ "to": contract }, "latest"])));
        chain.mine(json!({ "to": contract }));
        assert_eq!(chain.slot(contract, 0, "latest"), seen, "{field}");
        assert_eq!(number(&chain.header("latest")[field]), seen, "{field}");
    }
}

#[test]
fn the_clock_is_the_present_at_latest_and_the_past_at_a_number() {
    let chain = chain();
    let time = |tag| number(&chain.ask("eth_call", json!([{ "data": "0x425f5260205ff3" }, tag])));
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap()
        .as_secs();
    assert_eq!(time("0x0"), number(&chain.header("0x0")["timestamp"]));
    assert!(time("latest") >= U256::from(now) && time("latest") > time("0x0"));
}

#[test]
fn anyone_may_call_with_no_gas_money_but_not_with_ether_they_lack() {
    let chain = chain();
    let counter = chain.install(COUNTER);
    for from in [Address::repeat_byte(9), counter] {
        let mut call = json!({ "from": from, "to": counter, "maxFeePerGas": "0xffffffffff" });
        assert_eq!(number(&chain.ask("eth_call", json!([call]))), 1);
        assert!(number(&chain.ask("eth_estimateGas", json!([call]))) > 43_000);
        call["value"] = json!("0x1");
        assert!(
            chain
                .refusal("eth_call", json!([call]))
                .message
                .starts_with("insufficient funds")
        );
    }
}

#[test]
fn a_revert_has_code_3_and_its_data() {
    let chain = chain();
    let data = format!("08c379a0{:064x}{:064x}6e6f{}", 32, 2, "0".repeat(60));
    let call = json!([{ "to": chain.install("365f5f37365ffd"), "data": format!("0x{data}") }]);
    for method in ["eth_call", "eth_estimateGas"] {
        let expected =
            RpcError::new(3, "execution reverted: no").with_data(json!(format!("0x{data}")));
        assert_eq!(chain.refusal(method, call.clone()), expected);
    }
}

#[test]
fn estimates_suffice_through_nested_calls_whose_failure_is_ignored() {
    let chain = chain();
    let counter = chain.install(COUNTER);
    let outer = (0..30).fold(counter, |inner, _| chain.install(&calling(inner, 0)));
    let gas = chain.ask("eth_estimateGas", json!([{ "from": DEV[0], "to": outer }]));
    let receipt = chain.mine(json!({ "to": outer, "gas": gas }));
    assert_eq!(chain.slot(counter, 0, "latest"), 1);
    assert!(number(&gas) < number(&receipt["gasUsed"]) * U256::from(2));
}

#[test]
fn estimates_cover_refunds_and_the_calldata_floor() {
    let chain = chain();
    assert_eq!(
        chain.ask("eth_estimateGas", json!([{ "to": DEV[1] }])),
        "0x5208"
    );
    // EIP-7623: 40 gas for each byte that is not zero.
    let heavy = json!([{ "to": DEV[1], "data": format!("0x{}", "11".repeat(1000)) }]);
    assert_eq!(number(&chain.ask("eth_estimateGas", heavy)), 61_000);
    // Sets a slot and clears it again.
    let receipt = chain.mine(json!({ "to": chain.install("60015f555f5f55") }));
    assert_eq!(receipt["status"], "0x1");
}

#[test]
fn an_estimate_stops_at_the_transaction_gas_cap() {
    let chain = chain();
    // Grows memory to 3 MiB, for 19 million gas.
    let call = json!([{ "to": chain.install("6230000051") }]);
    assert_eq!(chain.ask("eth_call", call.clone()), "0x");
    assert_eq!(
        chain.refusal("eth_estimateGas", call).message,
        "gas required exceeds allowance (16777216)"
    );
}

#[test]
fn bad_parameters_are_refused() {
    let chain = chain();
    for (method, params) in [
        ("eth_getBalance", json!([])),
        ("eth_getBalance", json!(["0x12"])),
        ("eth_getBalance", json!([DEV[0], "10"])),
        ("eth_getBalance", json!({})),
        ("eth_call", json!([{ "data": "0x1" }])),
        ("eth_call", json!([{ "data": "0x01", "input": "0x02" }])),
        ("eth_call", json!([{ "gas": "0x10000000000000000" }])),
        (
            "eth_call",
            json!([{ "gasPrice": "0x1", "maxFeePerGas": "0x1" }]),
        ),
        ("eth_call", json!([{}, "latest", { "state": "override" }])),
        ("eth_feeHistory", json!([1, "latest", [60, 50]])),
    ] {
        assert_eq!(
            chain.refusal(method, params.clone()).code,
            -32602,
            "{method} {params}"
        );
    }
    assert_eq!(chain.refusal("eth_mining", json!([])).code, -32601);
}
