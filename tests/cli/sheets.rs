//! `--each`: a call or a send for each row of a sheet.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use crate::node::Node;
use crate::sandbox::{DEV0, Sandbox, assert_says};

const PAY: &str = "Token.json transfer {to} {amount}tokens --each pay.csv";

fn with_sheet(rows: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("pay.csv", format!("to,amount\n{rows}"));
    sandbox
}

fn lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn tokens(sandbox: &Sandbox, who: &str) -> String {
    let units = sandbox.ok(&format!("Token.json balanceOf {who}"));
    sandbox.ok(&format!("units format {units} 18"))
}

#[test]
fn a_rerun_pays_only_what_was_added_and_again_pays_all() {
    let sandbox = with_sheet("dev1,1.5\ndev1,1.5\n");
    sandbox.ok(PAY);
    sandbox.write("pay.csv", "to,amount\ndev1,1.5\ndev1,2\n");
    let changed = sandbox.refused(PAY, 2, &["changed", "line 3"]);
    assert!(!changed.err.contains("--again"));

    sandbox.write("pay.csv", "amount;to\n7;dev2\n1,50;dev1\n1,50;dev1\n");
    let rows = lines(&sandbox.ok(&format!("{PAY} --json")));
    let rows = rows
        .iter()
        .map(|row| json!([row["line"], row["resumed"], row["events"][0]["event"]]));
    let expected = json!([
        [2, false, "Transfer"],
        [3, true, "Transfer"],
        [4, true, "Transfer"]
    ]);
    assert_eq!(Value::from_iter(rows), expected);
    assert_eq!(
        [tokens(&sandbox, "dev1"), tokens(&sandbox, "dev2")],
        ["3.0", "7.0"]
    );

    sandbox.refused(&format!("{PAY} --account dev1"), 2, &["was sent from"]);
    sandbox.ok(&format!("{PAY} --again"));
    assert_eq!(tokens(&sandbox, "dev1"), "6.0");
    assert!(sandbox.path("pay.csv.sent.1").exists());
}

#[test]
fn every_bad_row_is_named_and_nothing_is_sent() {
    let sandbox = with_sheet("dev1,1\nnobody,1\ndev1,\ndev1,1.23457E+11\nTotal,3\n");
    let words = [
        "4 of the 5 rows",
        "line 3, {to}",
        "line 4, {amount}",
        "rounded",
        "totals",
    ];
    sandbox.refused(PAY, 2, &words);
    sandbox.write("pay.csv", "to,amount\ndev1,600000\ndev2,600000\n");
    let run = sandbox.refused(
        &format!("{PAY} --json"),
        3,
        &["line 3", "InsufficientBalance"],
    );
    assert_eq!(run.json()["error"]["line"], 3);
    sandbox.write("pay.csv", "to,amount\ndev1,6000\ndev2,6000\n");
    sandbox.refused(
        "send {to} {amount}ether --each pay.csv",
        1,
        &["line 3", "insufficient funds"],
    );
    assert_eq!(tokens(&sandbox, "dev1"), "0.0");
    assert!(!sandbox.path("pay.csv.sent").exists());
}

#[test]
fn a_row_may_depend_on_those_above_it() {
    let sandbox = Sandbox::new();
    sandbox.ok("Token.json transfer dev1 5");
    sandbox.write("moves.csv", "from,to\ndev1,dev2\ndev2,dev3\n");
    for owner in ["dev1", "dev2"] {
        sandbox.ok(&format!("Token.json approve dev0 5 --account {owner}"));
    }
    sandbox.ok("Token.json transferFrom {from} {to} 5 --each moves.csv");
    assert_eq!(sandbox.ok("Token.json balanceOf dev3"), "5");
}

#[test]
fn a_row_that_reverts_stops_the_rest_and_is_sent_again() {
    let sandbox = with_sheet("dev1,1\n");
    let forced = format!("{PAY} --force --account dev5");
    sandbox.write("pay.csv", "to,amount\ndev1,1\ndev2,2\n");
    let run = sandbox.refused(&forced, 3, &["pay.csv, line 2", "0 of 2 rows are done"]);
    assert!(!run.err.contains("nothing was sent"));
    let record = fs::read_to_string(sandbox.path("pay.csv.sent")).unwrap();
    let statuses = Value::from_iter(lines(&record).iter().map(|line| line["status"].clone()));
    assert_eq!(statuses, json!([null, "sending", "reverted"]));
    sandbox.ok("Token.json transfer dev5 3tokens");
    sandbox.ok(&forced);
    assert_eq!(
        [tokens(&sandbox, "dev1"), tokens(&sandbox, "dev2")],
        ["1.0", "2.0"]
    );
}

