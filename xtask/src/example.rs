//! `cargo xtask example`: compiles the example contracts, and those that the tests use.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::{peers, root};

/// Gives its argument to solc as standard JSON input, and prints the output.
const COMPILE: &str = "process.stdout.write(require('solc').compile(process.argv[1]))";

pub(crate) fn run() -> Result<()> {
    let output = compile("examples", "Token.sol")?;
    let token = &output["contracts"]["Token.sol"]["Token"];
    let code = token["evm"]["bytecode"]["object"]
        .as_str()
        .context("solc gave no bytecode for Token")?;
    let artifact = json!({
        "contractName": "Token",
        "sourceName": "Token.sol",
        "abi": token["abi"],
        "userdoc": token["userdoc"],
        "devdoc": token["devdoc"],
        "storageLayout": token["storageLayout"],
        "bytecode": format!("0x{code}"),
    });
    fs::write(
        root().join("examples/Token.json"),
        format!("{artifact:#}\n"),
    )?;

    for (folder, name) in [
        ("examples/vault", "Vault"),
        ("tests/fixtures", "Lab"),
        ("tests/fixtures", "Oddities"),
        ("tests/fixtures", "Protocol"),
    ] {
        let output = compile(folder, &format!("{name}.sol"))?;
        let compiled = json!({ "contracts": output["contracts"] });
        let path = root().join(folder).join(format!("{name}.json"));
        fs::write(path, format!("{compiled}\n"))?;
    }
    Ok(())
}

/// solc's standard JSON output for one file.
fn compile(folder: &str, name: &str) -> Result<Value> {
    // The source's hash ends up in the bytecode, which must not depend on how Git saved the file.
    let source = fs::read_to_string(root().join(folder).join(name))?.replace("\r\n", "\n");

    let input = json!({
        "language": "Solidity",
        "sources": { name: { "content": source } },
        "settings": {
            "optimizer": { "enabled": true, "runs": 200 },
            // Without newer opcodes, the example deploys on every EVM chain.
            "evmVersion": "paris",
            "outputSelection": {
                "*": { "*": ["abi", "userdoc", "devdoc", "storageLayout", "evm.bytecode.object"] }
            },
        },
    });
    let mut solc = Command::new("node");
    solc.args(["-e", COMPILE, &input.to_string()])
        .current_dir(peers::folder()?);
    let output: Value = serde_json::from_str(&crate::output(&mut solc)?)?;

    let diagnostics = output["errors"].as_array().into_iter().flatten();
    let errors: Vec<&str> = diagnostics
        .filter(|diagnostic| diagnostic["severity"] == "error")
        .filter_map(|error| error["formattedMessage"].as_str())
        .collect();
    ensure!(errors.is_empty(), "{}", errors.join("\n"));
    Ok(output)
}
