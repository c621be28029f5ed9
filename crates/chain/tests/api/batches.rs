//! Batches and read-aheads, on nodes that cap, refuse, reorder and lag.

use std::net::TcpListener;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use abide_chain::{BlockId, ConnectOptions, NonceChoice, Provider, RpcRequest};
use abide_primitives::{Address, U256};
use abide_wallet::{PrivateKey, Transaction};
use serde_json::{Value, json};

use crate::server::{Server, error, reply};

/// Each slot holds its own number.
fn echo(_: &str, params: &Value) -> Value {
    params[1].clone()
}

#[track_caller]
fn assert_reads(provider: &Provider, count: u64) {
    let slots: Vec<_> = (0..count).map(|n| (Address::ZERO, U256::from(n))).collect();
    let words = provider.storage_batch(&slots, BlockId::Latest).unwrap();
    let words: Vec<u64> = words
        .iter()
        .map(|w| U256::from_be_bytes(w.0).to())
        .collect();
    assert_eq!(words, Vec::from_iter(0..count));
}

#[test]
fn a_long_list_is_split_and_put_back_in_order() {
    let node = Server::node(echo);
    assert_reads(&node.provider(), 250);
    assert_eq!((node.posts().len(), node.requests().len()), (8, 250));
}

#[test]
fn every_way_of_refusing_a_batch_gives_the_same_answers() {
    type Refusal = fn(&[Value]) -> Option<(u16, Value)>;
    fn each(list: &[Value], code: i64, message: &str) -> Value {
        reply(&json!(list), &|_, _| error(code, message))
    }
    let refusals: [Refusal; 9] = [
        |_| Some((200, error(-32600, "invalid request"))),
        |_| Some((400, json!("Bad Request"))),
        |_| Some((500, json!("oops"))),
        |list| (list.len() > 10).then(|| (413, error(-32600, "too large"))),
        |list| Some((200, each(&list[..1], -32600, "batch too large"))),
        |list| {
            (list.len() > 3).then(|| (500, each(list, 31, "Batch of more than 3 is not allowed")))
        },
        |list| Some((200, reply(&json!(list[..list.len().min(7)]), &echo))),
        |list| (list.len() > 5).then(|| (429, json!("slow down"))),
        |list| (list.len() > 10).then(|| (200, each(list, -32005, "rate limit exceeded"))),
    ];
    for refusal in refusals {
        let node = Server::start(move |_, body| {
            let refused = body.as_array().and_then(|list| refusal(list));
            refused.unwrap_or_else(|| (200, reply(body, &echo)))
        });
        assert_reads(&node.provider(), 60);
    }
}

#[test]
fn a_broadcast_goes_apart_from_reads_and_is_never_repeated() {
    for status in [200, 502] {
        let node = Server::start(move |_, body| match body.to_string().contains("eth_send") {
            true => (status, json!([])),
            false => (200, reply(body, &|_, _| json!("0x1"))),
        });
        let send = |raw: &str| RpcRequest::new("eth_sendRawTransaction", json!([raw]));
        let requests = [send("0x01"), RpcRequest::chain_id(), send("0x02")];
        let replies = node.provider().request_batch(&requests);
        assert_eq!(
            Vec::from_iter(replies.iter().map(Result::is_ok)),
            [false, true, false]
        );
        assert_eq!((node.posts().len(), node.requests().len()), (2, 3));
    }
}

#[test]
fn only_the_request_that_met_a_lagging_backend_is_repeated() {
    let asked = AtomicUsize::new(0);
    let node = Server::node(move |method, params| match asked.fetch_add(1, SeqCst) {
        2 => error(-32000, "header not found"),
        _ => echo(method, params),
    });
    assert_reads(&node.provider(), 5);
    assert_eq!(node.requests().len(), 6);
}

#[test]
fn a_reason_is_quoted_without_secrets_and_a_spent_quota_is_not_retried() {
    for (status, message) in [
        (403, "Archive requests need a token, not hunter2hunter2"),
        (429, "Monthly capacity limit exceeded for hunter2hunter2"),
    ] {
        let node = Server::start(move |head, _| {
            assert!(head.contains("x-key: Token hunter2hunter2") && head.contains("Bearer eyJ"));
            (status, error(-32602, message))
        });
        let options = ConnectOptions::new().with_header("X-Key", "Token hunter2hunter2");
        let provider =
            Provider::connect_with(&node.url, &options.with_jwt_secret(&[1; 32])).unwrap();
        let shown = format!("{} {provider:?}", provider.block_number().unwrap_err());
        assert!(
            shown.contains(&message[..20]) && !shown.contains("hunter2"),
            "{shown}"
        );
        assert_eq!(node.posts().len(), 1);
    }
}

