use alloy_primitives::B256;

use super::*;

#[test]
fn logs_are_found_by_block_address_and_topic() {
    let chain = chain();
    // Each logs the topics (1, 2) or (3, 2), and then the topic (1) alone.
    let first = chain.install("600260015f5fa260015f5fa1");
    let second = chain.install("600260035f5fa260015f5fa1");
    let receipts = [first, second, first].map(|to| chain.mine(json!({ "to": to })));
    let topic = B256::with_last_byte;
    let found = |mut filter: Value| -> Vec<(u8, u8)> {
        if filter
            .get("blockHash")
            .or(filter.get("fromBlock"))
            .is_none()
        {
            filter["fromBlock"] = json!("earliest");
        }
        let logs = chain.ask("eth_getLogs", json!([filter]));
        let place = |log: &Value| {
            (
                number(&log["blockNumber"]).to(),
                number(&log["logIndex"]).to(),
            )
        };
        logs.as_array().unwrap().iter().map(place).collect()
    };

    assert_eq!(found(json!({ "address": second })), [(4, 0), (4, 1)]);
    assert_eq!(
        found(json!({ "address": [second, first], "topics": [null, topic(2)] })),
        [(3, 0), (4, 0), (5, 0)]
    );
    assert_eq!(
        found(json!({ "topics": [topic(1)], "toBlock": "0x4" })),
        [(3, 0), (3, 1), (4, 1)]
    );
    assert_eq!(
        found(json!({ "topics": [[topic(3), topic(9)], []] })),
        [(4, 0)]
    );
    assert_eq!(
        found(json!({ "topics": [topic(1), null] })),
        [(3, 0), (5, 0)]
    );
    assert_eq!(
        found(json!({ "blockHash": receipts[0]["blockHash"], "address": [] })),
        [(3, 0), (3, 1)]
    );
    assert_eq!(found(json!({ "fromBlock": "0x6" })), []);
    assert_eq!(chain.ask("eth_getLogs", json!([{}])), receipts[2]["logs"]);

    for filter in [
        json!({ "fromBlock": "0x2", "toBlock": "0x1" }),
        json!({ "topics": [null, null, null, null, null] }),
        json!({ "topics": ["0x01"] }),
        json!({ "blockHash": topic(1) }),
    ] {
        chain.refusal("eth_getLogs", json!([filter]));
    }
}
