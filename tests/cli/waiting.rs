//! A send whose outcome does not come.

use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, Sandbox};

const SEND: &str = "send dev1 1.0 --account dev0 --yes --json";

#[test]
fn a_wait_that_times_out_exits_4_with_the_hash_and_how_to_resume() {
    let node = Node::meddling(|method, _| {
        (method == "eth_getTransactionReceipt").then(|| json!({"result": null}))
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let run = sandbox.refused(
        &format!("{SEND} --timeout 0"),
        4,
        &["abide tx show 0x", "--wait"],
    );
    let error = &run.json()["error"];
    assert_eq!(
        (&error["kind"], &error["nonce"]),
        (&json!("pending"), &json!(0))
    );
    assert!(
        node.request("eth_getTransactionByHash", json!([error["hash"]]))
            .is_object()
    );
}

#[test]
fn too_few_confirmations_is_no_success() {
    let node = Node::start();
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    sandbox.refused(
        &format!("{SEND} --confirmations 3 --timeout 0"),
        4,
        &["1 of 3"],
    );
}

#[test]
fn a_clear_refusal_exits_1_and_a_vague_one_4() {
    for (message, status) in [
        ("transaction underpriced", 1),
        ("upstream request timeout", 4),
    ] {
        let refusal = json!({"error": {"code": -32000, "message": message}});
        let node = Node::meddling(move |method, _| {
            (method == "eth_sendRawTransaction").then(|| refusal.clone())
        });
        Sandbox::new()
            .with_variable("ETH_RPC_URL", &node.url)
            .refused(SEND, status, &[message]);
    }
}

#[test]
fn the_hint_on_resuming_leads_to_the_same_node() {
    let node = Node::start();
    let line = format!(
        "{SEND} --confirmations 3 --timeout 0 --rpc-url {}",
        node.url
    );
    let run = Sandbox::new().refused(&line, 4, &["--wait", "the same --rpc-url"]);
    assert!(!run.err.contains("SECRETKEY"));
}

#[test]
fn a_thin_receipt_is_shown_with_its_parties() {
    let node = Node::meddling(|method, _| {
        (method == "eth_getTransactionReceipt")
            .then(|| json!({"result": {"blockNumber": 1, "gasUsed": 21000}}))
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let sent = sandbox.json(SEND);
    let shown = sandbox.json(&format!("tx show {}", sent["hash"].as_str().unwrap()));
    assert_eq!([&shown["from"], &shown["to"]], [DEV0, DEV1]);
}
