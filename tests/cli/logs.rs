//! `logs` and `decode --logs`.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

fn lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn amounts(text: &str) -> Vec<String> {
    lines(text)
        .iter()
        .map(|log| log["args"]["amount"].as_str().unwrap().to_owned())
        .collect()
}

fn transfer(amount: usize) -> Value {
    let topic = |address: &str| format!("0x{:0>64}", address[2..].to_lowercase());
    json!({
        "address": DEV1.to_lowercase(),
        "topics": ["0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef", topic(DEV0), topic(DEV1)],
        "data": format!("0x{amount:064x}"),
        "blockNumber": "0x10",
        "logIndex": 3,
    })
}

#[test]
fn conditions_work_on_any_parameter() {
    let sandbox = Sandbox::new();
    for call in [
        "transfer dev1 1",
        "transfer dev2 2",
        "approve dev1 2",
        "transfer dev3 3",
    ] {
        sandbox.ok(&format!("Token.json {call}"));
    }
    let logs = |rest: &str| amounts(&sandbox.ok(&format!("logs Token.json {rest} --json")));
    assert_eq!(logs("--from-block 3 --to-block 4"), ["2", "2"]);
    assert_eq!(logs("Transfer --where to=dev1 --where to=dev3"), ["1", "3"]);
    assert_eq!(logs("Transfer --where from=dev0 --where amount=2"), ["2"]);
    assert_eq!(logs("--where amount=2"), ["2", "2"]);
    sandbox.refused("logs Token.json Transfer --where too=dev1", 2, &["`to`"]);
    sandbox.refused(
        "logs Token.json --from-block 2 --to-block 1",
        2,
        &["--to-block"],
    );
    sandbox.refused("logs Token.json --at dev1", 2, &["no contract"]);

    sandbox.ok("Lab.json post (dev1,-3,x)");
    let posted = |rest: &str| {
        sandbox
            .ok(&format!("logs Lab.json Posted {rest}"))
            .lines()
            .count()
    };
    assert_eq!(
        [
            posted("--where route=air --where parcel.grams=-3"),
            posted("--where route=sea")
        ],
        [1, 0]
    );
}

