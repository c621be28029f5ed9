//! Nested calls, constants and times in arguments, and help on them.

use serde_json::json;

use crate::node::Node;
use crate::sandbox::{DEV1, Sandbox, assert_says};

const MINTER: &str = "0x9f2df0fed2c77648de5860a4cc508cd0818c85b8b8a1ab4ceeef8d981c8956a6";
const DESK: &str = r#"contract Desk {
    bytes32 public constant MINTER_ROLE = keccak256("MINTER_ROLE");
    bytes32 public root;
    constructor(bytes32 first) {}
    function run(bytes[] calldata calls) external view returns (bytes[] memory) {}
    function role(bytes32 role) external view returns (bytes32) {}
    function before(uint deadline) external view returns (uint) {}
}"#;

/// A sandbox with `Desk.sol`, and the `--at` of code that returns its arguments, or with none 7.
fn desk(sandbox: Sandbox) -> (Sandbox, String) {
    sandbox.write("Desk.sol", DESK);
    sandbox.write(
        "echo.asm",
        "codecopy(0, $code, #code) return(0, #code) @code {
            mstore(0, 7) calldatacopy(0, 4, sub(calldatasize, 4)) return(0, msize)
        }",
    );
    let address = sandbox.deploy("echo.asm --account dev0 --yes");
    (sandbox, format!("--at {address}"))
}

#[test]
fn a_nested_call_has_its_own_contracts_tokens_and_never_the_outer_address() {
    let (sandbox, at) = desk(Sandbox::new());
    let calls = "[call:Lab.json.transfer(dev1, 2.5tokens), call:run([call:role(MINTER_ROLE)]), call:Lab.json.set(bool)(true)]";
    let role = sandbox.ok(&format!("Desk.sol role 0x{:064} --calldata", 7));
    let expected = [
        sandbox.ok("Lab.json transfer dev1 2500000 --calldata"),
        sandbox.ok(&format!("Desk.sol run [{role}] --calldata")),
        sandbox.ok("Lab.json set(bool) true --calldata"),
    ];
    assert_eq!(
        sandbox.json(&format!("Desk.sol run '{calls}' {at}")),
        json!([expected])
    );
}

#[test]
fn a_nested_call_that_is_wrong_says_where() {
    let (sandbox, _) = desk(Sandbox::new());
    for (call, words) in [
        ("call:Lab.json.set(1)", "needs its signature"),
        ("call:Lab.json.kind(200)", "needs its signature"),
        (
            "call:rol(zero)",
            "calls[0]: call:rol: there is no function `rol`; did you mean `role`?",
        ),
        (
            "call:erc20.approve(dev1, x)",
            "calls[0]: call:erc20.approve: ",
        ),
        ("call:Gone.sol.f()", "call:Gone.sol.f: "),
    ] {
        sandbox.refused(&format!("Desk.sol run '[{call}]' --calldata"), 2, &[words]);
    }
    sandbox.refused("abi encode bytes call:f()", 2, &["no contract of its own"]);
}

#[test]
fn a_constant_comes_from_the_chain_or_else_from_the_source() {
    let (sandbox, at) = desk(Sandbox::new());
    assert_eq!(
        sandbox.ok(&format!("Desk.sol role MINTER_ROLE {at}")),
        format!("0x{:064}", 7)
    );
    assert!(
        sandbox
            .ok("Desk.sol role MINTER_ROLE --calldata")
            .ends_with(&MINTER[2..])
    );
    sandbox.refused(
        "Desk.sol role MINTER_ROL --calldata",
        2,
        &["did you mean `MINTER_ROLE`"],
    );
    sandbox.refused(
        &format!("Desk.sol role root {at}"),
        2,
        &["not a public bytes32 constant"],
    );
    sandbox.refused("Desk.sol role MINTER_ROLE --at dev1", 2, &["has no code"]);
    sandbox.write("Desk.json", sandbox.ok("abi format Desk.sol --as json"));
    sandbox.refused(
        "Desk.json role MINTER_ROLE --calldata",
        2,
        &["without asking the contract"],
    );
    assert_says(
        &sandbox.ok("__complete 'abide Desk.sol role M'"),
        &["MINTER_ROLE\t"],
    );
}

#[test]
fn now_is_the_chains_and_needs_one() {
    let node = Node::start();
    let (sandbox, at) = desk(Sandbox::new().with_variable("ETH_RPC_URL", &node.url));
    let block = node.request("eth_getBlockByNumber", json!(["0x1", false]));
    let mined = u64::from_str_radix(&block["timestamp"].as_str().unwrap()[2..], 16).unwrap();
    let time = |options: &str| -> u64 {
        sandbox
            .ok(&format!("Desk.sol before now+2days {at} {options}"))
            .parse()
            .unwrap()
    };
    assert_eq!(time("--block 1"), mined + 172_800);
    assert!(time("") > mined + 172_800);
    sandbox.refused(
        "Desk.sol before now --calldata",
        2,
        &["`now` must come from a chain"],
    );
}

#[test]
fn another_tokens_unit_is_refused_where_the_token_is_certain() {
    let sandbox = Sandbox::new();
    let (six, eighteen) = (sandbox.deploy("Lab.json"), sandbox.deploy("Token.json"));
    let line = "Lab.json transfer dev1 --call 0.000001";
    sandbox.refused(
        &format!("{line}@{eighteen}"),
        2,
        &["has 18 decimals", "which has 6", "write tokens"],
    );
    assert_eq!(sandbox.ok(&format!("{line}@{six}")), "true");
}

#[test]
fn a_projects_own_zero_keeps_its_meaning() {
    let sandbox = Sandbox::new();
    let encode = "abi encode --packed address zero";
    assert_eq!(sandbox.ok(encode), format!("0x{:040}", 0));
    sandbox.refused("send zero 1wei", 2, &["zero address"]);
    sandbox.write(
        "abide.toml",
        format!("[contracts.zero]\naddress = {{ local = '{DEV1}' }}"),
    );
    assert_eq!(sandbox.ok(encode), DEV1.to_lowercase());
    sandbox.write("abide.toml", "[contracts.zero]");
    sandbox.refused(encode, 2, &["gives zero no address"]);
}

#[test]
fn a_format_that_loses_the_scale_of_a_decimal_says_so() {
    let sandbox = Sandbox::new();
    let input = r#"{"name":"x","type":"int168","internalType":"decimal"}"#;
    sandbox.write("v.json", format!(r#"[{{"type":"function","name":"f","inputs":[{input}],"outputs":[],"stateMutability":"view"}}]"#));
    assert!(
        sandbox
            .run("abi format v.json")
            .err
            .contains("ten decimals")
    );
    assert_eq!(sandbox.run("abi format v.json --as json").err, "");
    assert!(sandbox.ok("v.json f --help").contains("x decimal"));
}
