//! Sends that are interrupted, stuck or refused, and the commands that settle them.

use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use abide::chain::Poll;
use abide::primitives::{B256, U256, hex};
use abide::wallet::Transaction;
use serde_json::{Value, json};

use crate::node::Node;
use crate::sandbox::{DEV0, Sandbox};

const SEND: &str = "send dev1 1.0 --account dev0 --yes --json";
const SIGNER: &str = "--account dev0 --yes --json";

/// A node that answers `method` with `result` while the flag is set, as it is at first.
fn faulty(method: &'static str, result: Value) -> (Node, Sandbox, Arc<AtomicBool>) {
    let flag = Arc::new(AtomicBool::new(true));
    let is_faulty = Arc::clone(&flag);
    let node = Node::meddling(move |asked, _| {
        (asked == method && is_faulty.load(Ordering::SeqCst)).then(|| json!({"result": result}))
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    (node, sandbox, flag)
}

fn mined(node: &Node) -> Value {
    node.request("eth_getTransactionCount", json!([DEV0, "latest"]))
}

fn hash_of(error: &Value) -> String {
    error["error"]["hash"].as_str().unwrap().to_owned()
}

#[cfg(unix)]
#[test]
fn after_a_signal_the_same_command_pays_nothing_until_the_send_is_shown() {
    for (signal, status) in [("-INT", Some(4)), ("-TERM", Some(4)), ("-KILL", None)] {
        let (node, sandbox, hides) = faulty("eth_getTransactionReceipt", Value::Null);
        let mut command = sandbox.command(SEND);
        let child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let poll = Poll::new().with_interval(Duration::from_millis(5));
        let poll = poll.with_timeout(Duration::from_secs(60));
        poll.run(|| Ok::<_, ()>((mined(&node) == "0x1").then_some(())))
            .unwrap();
        let kill = format!("kill {signal} {}", child.id());
        std::process::Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), status);
        hides.store(false, Ordering::SeqCst);

        let hash = hash_of(&sandbox.refused(SEND, 4, &["unsettled", "--again"]).json());
        assert_eq!(
            String::from_utf8(ended.stdout).unwrap().contains(&hash),
            status.is_some()
        );
        let listed = json!({"hash": hash, "from": DEV0, "nonce": 0, "status": "mined"});
        assert_eq!(sandbox.json("tx list"), listed);
        sandbox.ok(&format!("tx show {hash} --wait"));
        assert_eq!(sandbox.ok("tx list"), "");
        assert_eq!(mined(&node), "0x1");
        sandbox.ok(SEND);
        assert_eq!(mined(&node), "0x2");
    }
}

#[test]
fn a_lost_send_is_sped_up_cancelled_or_sent_again_with_its_nonce() {
    for (verb, value) in [
        ("speedup", "1000000000000000000"),
        ("cancel", "0"),
        ("show", ""),
    ] {
        let (node, sandbox, swallows) = faulty("eth_sendRawTransaction", json!("0x"));
        let words = ["dropped", "nonce is 0", "tx speedup", "tx cancel"];
        let hash = hash_of(
            &sandbox
                .refused(&format!("{SEND} --timeout 1"), 4, &words)
                .json(),
        );
        swallows.store(false, Ordering::SeqCst);
        if verb == "show" {
            sandbox.refused(
                &format!("tx show {hash} --wait --timeout 0"),
                4,
                &["dropped"],
            );
            assert!(sandbox.run(SEND).err.contains("takes its nonce"));
        } else {
            sandbox.refused(
                &format!("tx {verb} {hash} --account dev1"),
                2,
                &["only its sender"],
            );
            sandbox.refused(
                &format!("tx {verb} {hash} {SIGNER} --max-fee 1"),
                2,
                &["too low"],
            );
            assert_eq!(
                sandbox.json(&format!("tx {verb} {hash} --account dev0 --yes"))["value"],
                value
            );
        }
        assert_eq!(
            (mined(&node), sandbox.ok("tx list")),
            (json!("0x1"), String::new())
        );
    }
}

