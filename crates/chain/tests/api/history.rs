//! Logs and times on a tall chain, behind nodes that cap, prune and lag.

use abide_chain::{BlockId, Filter, Page, Provider};
use abide_primitives::{Address, B256, U256};
use serde_json::{Value, json};

use crate::server::{Server, error};

const HEAD: u64 = 50_000_000;
const BORN: u64 = HEAD - 250_123;
const LOGGED: [u64; 5] = [BORN, BORN + 9_999, BORN + 10_000, HEAD - 77_777, HEAD];

/// How a node falls short.
#[derive(Clone, Copy, Default)]
struct Faults {
    /// The first block whose header and logs it has.
    history: u64,
    /// The first block whose state it has.
    state: u64,
    /// Whether it shows older state as empty.
    hides_pruning: bool,
    /// How far the backend lags that searches ranges.
    lag: u64,
}

fn node(faults: Faults) -> Server {
    let number = |tag: &Value| u64::from_str_radix(&tag.as_str().unwrap()[2..], 16).unwrap_or(HEAD);
    let logs = |first: u64, last: u64| {
        let blocks = LOGGED.into_iter().filter(|n| (first..=last).contains(n));
        let log =
            |n| json!({"address": Address::ZERO, "topics": [], "data": "0x", "blockNumber": n});
        blocks.map(log).collect()
    };
    Server::node(move |method, params| match method {
        "eth_getBlockByNumber" => match number(&params[0]) {
            n if n < faults.history => Value::Null,
            n => json!({"number": n, "hash": B256::from(U256::from(n)), "timestamp": n / 4}),
        },
        "eth_getCode" => match number(&params[1]) {
            n if n < faults.state && !faults.hides_pruning => error(-32000, "missing trie node"),
            n => json!(if n < BORN.max(faults.state) {
                "0x"
            } else {
                "0x00"
            }),
        },
        _ if params[0]["blockHash"].is_string() => logs(
            number(&params[0]["blockHash"]),
            number(&params[0]["blockHash"]),
        ),
        _ => match (
            number(&params[0]["fromBlock"]),
            number(&params[0]["toBlock"]),
        ) {
            (first, _) if first < faults.history => error(4444, "pruned history unavailable"),
            (first, last) if last - first >= 10_000 => error(-32602, "range exceeds 10000"),
            (first, last) => logs(first, last.min(HEAD - faults.lag)),
        },
    })
}

fn pages(provider: &Provider, first: u64) -> abide_chain::Pages {
    let pages = provider.log_pages(&Filter::new([Address::ZERO], vec![]), first, HEAD);
    pages.since_deployment().with_head(HEAD)
}

fn blocks(pages: &[Page]) -> Vec<u64> {
    let logs = pages.iter().flat_map(|page| &page.logs);
    logs.map(|log| log.block_number.unwrap()).collect()
}

#[test]
fn logs_start_at_the_deployment_and_leave_no_gap() {
    for (history, state, lag) in [(0, 0, 0), (15_000_000, 15_000_000, 0), (0, 0, 3)] {
        let node = node(Faults {
            history,
            state,
            lag,
            ..Faults::default()
        });
        let pages: Vec<Page> = pages(&node.provider(), 0).map(Result::unwrap).collect();
        assert_eq!(
            (pages[0].first_block, blocks(&pages)),
            (BORN, LOGGED.to_vec())
        );
        assert!(
            pages
                .windows(2)
                .all(|two| two[0].last_block + 1 == two[1].first_block)
        );
        assert!(node.requests().len() < 140, "{}", node.requests().len());
    }
}

#[test]
fn pruned_state_skips_no_block_that_may_have_logs() {
    for hides_pruning in [false, true] {
        let node = node(Faults {
            state: HEAD - 70_000,
            hides_pruning,
            ..Faults::default()
        });
        let pages: Vec<Page> = pages(&node.provider(), HEAD - 700_000)
            .map(Result::unwrap)
            .collect();
        assert_eq!(blocks(&pages), LOGGED);
    }
}

#[test]
fn pruned_history_ends_the_search_at_once() {
    let node = node(Faults {
        history: 15_000_000,
        state: HEAD - 128,
        ..Faults::default()
    });
    let provider = node.provider();
    assert!(pages(&provider, 0).next().unwrap().unwrap_err().is_pruned());
    assert_eq!(
        node.requests()
            .iter()
            .filter(|r| r["method"] == "eth_getLogs")
            .count(),
        1
    );
    assert!(provider.first_block_since(1000).unwrap_err().is_pruned());
}

#[test]
fn a_time_leads_to_the_first_block_that_has_it() {
    let provider = node(Faults {
        history: 1,
        ..Faults::default()
    })
    .provider();
    for time in [1, 2, 77_777, HEAD / 4] {
        assert_eq!(provider.first_block_since(time).unwrap(), Some(time * 4));
    }
    assert_eq!(provider.first_block_since(HEAD / 4 + 1).unwrap(), None);
    assert_eq!(provider.block_times(&[400, 9]).unwrap(), [100, 2]);
}

#[test]
fn a_pending_block_with_no_number_follows_the_head() {
    let node = Server::node(|method, _| match method {
        "eth_blockNumber" => json!("0x7"),
        _ => json!({"number": null, "hash": null, "timestamp": "0x1"}),
    });
    assert_eq!(
        node.provider()
            .block(BlockId::Pending)
            .unwrap()
            .unwrap()
            .number,
        8
    );
}
