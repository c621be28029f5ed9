//! Interfaces in Solidity, compiled by solc.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use abide::artifact::Artifact;
use serde_json::{Value, json};

use crate::peers;

/// The contracts whose interface does not compile to their ABI, less the constructor.
const DIFFERENCES: &str = "
    const solc = require('solc'), { Interface } = require('ethers');
    const sources = Object.fromEntries(Object.entries(input).map(([name, { content }]) => [name, { content }]));
    const settings = { outputSelection: { '*': { '*': ['abi'] } } };
    const output = JSON.parse(solc.compile(JSON.stringify({ language: 'Solidity', sources, settings })));
    const errors = (output.errors ?? []).filter((error) => error.severity === 'error');
    if (errors.length) return errors.map((error) => error.formattedMessage);
    const entries = (abi) => new Interface(abi.filter((entry) => entry.type !== 'constructor')).format().sort().join();
    return Object.keys(input).filter((name) => {
        const [only, ...others] = Object.values(output.contracts[name]);
        return others.length || entries(only.abi) !== entries(input[name].abi);
    });";

fn exported(artifact: &Artifact, abi: &Value) -> Value {
    let interface = artifact.full_interface().unwrap();
    let source = interface.to_solidity(artifact.name(), artifact.natspec());
    json!({"content": source.to_string(), "abi": abi})
}

/// The contracts that the source files under `folder` are named after, by name.
fn sources(folder: &Path, found: &mut BTreeMap<String, Artifact>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if path.is_dir() {
            sources(&path, found);
        } else if path.extension().is_some_and(|ending| ending == "sol")
            && let Ok(artifact) = Artifact::load(&path, Some(name))
        {
            found.insert(name.to_owned(), artifact);
        }
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn each_of_openzeppelin_s_contracts_compiles_to_its_published_abi() {
    let package = peers::folder().join("node_modules/@openzeppelin/contracts");
    let mut from_source = BTreeMap::new();
    sources(&package, &mut from_source);
    let mut input = json!({});
    for entry in fs::read_dir(package.join("build/contracts")).unwrap() {
        let path = entry.unwrap().path();
        let built: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let name = built["contractName"].as_str().unwrap();
        // A library with no ABI gives an artifact with nothing to load.
        if built["abi"] == json!([]) {
            continue;
        }
        let artifact = Artifact::load(&path, None).unwrap();
        input[format!("{name}.json")] = exported(&artifact, &built["abi"]);
        if let Some(source) = from_source.get(name) {
            input[format!("{name}.sol")] = exported(source, &built["abi"]);
        }
    }
    assert!(input.as_object().unwrap().len() > 300);
    assert_eq!(peers::node(DIFFERENCES, &input), json!([]));
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_recorded_interface_has_its_contract_s_abi_and_notices() {
    let source = peers::compile("M.sol", include_str!("../fixtures/Market.sol"));
    let content = include_str!("../fixtures/IMarket.sol");
    let market = &source["contracts"]["M.sol"]["Market"];
    let input = json!({"I.sol": {"content": content, "abi": market["abi"]}});
    assert_eq!(peers::node(DIFFERENCES, &input), json!([]));
    let interface = &peers::compile("I.sol", content)["contracts"]["I.sol"]["IMarket"];
    assert_eq!(interface["userdoc"], market["userdoc"]);
}
