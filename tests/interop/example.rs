//! The example contract, as solc compiles it and anvil runs it.

use serde_json::{Value, json};

use crate::peers::{self, Anvil};

fn artifact() -> Value {
    serde_json::from_str(include_str!("../../examples/Token.json")).unwrap()
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_artifact_is_what_solc_makes_of_the_source() {
    let source = include_str!("../../examples/Token.sol").replace("\r\n", "\n");
    let output = peers::compile("Token.sol", &source);
    let (fresh, saved) = (&output["contracts"]["Token.sol"]["Token"], artifact());
    for part in ["abi", "userdoc", "devdoc", "storageLayout"] {
        assert_eq!(
            saved[part], fresh[part],
            "{part} is stale: run `cargo xtask example`"
        );
    }
    let code = fresh["evm"]["bytecode"]["object"].as_str().unwrap();
    assert_eq!(
        saved["bytecode"],
        format!("0x{code}"),
        "run `cargo xtask example`"
    );
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_guide_s_contracts_are_what_solc_makes_of_their_source() {
    let source = include_str!("../../examples/vault/Vault.sol").replace("\r\n", "\n");
    let fresh = peers::compile("Vault.sol", &source);
    let saved: Value =
        serde_json::from_str(include_str!("../../examples/vault/Vault.json")).unwrap();
    for (name, contract) in fresh["contracts"]["Vault.sol"].as_object().unwrap() {
        assert_eq!(
            saved["contracts"]["Vault.sol"][name]["evm"]["bytecode"]["object"],
            contract["evm"]["bytecode"]["object"],
            "{name} is stale: run `cargo xtask example`"
        );
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_deployer_holds_the_supply() {
    let anvil = Anvil::start(&[]);
    let script = "
        const { ContractFactory, JsonRpcProvider } = require('ethers');
        const deployer = await new JsonRpcProvider(input.url).getSigner(0);
        const token = await new ContractFactory(input.token.abi, input.token.bytecode, deployer).deploy();
        await token.waitForDeployment();
        return [await token.balanceOf(deployer), await token.totalSupply(), await token.decimals()];";
    let seen = peers::node(script, &json!({ "url": anvil.url(), "token": artifact() }));
    let million = format!("1{}", "0".repeat(24));
    assert_eq!(seen, json!([million, million, "18"]));
}