#[test]
fn a_refusal_exits_1_only_while_no_row_is_out() {
    let allowed = Arc::new(AtomicUsize::new(0));
    let left = Arc::clone(&allowed);
    let node = Node::meddling(move |method, _| {
        let spend = || left.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |n| n.checked_sub(1));
        (method == "eth_sendRawTransaction" && spend().is_err())
            .then(|| json!({"error": {"code": -32000, "message": "txpool is full"}}))
    });
    let sandbox = with_sheet("dev1,1\ndev2,2\ndev3,3\n").with_variable("ETH_RPC_URL", &node.url);
    let pay = "send {to} {amount}gwei --each pay.csv --account dev0 --yes";
    sandbox.refused(pay, 1, &["line 2", "txpool is full"]);
    allowed.store(2, Ordering::SeqCst);
    let run = sandbox.refused(pay, 4, &["line 4", "2 of 3 rows are done"]);
    assert!(!run.err.contains("--again"));
    let rerun = sandbox.refused(&format!("{pay} --json"), 4, &["2 of 3 rows are done"]);
    let error = lines(&rerun.out).pop().unwrap()["error"].take();
    assert_eq!(json!([error["line"], error["hash"]]), json!([4, null]));
    allowed.store(9, Ordering::SeqCst);
    assert_says(&sandbox.ok(pay), &["1 row sent", "2 before"]);
    assert_eq!(
        node.request("eth_getTransactionCount", json!([DEV0, "latest"])),
        "0x3"
    );

    // A run that pays all again is resumed like any other, and never begun a second time.
    let again = format!("{pay} --again");
    allowed.store(1, Ordering::SeqCst);
    sandbox.refused(&again, 4, &["without --again"]);
    allowed.store(9, Ordering::SeqCst);
    sandbox.write("pay.csv", "to,amount\ndev1,1\ndev2,2\ndev3,3\ndev4,4\n");
    sandbox.refused(&again, 4, &["1 of 3 are known", "without --again"]);
    assert_says(&sandbox.ok(pay), &["3 rows sent", "1 before"]);
    assert_says(&sandbox.ok(&again), &["4 rows sent"]);
}

#[test]
fn reads_are_at_one_block_and_a_formula_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.ok("Token.json transfer dev1 5");
    sandbox.ok("Token.json transfer dev1 2");
    sandbox.write("who.tsv", "who\tnote\ndev1\t=1+1\ndev2\n");
    let read = "Token.json balanceOf {who} --each who.tsv";
    assert_eq!(
        sandbox.ok(read),
        "who\tnote\tbalance\ndev1\t'=1+1\t7\ndev2\t\t0"
    );
    let rows = lines(&sandbox.ok(&format!("{read} --block 2 --json")));
    assert_eq!(
        json!(rows),
        json!([{"line": 2, "outputs": {"balance": "5"}}, {"line": 3, "outputs": {"balance": "0"}}])
    );
}

#[test]
fn the_contract_and_the_value_may_differ_by_row() {
    let sandbox = Sandbox::new();
    let [first, second] = [(); 2].map(|()| sandbox.deploy("Token.json"));
    sandbox.write("pay.csv", format!("token,amount\n{first},1\n{second},2\n"));
    let pay = "erc20 transfer dev1 {amount}tokens --at {token} --each pay.csv";
    sandbox.refused(
        &format!("{pay} --value {{amount}}"),
        2,
        &["line 2", "not payable"],
    );
    assert_eq!(sandbox.run(pay).err.matches(" EXT (").count(), 2);
    let held = sandbox.ok("erc20 balanceOf dev1 --at {token} --each pay.csv");
    assert!(
        held.ends_with(&format!("{second},2,2000000000000000000")),
        "{held}"
    );
}