#[test]
fn a_mined_send_cannot_be_cancelled() {
    let node = Node::start();
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let hash = sandbox.json("send dev1 1.0 --account dev0 --yes")["hash"].clone();
    let hash = hash.as_str().unwrap();
    sandbox.refused(&format!("tx cancel {hash} {SIGNER}"), 1, &["too late"]);
    sandbox.ok(&format!("tx speedup {hash} {SIGNER}"));
    assert_eq!(node.broadcasts(), 1);
}

#[test]
fn a_journal_that_cannot_be_written_is_a_warning_before_the_preview() {
    let (node, sandbox) = (Node::start(), Sandbox::new());
    sandbox.write("file", "");
    let state = sandbox.path("file").display().to_string();
    let sandbox = sandbox.with_variable("XDG_STATE_HOME", &state);
    let run = sandbox.run(&format!("{SEND} --rpc-url {}", node.url));
    assert!(
        run.err.starts_with("warning: cannot use the journal"),
        "{}",
        run.err
    );
    assert_eq!(run.json()["status"], "success");
}

#[test]
fn a_pool_conflict_names_the_remedy() {
    for message in [
        "replacement transaction underpriced",
        "address already reserved",
        "insufficient funds: transaction would cause overdraft",
    ] {
        let refusal = json!({"error": {"code": -32000, "message": message}});
        let node = Node::meddling(move |method, _| {
            (method == "eth_sendRawTransaction").then(|| refusal.clone())
        });
        let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
        sandbox.refused(SEND, 1, &["tx speedup", "tx cancel"]);
    }
}

#[test]
fn too_little_gas_is_called_that_before_and_after_mining() {
    let sandbox = Sandbox::new();
    let line = "Token.json transfer dev1 1 --gas-limit 30000";
    sandbox.refused(line, 3, &["would run out of gas", "30000"]);
    let run = sandbox.refused(&format!("{line} --force --json"), 3, &["ran out of gas"]);
    let shown = sandbox.ok(&format!("tx show {}", hash_of(&run.json())));
    assert!(shown.contains("out of gas"), "{shown}");
}

#[test]
fn a_rollups_fees_count_in_the_bound_and_in_the_funds() {
    // The oracle asks one ether for the L1 fee, and so much for the operator.
    let on_rollup = |operator: u64| {
        let node = Node::meddling(move |method, params| {
            let is_oracle = params[0]["to"] == "0x420000000000000000000000000000000000000f";
            let is_l1 = params[0]["data"].as_str()?.starts_with("0x49948e0e");
            let ether = U256::from(if is_l1 { 1 } else { operator });
            let wei = format!("{:#066x}", ether * U256::from(10u64.pow(18)));
            (method == "eth_call" && is_oracle).then(|| json!({"result": wei}))
        });
        Sandbox::new()
            .with_variable("ETH_RPC_URL", &node.url)
            .run(SEND)
            .err
    };
    let (cheap, dear) = (on_rollup(2), on_rollup(9999));
    assert!(cheap.contains("at most 3.26 ETH"), "{cheap}");
    assert!(dear.contains("insufficient funds"), "{dear}");
}