#[test]
fn a_capped_range_is_split_and_an_error_that_stays_ends_it() {
    let node = Node::meddling(|method, params| {
        let block = |key: &str| u64::from_str_radix(&params[0][key].as_str()?[2..], 16).ok();
        let (first, last) = (
            block("fromBlock").filter(|_| method == "eth_getLogs")?,
            block("toBlock")?,
        );
        (last - first > 1 || last == 7)
            .then(|| json!({"error": {"code": -1, "message": "try [0x0, 0x9]"}}))
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    sandbox.deploy("Token.json --account dev0 -y");
    (1..=6)
        .for_each(|n| drop(sandbox.ok(&format!("Token.json transfer dev1 {n} --account dev0 -y"))));
    assert_eq!(
        amounts(&sandbox.ok("logs Token.json --from-block 2 --to-block 6 --json")),
        ["1", "2", "3", "4", "5"]
    );
    sandbox.refused("logs Token.json", 1, &["try [0x0, 0x9]"]);
}

#[test]
fn follow_shows_the_past_and_then_what_comes() {
    let sandbox = Sandbox::new();
    sandbox.ok("Token.json transfer dev1 1");
    let mut child = sandbox
        .command("logs Token.json --where to=dev1 --follow --json")
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map_while(Result::ok);
    let past = output.next();
    let sent = sandbox.run("Token.json transfer dev1 2");
    let new = output.next().filter(|_| sent.status == 0);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(
        [past, new].map(|line| amounts(&line.unwrap())),
        [["1"], ["2"]]
    );
}

#[test]
fn a_dump_reads_the_same_in_every_shape() {
    let sandbox = Sandbox::new();
    let logs: Vec<Value> = (0..1500).map(transfer).collect();
    let joined = |end: &str| {
        logs.iter()
            .map(Value::to_string)
            .collect::<Vec<_>>()
            .join(end)
    };
    let reply = json!({"jsonrpc": "2.0", "id": 1, "result": logs});
    let expected: Vec<String> = (0..1500).map(|n| n.to_string()).collect();
    let shapes: [Vec<u8>; 7] = [
        joined("\n").into(),
        joined("\r").into(),
        format!("\u{feff}{}\r\n", joined("\r\n\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        format!("{:#}", json!(logs)).into(),
        format!("\u{feff}{reply:#}").into(),
        json!([reply]).to_string().into(),
        logs.iter()
            .map(|log| format!("{log:#}\n"))
            .collect::<String>()
            .into(),
    ];
    for shape in shapes {
        let run = sandbox.run_with_input("decode erc721 Token.json --logs -", shape);
        assert_eq!(
            (run.status, amounts(&run.out)),
            (0, expected.clone()),
            "{}",
            run.err
        );
    }
}

#[test]
fn a_broken_line_is_named_and_the_rest_is_decoded() {
    let mut text: Vec<String> = (0..2000).map(|n| transfer(n).to_string()).collect();
    text[0] = "{\"topics\":".to_owned();
    text[1700] = text[1700].replace("\"data\":\"0x", "\"data\":\"0xz");
    text[1800] = "x".repeat(17 << 20);
    let run = Sandbox::new().run_with_input("decode Token.json --logs - --json", text.join("\r\n"));
    assert_eq!((run.status, amounts(&run.out).len()), (2, 1997));
    assert_says(&run.err, &["line 1 ", "line 1701 ", "line 1801 ", "16 MiB"]);
}

#[test]
fn a_log_that_fits_nothing_is_kept_raw() {
    let mut log = transfer(1);
    log["removed"] = json!(true);
    let run = Sandbox::new().run_with_input("decode erc721 --logs -", log.to_string());
    let expected = json!({
        "address": DEV1, "blockNumber": 16, "transactionHash": null, "logIndex": 3,
        "event": null, "topics": log["topics"], "data": log["data"], "removed": true,
    });
    assert_eq!(lines(&run.out), [expected]);
}

#[test]
fn a_nodes_error_or_a_cut_array_is_no_empty_dump() {
    let sandbox = Sandbox::new();
    let error = sandbox.run_with_input(
        "decode erc20 --logs -",
        r#"{"jsonrpc":"2.0","error":{"message":"too many"}}"#,
    );
    assert_eq!(error.status, 2);
    assert_says(&error.err, &["too many"]);
    let cut = sandbox.run_with_input("decode erc20 --logs -", format!("[{},\n{{", transfer(1)));
    assert_eq!((cut.status, lines(&cut.out).len()), (2, 1));
}

#[test]
fn following_an_address_with_no_code_says_so() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command("logs erc20 --follow --at dev5")
        .spawn()
        .unwrap();
    let (errors, (line, said)) = (child.stderr.take().unwrap(), std::sync::mpsc::channel());
    std::thread::spawn(move || line.send(BufReader::new(errors).lines().next()));
    let first = said.recv_timeout(std::time::Duration::from_secs(60));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(
        first
            .unwrap()
            .unwrap()
            .unwrap()
            .contains("no contract is at")
    );
}

#[test]
fn logs_are_found_in_whatever_holds_them() {
    let [one, two] = [1, 2].map(transfer);
    let receipt = json!({"status": "0x1", "logs": [one, two]});
    let notice = |log: &Value| json!({"jsonrpc": "2.0", "params": {"result": log}});
    let mut padded = two.clone();
    padded["topics"].as_array_mut().unwrap().push(Value::Null);
    for dump in [
        json!([[one], [], [two]]).to_string(),
        json!({"jsonrpc": "2.0", "result": [receipt]}).to_string(),
        format!(r#"{{"note":"{}","logs":[{one},{two}]}}"#, "x".repeat(80)),
        format!("{}\n{}\n", notice(&one), notice(&two)),
        format!("{one}\n[{padded}]\n"),
        format!("[{one}]\r\n{two}\r\n"),
        format!("{}[\n{one},\n{two}\n]", " ".repeat(100)),
        format!("{{ \n\"result\":\n[{one},{two}]}}"),
    ] {
        let run = Sandbox::new().run_with_input("decode Token.json --logs -", &dump);
        assert_eq!((run.status, run.err.as_str()), (0, ""), "{dump}");
        assert_eq!(amounts(&run.out), ["1", "2"], "{dump}");
    }
    let snake = one.to_string().replace("blockNumber", "block_number");
    let run = Sandbox::new().run_with_input("decode Token.json --logs -", snake);
    assert_eq!(lines(&run.out)[0]["blockNumber"], 16);
}

#[test]
fn a_broken_line_of_any_shape_costs_only_itself() {
    let [one, two] = [1, 2].map(transfer);
    let reply = |result: Value| json!({"jsonrpc": "2.0", "result": result}).to_string();
    let [first, last] = [&one, &two].map(|log| reply(json!([log])));
    let failed = r#"{"jsonrpc":"2.0","result":[],"error":"too many"}"#;
    for (dump, said) in [
        (format!("[INFO] start\n{one}\n{two}"), "line 1 "),
        (format!("{{\n{one}\n{two}"), "line 1 "),
        (format!("{first}\n{}\n{last}", &first[..70]), "line 2 "),
        (format!("[{one}]\r\n[{{\"a\r\n[{two}]"), "line 2 "),
        (format!("[{one}]\r\n{two}\r\nx"), "line 3 "),
        (format!("{first}\n{}\n{last}", reply(Value::Null)), "null"),
        (format!("{first}\n{failed}\n{last}"), "too many"),
        (format!("{one}\n[{{}},{two}]"), "line 2 is partly"),
        (
            format!("[{one}]\n[\"{}\"]\n[{two}]", "x".repeat(17 << 20)),
            "16 MiB",
        ),
    ] {
        let run = Sandbox::new().run_with_input("decode Token.json --logs -", dump);
        assert_says(&run.err, &[said]);
        assert_eq!(amounts(&run.out), ["1", "2"], "{}", run.err);
        assert_eq!(run.status, 2);
    }
}

/// Source with events like those of an import, deployed as code that logs each of `logs`.
fn emitter(source: &str, logs: &[&str]) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("E.sol", source);
    let calls = logs.join("\n");
    let program = format!("mstore(0, 7)\n{calls}\nreturn(0, 1)\n");
    sandbox.write("e.asm", program);
    let address = sandbox.deploy("e.asm");
    (sandbox, format!("--at {address} --json"))
}

#[test]
fn a_contracts_own_event_is_meant_before_a_neighbours() {
    let (sandbox, at) = emitter(
        "interface Other {
            event Sent(address indexed to, uint indexed id);
            event Paid(uint gross, uint indexed net);
            event Named(string amount, address to);
            event Flag(bool amount);
            event Quiet(uint indexed a, uint b) anonymous;
        }
        library Books { event Paid(uint indexed id, uint amount); }
        contract E {
            event Sent(address indexed to, uint amount);
            event Mute(uint indexed id, uint amount) anonymous;
            function f() external { emit Books.Paid(1, 7); }
        }",
        &[
            r#"log2(0, 32, {{= topichash("Sent(address,uint)") }}, 1)"#,
            r#"log2(0, 32, {{= topichash("Paid(uint,uint)") }}, 1)"#,
            "log1(0, 32, 1)",
        ],
    );
    for (rest, count) in [("", 3), ("--where amount=7", 3), ("Sent", 1), ("Paid", 1)] {
        let logs = sandbox.ok(&format!("logs E.sol {rest} {at}"));
        assert_eq!(amounts(&logs), vec!["7"; count], "{rest}");
    }
}

#[test]
fn an_anonymous_event_takes_no_named_events_log() {
    let (sandbox, at) = emitter(
        "contract E {
            event Loud(uint amount);
            event Mute(uint indexed id, uint amount) anonymous;
            event Twin(uint indexed id, uint other) anonymous;
        }",
        &[
            r#"log1(0, 32, {{= topichash("Loud(uint)") }})"#,
            "log1(0, 32, 1)",
        ],
    );
    let run = sandbox.run(&format!("logs E.sol Mute {at}"));
    let events: Vec<Value> = lines(&run.out)
        .iter()
        .map(|log| log["event"].clone())
        .collect();
    assert_eq!(events, ["Mute"]);
    assert_says(&run.err, &["Twin"]);
}

#[test]
fn a_parameter_with_no_name_goes_by_its_position() {
    let (sandbox, at) = emitter(
        "contract E { event Bare(uint indexed, uint); }",
        &[r#"log2(0, 32, {{= topichash("Bare(uint,uint)") }}, 1)"#],
    );
    let count = |rest: &str| lines(&sandbox.ok(&format!("logs E.sol Bare {rest} {at}"))).len();
    assert_eq!(
        ["--where 0=1 --where 1=7", "--where 0=7", "--where 1=1"].map(count),
        [1, 0, 0]
    );
    sandbox.refused(&format!("logs E.sol Bare --where x=1 {at}"), 2, &["0, 1"]);
}

#[test]
fn events_that_differ_in_what_they_index_are_listed_so() {
    let sandbox = Sandbox::new();
    sandbox.write("e.abi", "event E(uint indexed a)\nevent E(uint a)");
    sandbox.refused("logs e.abi E", 2, &["E(uint256 indexed) or E(uint256)"]);
}

#[test]
fn a_cut_reason_is_not_called_an_unknown_selector() {
    for selector in ["0x08c379a0", "0x4e487b71"] {
        let run = Sandbox::new().refused(
            &format!("decode erc20 --data {selector}"),
            2,
            &["the data has 0 in all"],
        );
        assert!(!run.err.contains("no function or error"), "{}", run.err);
    }
}

#[test]
fn an_anonymous_event_with_an_unpadded_tail_is_listed() {
    let (sandbox, at) = emitter(
        "contract E { event Note(uint indexed id, bytes call) anonymous; }",
        &[
            "mstore(0, 32)",
            "mstore(32, 2)",
            "mstore(64, shl(240, 0xabcd))",
            "log1(0, 66, 1)",
        ],
    );
    let logs = lines(&sandbox.ok(&format!("logs E.sol Note {at}")));
    assert_eq!(logs[0]["args"], json!({"id": "1", "call": "0xabcd"}));
}

#[test]
fn an_indexed_string_is_found_by_its_text_or_its_hash() {
    // ethers' `id("hello")`.
    let hash = "0x1c8aff950685c2ed4bc3174f3472287b56d9517b9c948127319a09a7a36deac8";
    let log = format!(r#"log2(0, 0, {{{{= topichash("Named(string)") }}}}, {hash})"#);
    let (sandbox, at) = emitter("contract E { event Named(string indexed name); }", &[&log]);
    let count = |name| lines(&sandbox.ok(&format!("logs E.sol --where name={name} {at}"))).len();
    assert_eq!(["hello", hash, "other"].map(count), [1, 1, 0]);
}

#[test]
fn a_span_of_time_is_listed_as_csv_with_its_end_excluded() {
    // Block N is mined at the start of the Nth day after 1 January 2027.
    let node = Node::meddling(|method, params| {
        if params[0]["blockHash"].is_string() {
            return Some(json!({"result": []}));
        }
        let tag = params[0]
            .as_str()
            .filter(|_| method == "eth_getBlockByNumber")?;
        let number = u64::from_str_radix(&tag[2..], 16).unwrap_or(4);
        let time = 1_798_761_600 + number * 86_400;
        let hash = format!("0x{number:064x}");
        Some(json!({"result": {"number": number, "hash": hash, "timestamp": time}}))
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    sandbox.deploy("Token.json --account dev0 --yes");
    let hashes = ["transfer dev1 2", "approve dev1 3", "transfer dev1 4"].map(|call| {
        let receipt = sandbox.json(&format!("Token.json {call} --account dev0 --yes"));
        receipt["hash"].as_str().unwrap().to_owned()
    });
    let csv = |rest: &str| sandbox.ok(&format!("logs Token.json {rest} --csv"));
    let header = "time,block,transaction,event,from,to,amount";
    assert_eq!(
        csv("Transfer --since 2027-01-03 --until 2027-01-05"),
        format!(
            "{header}\n2027-01-03T00:00:00Z,2,{},Transfer,{DEV0},{DEV1},2",
            hashes[0]
        )
    );
    assert_eq!(csv("Transfer --since 2027-02-01"), header);
    let all = csv("--since 2027-01-03T00:01");
    let widths: Vec<usize> = all.lines().map(|line| line.split(',').count()).collect();
    assert_eq!(widths, [widths[0]; 3], "{all}");
    assert_says(&all, &["spender", &hashes[1], &hashes[2]]);
    for (rest, words) in [
        ("--since 2027-13-01", "not a time"),
        ("--since 2027", "not a time"),
        ("--since 2027-01-02 --until 2027-01-02", "excluded"),
        ("--csv --json", "--json"),
    ] {
        let run = sandbox.run(&format!("logs Token.json {rest}"));
        assert_eq!(run.status, 2, "{run:?}");
        assert_says(&(run.err + &run.out), &[words]);
    }
}

#[test]
fn pruned_history_names_the_option_that_mends_it() {
    let pruned = json!({"error": {"code": 4444, "message": "pruned history unavailable"}});
    let node = Node::meddling(move |method, _| (method == "eth_getLogs").then(|| pruned.clone()));
    for rest in ["", "--follow"] {
        let line = format!("logs Token.json --at {DEV1} --rpc-url {} {rest}", node.url);
        Sandbox::new().refused(&line, 1, &["pruned", "--from-block"]);
    }
}
