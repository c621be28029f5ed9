//! Calls, and how arguments and results are read.

use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

#[test]
fn one_output_is_bare_and_several_are_labelled() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("Token.json symbol"), "EXT");
    assert_eq!(
        sandbox.ok("Lab.json help -5"),
        "same      -5\nnegative  true"
    );
    assert_eq!(
        sandbox.json("Lab.json help -1.5gwei"),
        json!({"same": "-1500000000", "negative": true})
    );
}

#[test]
fn options_stand_anywhere() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("--account dev1 Lab.json --call caller"), DEV1);
    assert_eq!(sandbox.ok("--call Lab.json caller"), DEV0);
    assert_eq!(sandbox.ok("Lab.json echo -- --json"), "--json");
}

#[test]
fn calldata_touches_no_chain() {
    let (sandbox, node) = (Sandbox::new(), Node::start());
    let expected = format!("0xa9059cbb{:0>64}{:064x}", DEV1[2..].to_lowercase(), 25);
    assert_eq!(
        sandbox.ok("Token.json transfer dev1 25 --calldata"),
        expected
    );
    let remote = format!("--calldata --rpc-url {}", node.url);
    assert_eq!(
        sandbox.ok(&format!("Token.json transfer dev1 25 {remote}")),
        expected
    );
    sandbox.refused(
        &format!("Token.json transfer dev1 1tokens {remote}"),
        2,
        &["amount", "chain"],
    );
    sandbox.refused(
        &format!("Token.json transfer dev1 1 --chain-id 1 {remote}"),
        2,
        &["the key of dev1"],
    );
    assert!(node.methods().is_empty());
    assert!(!sandbox.path(".abide").exists());
}

#[test]
fn reads_are_told_apart_by_fit_and_sends_never() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("Lab.json kind 200"), "number");
    assert_eq!(sandbox.ok("Lab.json kind -1"), "signed");
    assert_eq!(sandbox.ok("Lab.json kind dev1"), "address");
    sandbox.refused("Lab.json kind 1", 2, &["kind(uint8)", "kind(int8)"]);
    sandbox.refused("Lab.json kind 300", 2, &["fit no overload"]);
    sandbox.refused("Lab.json set true", 2, &["set(bool)", "set(uint256)"]);
    sandbox.refused("Lab.json set true --calldata", 2, &["set(bool)"]);
    sandbox.ok("Lab.json 'set(uint count)' 7");
    assert_eq!(sandbox.ok("Lab.json posted"), "7");
}

#[test]
fn a_revert_is_decoded_and_exits_3() {
    let sandbox = Sandbox::new();
    let run = sandbox.refused(
        "Lab.json post (dev1,501,x) --json",
        3,
        &["Heavy", "Only 500 grams fit."],
    );
    let error = &run.json()["error"];
    assert_eq!([&error["kind"], &error["name"]], ["revert", "Heavy"]);
    assert_eq!(error["args"], json!({"most": "500"}));
    sandbox.refused(
        "Lab.json share 1 0",
        3,
        &["Panic(0x12): division or modulo by zero"],
    );
    sandbox.refused("Lab.json refuse 'not today'", 3, &["not today"]);
}

#[test]
fn a_contract_can_neither_drive_the_terminal_nor_forge_a_line() {
    let sandbox = Sandbox::new();
    let hostile = "a\x1b[2J\nhint: \u{202e}\u{9b}";
    for function in ["echo", "refuse"] {
        for form in ["", "--json"] {
            let run = sandbox.run(&format!("Lab.json {function} '{hostile}' {form}"));
            let shown = run.out + &run.err;
            assert!(!shown.contains(['\x1b', '\u{202e}', '\u{9b}']), "{shown}");
            assert!(
                !shown.lines().any(|line| line.trim().starts_with("hint")),
                "{shown}"
            );
        }
    }
    assert_eq!(
        sandbox.json(&format!("Lab.json echo '{hostile}'")),
        json!([hostile])
    );
}

#[test]
fn an_address_with_no_code_is_named_with_its_chain() {
    let line = format!("Token.json symbol --at {DEV1}");
    Sandbox::new().refused(&line, 2, &["no contract is at", DEV1, "31337"]);
}

#[test]
fn a_call_can_look_back() {
    let sandbox = Sandbox::new();
    sandbox.ok("Token.json transfer dev1 1");
    sandbox.ok("Token.json transfer dev1 1");
    assert_eq!(sandbox.ok("Token.json balanceOf dev1 --block 2"), "1");
    sandbox.refused("Token.json balanceOf dev1 --block 0", 2, &["at that block"]);
    sandbox.refused("Token.json transfer dev1 1 --block 2", 2, &["--block"]);
}

