//! An ABI as Solidity and as TypeScript.

use abide::artifact::Artifact;
use alloy_sol_types::SolCall;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_says};

const MARKET: &str = include_str!("../fixtures/Market.sol");

#[allow(missing_docs, unreachable_pub, reason = "alloy generates it")]
mod bindings {
    alloy_sol_types::sol!("tests/fixtures/IMarket.sol");
}

#[test]
fn the_interface_is_one_that_alloy_binds() {
    let sandbox = Sandbox::new();
    sandbox.write("Market.sol", MARKET);
    let run = sandbox.run("abi format Market.sol:Market --as solidity");
    assert_eq!(run.out, include_str!("../fixtures/IMarket.sol"));

    let market = Artifact::from_bytes(MARKET.as_bytes(), "Market.sol", Some("Market")).unwrap();
    let mut signatures = Vec::from_iter(market.interface().functions().map(|f| f.signature()));
    signatures.sort_unstable();
    let mut bound = [
        bindings::IMarket::oraclesCall::SIGNATURE,
        bindings::IMarket::place_0Call::SIGNATURE,
        bindings::IMarket::place_1Call::SIGNATURE,
    ];
    bound.sort_unstable();
    assert_eq!(signatures, bound);
}

#[test]
fn what_one_interface_cannot_declare_is_named() {
    let sandbox = Sandbox::new();
    let abi = json!([
        "function transfer(address virtual, uint256 amount) returns (uint256 amount)",
        "event transfer(uint256 amount)",
        "error Short()",
        "error Short(uint256 by)",
        "function f((uint8, bool b) pair)",
        {"type": "function", "name": "g", "inputs": [{"name": "a) external; //", "type": "bool"}]},
    ]);
    sandbox.write("old-token.json", abi.to_string());
    let run = sandbox.run("abi format old-token.json --as solidity");
    assert_says(
        &run.out,
        &[
            "interface IOldToken {",
            "function transfer(address virtual_, uint256 amount) external returns (uint256 amount_);",
            "struct Tuple {\n        uint8 _0;\n        bool b;\n    }",
            "function g(bool) external;",
            "// Left out: event transfer(uint256 amount): another member has its name",
        ],
    );
    assert_says(&run.err, &["left out error Short(uint256 by)"]);
}

#[test]
fn the_constant_for_viem_holds_the_json_abi() {
    let sandbox = Sandbox::new();
    let module = sandbox.ok("abi format Token.json --as typescript");
    let json = module.strip_prefix("export const tokenAbi = ").unwrap();
    let json: Value = serde_json::from_str(json.strip_suffix(" as const;").unwrap()).unwrap();
    assert_eq!(json, sandbox.json("abi format Token.json --as json"));
}