#[test]
fn a_read_ahead_takes_one_trip_and_ends_with_a_broadcast() {
    let asked = AtomicUsize::new(0);
    let node = Server::node(move |_, _| json!(asked.fetch_add(1, SeqCst)));
    let (provider, me) = (node.provider(), Address::ZERO);
    let ahead = provider.read_ahead();
    ahead.prefetch([
        RpcRequest::nonce(me, BlockId::Pending),
        RpcRequest::block_number(),
    ]);
    let nonce = |provider: &Provider| provider.nonce(me, BlockId::Pending).unwrap();
    ahead.block_number().unwrap();
    let first = nonce(&ahead);
    assert_eq!(
        (
            nonce(&ahead.clone()),
            node.posts().len(),
            node.requests().len()
        ),
        (first, 1, 2)
    );

    assert_eq!(
        [nonce(&provider), nonce(&ahead.fresh()), nonce(&ahead)],
        [2, 3, first]
    );
    provider
        .request("eth_sendRawTransaction", json!(["0x"]))
        .unwrap();
    assert_eq!([nonce(&ahead), nonce(&ahead)], [5, 6]);
}

#[test]
fn a_clone_asks_again_once_the_read_ahead_is_dropped() {
    let node = Server::node(|_, _| json!("0x1"));
    let ahead = node.provider().read_ahead();
    let clone = Provider::clone(&ahead);
    clone.block_number().unwrap();
    drop(ahead);
    clone.block_number().unwrap();
    assert_eq!(node.posts().len(), 2);
}

/// The server answers only once it has all twenty requests, so they must have overlapped.
#[test]
fn requests_overlap_on_a_websocket() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("ws://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let mut socket = tungstenite::accept(listener.accept().unwrap().0).unwrap();
        let mut read = || serde_json::from_slice(&socket.read().unwrap().into_data()).unwrap();
        let requests: Vec<Value> = (0..20).map(|_| read()).collect();
        for request in requests.iter().rev() {
            for message in [json!({"method": "eth_subscription"}), reply(request, &echo)] {
                socket.send(message.to_string().into()).unwrap();
            }
        }
    });
    assert_reads(&Provider::connect(&url).unwrap(), 20);
}

#[test]
fn nothing_that_was_read_ahead_is_used_once_the_nonce_lock_is_taken() {
    let node = Server::node(|method, _| match method {
        "eth_getTransactionByHash" => Value::Null,
        _ => json!("0x1"),
    });
    let (ahead, key) = (node.provider().read_ahead(), PrivateKey::dev(0).unwrap());
    ahead.balance(Address::ZERO, BlockId::Latest).unwrap();
    let mut transaction = Transaction::default();
    transaction.chain_id = Some(1);
    let _unsent = ahead.sign(transaction, NonceChoice::Next, &key).unwrap();
    ahead.balance(Address::ZERO, BlockId::Latest).unwrap();
    let requests = node.requests();
    assert_eq!(
        requests
            .iter()
            .filter(|r| r["method"] == "eth_getBalance")
            .count(),
        2
    );
}

#[test]
fn a_prefetched_method_that_the_gateway_forbids_fails_no_other_request() {
    for status in [401, 403, 405, 500] {
        let node = Server::start(
            move |_, body| match body.to_string().contains("AccessList") {
                true => (status, json!("this method is not allowed")),
                false => (200, reply(body, &|_, _| json!("0x1"))),
            },
        );
        let ahead = node.provider().read_ahead();
        ahead.prefetch([
            RpcRequest::new("eth_createAccessList", json!([])),
            RpcRequest::chain_id(),
        ]);
        assert_eq!(
            (ahead.block_number().unwrap(), ahead.chain_id().unwrap()),
            (1, 1)
        );
        assert!(ahead.request("eth_createAccessList", json!([])).is_err());
        assert!(node.posts().len() < 10, "{status}: {:?}", node.posts());
    }
}