#[test]
fn a_call_is_one_request() {
    let (sandbox, node) = (Sandbox::new(), Node::start());
    let deployed = sandbox.json(&format!(
        "deploy Token.json --account dev0 -y --rpc-url {}",
        node.url
    ));
    let (at, before) = (
        deployed["contractAddress"].as_str().unwrap(),
        node.methods().len(),
    );
    assert_eq!(
        sandbox.ok(&format!(
            "Token.json balanceOf {DEV1} --at {at} --rpc-url {}",
            node.url
        )),
        "0"
    );
    assert_eq!(node.methods()[before..], ["eth_call"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = sandbox
        .command("Token.json")
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn any_error_is_also_json() {
    let run = Sandbox::new().refused(
        "Token.json transfer dev1 1.5 --json",
        2,
        &["amount: `1.5` has a decimal point"],
    );
    assert_eq!(run.json()["error"]["kind"], "input");
    assert_says(
        run.json()["error"]["message"].as_str().unwrap(),
        &["amount: `1.5` has a decimal point"],
    );
}

#[test]
fn an_errors_details_are_not_filled_in_as_a_notice_is() {
    let node = Node::meddling(|method, _| {
        let data = format!(
            "{}{:064}",
            &abide::primitives::keccak256("Low(uint256)").to_string()[..10],
            7
        );
        (method == "eth_call")
            .then(|| json!({"error": {"code": 3, "message": "execution reverted", "data": data}}))
    });
    let sandbox = Sandbox::new().with_variable("ETH_RPC_URL", &node.url);
    sandbox.write("A.sol", "interface A {\n/// @dev The `balance` is short.\nerror Low(uint balance); function f() external view; }");
    sandbox.refused(
        "A.sol f --at dev1",
        3,
        &["Low(balance: 7)", "The `balance` is short."],
    );
}

#[test]
fn a_symbol_of_one_word_is_its_text_with_a_note() {
    let word = format!("0x{:0<64}", "4d4b52");
    let node =
        Node::meddling(move |method, _| (method == "eth_call").then(|| json!({"result": word})));
    let run = Sandbox::new().run(&format!("erc20 symbol --at {DEV1} --rpc-url {}", node.url));
    assert_eq!((run.status, run.out.as_str()), (0, "MKR\n"));
    assert_says(&run.err, &["bytes32"]);
}

#[test]
fn a_call_keeps_to_the_gas_limit_that_is_typed() {
    let sandbox = Sandbox::new().with_variable("GAS_LIMIT", "23000");
    let line = "Token.json transfer dev1 1 --call";
    assert_eq!(sandbox.ok(line), "true");
    sandbox.refused(&format!("{line} --gas-limit 23000"), 3, &["out of gas"]);
}

#[test]
fn no_argument_is_blamed_for_the_contract_or_the_chain() {
    let sandbox = Sandbox::new();
    for (options, start) in [
        ("", "error: no address is known"),
        ("--at dev2", "error: no contract is at"),
        ("--rpc-url ''", "error: --rpc-url"),
        ("--chain-id 1337", "error: --chain-id"),
    ] {
        sandbox.refused(
            &format!("erc20 transfer dev1 2.5tokens {options}"),
            2,
            &[start],
        );
    }
    sandbox.refused("erc20 transfer dev1 2.5@dev2", 2, &["error: amount: "]);
}

#[test]
fn the_habits_of_cast_get_directions() {
    let sandbox = Sandbox::new();
    sandbox.refused("erc20 name --from dev1", 2, &["--account"]);
    sandbox.refused("erc20 name --legacy", 2, &["--gas-price"]);
    sandbox.refused("call", 2, &["--at ADDRESS"]);
    sandbox.refused(&format!("0x{:040} name", 1), 2, &["no contract is at"]);
}

#[test]
fn a_dry_run_allows_spare_bytes_and_nothing_else() {
    let sandbox = Sandbox::new();
    // Whatever is called, it returns the word 0x0101 and a zero word.
    let code = "0x6a6101015f5260405ff300005f52600b6015f3";
    let abi = [
        "function f() returns (uint16 n)",
        "function g() returns (uint8 n)",
    ];
    sandbox.write(
        "A.json",
        serde_json::json!({"abi": abi, "bytecode": code}).to_string(),
    );
    let run = sandbox.run("A.json f --dry-run --json");
    assert_eq!(run.json()["outputs"]["n"], "257");
    assert!(run.err.contains("left over"), "{run:?}");
    sandbox.refused("A.json g --dry-run", 1, &["cannot read"]);
}
