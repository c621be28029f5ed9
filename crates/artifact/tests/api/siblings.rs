use std::fs;

use abide_artifact::Artifact;
use abide_primitives::Address;
use serde_json::{Value, json};

use crate::read;

const ADDRESS: Address = Address::repeat_byte(0x11);

/// Saves the files in a scratch folder, and loads the first.
fn load(files: &[(&str, &Value)]) -> Artifact {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("{content}\r\n")).unwrap();
    }
    Artifact::load(folder.path().join(files[0].0), None).unwrap()
}

#[test]
fn an_address_belongs_only_to_its_own_chain() {
    let deployment = json!({ "address": ADDRESS, "abi": [] });
    let truffle = json!({ "abi": [], "networks": { "10": { "address": ADDRESS }, "5": { "links": {} }, "default": { "address": ADDRESS } } });
    let export = json!({ "chainId": "10", "contracts": { "Till": deployment } });
    for artifact in [
        read(&truffle, None).unwrap(),
        read(&export, None).unwrap(),
        load(&[("op/Till.json", &deployment), ("op/.chainId", &json!(10))]),
        load(&[
            ("op/Till.json", &deployment),
            ("op/.chain", &json!({ "chainId": "10" })),
        ]),
    ] {
        assert_eq!(artifact.addresses().collect::<Vec<_>>(), [(10, ADDRESS)]);
        assert_eq!(
            (artifact.address(10), artifact.address(1)),
            (Some(ADDRESS), None)
        );
    }
    assert_eq!(
        load(&[("op/Till.json", &deployment), (".chainId", &json!(10))])
            .addresses()
            .count(),
        0
    );
}

#[test]
fn hardhat_artifacts_are_documented_by_their_own_build() {
    let build = |code| {
        json!({ "output": { "contracts": { "project/Till.sol": { "Till": {
        "abi": [], "userdoc": { "notice": "A till." }, "storageLayout": { "storage": [], "types": null }, "evm": { "bytecode": { "object": code } },
    } } } } })
    };
    let second = json!({ "_format": "hh-sol-artifact-1", "contractName": "Till", "sourceName": "project/Till.sol", "abi": [], "bytecode": "0x60" });
    let third = json!({ "_format": "hh3-artifact-1", "contractName": "Till", "sourceName": "Till.sol", "inputSourceName": "project/Till.sol", "buildInfoId": "b", "abi": [], "bytecode": "0x60" });
    let debug = json!({ "buildInfo": "..\\build-info\\b.output.json" });
    for artifact in [second, third] {
        for (code, is_current) in [("60", true), ("61", false)] {
            let loaded = load(&[
                ("Till.sol/Till.json", &artifact),
                ("Till.sol/Till.dbg.json", &debug),
                ("build-info/b.output.json", &build(code)),
            ]);
            assert_eq!(
                loaded.natspec().contract().notice.as_deref(),
                is_current.then_some("A till.")
            );
            assert_eq!(loaded.storage_layout().is_some(), is_current);
        }
        assert!(
            load(&[("Till.json", &artifact), ("Till.dbg.json", &debug)])
                .natspec()
                .contract()
                .is_empty()
        );
    }
}