#[test]
fn scrolls_l1_fee_counts_in_the_bound() {
    let node = Node::meddling(|method, params| {
        let is_oracle = params[0]["to"] == "0x5300000000000000000000000000000000000002";
        let wei = format!("{:#066x}", U256::from(2 * 10u64.pow(18)));
        (method == "eth_call" && is_oracle).then(|| json!({"result": wei}))
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    // Two ether, a quarter more, and the gas, rounded up.
    let preview = sandbox.run(SEND).err;
    assert!(preview.contains("at most 2.51 ETH"), "{preview}");
}

#[test]
fn signing_json_with_no_nonce_gets_a_warning() {
    let sandbox = Sandbox::new();
    for (nonce, warns) in [("", true), (r#""nonce": 0,"#, false)] {
        let fields = format!(r#"{{{nonce} "chainId": 31337, "to": "{DEV0}", "gasLimit": 21000}}"#);
        sandbox.write("tx.json", fields);
        let run = sandbox.run("tx sign tx.json --account dev0 --yes");
        assert_eq!(run.err.contains("nonce is missing"), warns, "{}", run.err);
    }
}

#[test]
fn a_deployment_that_is_settled_later_is_remembered() {
    let (_node, sandbox, hides) = faulty("eth_getTransactionReceipt", Value::Null);
    let deploy = format!("deploy Token.json {SIGNER} --timeout 1");
    let hash = hash_of(&sandbox.refused(&deploy, 4, &["--contract"]).json());
    hides.store(false, Ordering::SeqCst);
    sandbox.ok(&format!("tx show {hash} --wait --contract Token.json"));
    sandbox.refused(
        "logs Token.json --follow --since 2200-01-01",
        2,
        &["future"],
    );
    assert_eq!(sandbox.ok("Token.json decimals"), "18");
}

#[test]
fn a_speedup_whose_original_is_mined_instead_shows_it_as_a_success() {
    // The node keeps the original waiting, and mines it when the replacement arrives.
    let held = Arc::new(Mutex::new(Vec::<Value>::new()));
    let pool = Arc::clone(&held);
    let node = Node::meddling(move |method, params| {
        let mut pool = pool.lock().unwrap();
        match method {
            "eth_sendRawTransaction" => {
                pool.push(params.clone());
                Some(json!({"result": B256::ZERO}))
            }
            "eth_getTransactionCount" if params[1] == "pending" && !pool.is_empty() => {
                Some(json!({"result": "0x1"}))
            }
            "txpool_contentFrom" => {
                let raw = hex::decode(pool.first()?[0].as_str()?).ok()?;
                let waiting = Transaction::decode(&raw).ok()?;
                let mut fields = json!(waiting);
                (fields["hash"], fields["from"]) = (json!(waiting.hash().ok()?), json!(DEV0));
                (fields["input"], fields["gas"]) = (json!("0x"), json!(waiting.gas_limit));
                Some(json!({"result": {"pending": {"0": fields}}}))
            }
            _ => None,
        }
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let hash = hash_of(
        &sandbox
            .refused(&format!("{SEND} --timeout 1"), 4, &[])
            .json(),
    );
    let receipt = std::thread::scope(|scope| {
        scope.spawn(|| {
            let poll = Poll::new().with_timeout(Duration::from_secs(60));
            poll.run(|| Ok::<_, ()>(held.lock().unwrap().get(1).map(drop)))
                .unwrap();
            let original = held.lock().unwrap()[0].clone();
            node.request("eth_sendRawTransaction", original);
        });
        sandbox.json(&format!("tx speedup {hash} {SIGNER}"))
    });
    assert_eq!(
        (&receipt["hash"], &receipt["status"]),
        (&json!(hash), &json!("success"))
    );
    assert_eq!(sandbox.ok("tx list"), "");
}

#[test]
fn a_nonce_that_an_equal_payment_has_used_invites_no_retry() {
    let node = Node::start();
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    let paid = sandbox.json(SEND);
    let again = sandbox.refused(
        &format!("{SEND} --nonce 0 --max-fee 90gwei"),
        4,
        &["equal transaction"],
    );
    assert_eq!(again.json()["error"]["hash"], paid["hash"]);
    sandbox.refused(&format!("send dev2 1.0 {SIGNER} --nonce 0"), 1, &["nonce"]);
}

#[test]
fn a_doubtful_transaction_is_not_signed_if_warnings_are_denied() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "tx.json",
        json!({"chainId": 31337, "to": DEV0, "gasLimit": 21000}).to_string(),
    );
    sandbox.refused(
        "tx sign tx.json --account dev0 --yes --deny-warnings",
        1,
        &["nonce is missing"],
    );
}
