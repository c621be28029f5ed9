use abide_artifact::{Artifact, LinkError};
use serde_json::{Value, json};

use crate::read;

fn abi() -> Value {
    json!([{ "type": "function", "name": "pay", "inputs": [{ "name": "to", "type": "address" }], "outputs": [], "stateMutability": "payable" }])
}

fn userdoc() -> Value {
    json!({ "methods": { "pay(address)": { "notice": "Pay the café." } } })
}

/// Each form's text, with whether it has the contract's name, NatSpec and bytecode.
fn forms() -> Vec<(String, [bool; 3])> {
    let (abi, userdoc) = (abi(), userdoc());
    let metadata = json!({ "language": "Solidity", "output": { "abi": abi, "userdoc": userdoc }, "settings": { "compilationTarget": { "a/Till.sol": "Till" } }, "sources": {} });
    let evm = json!({ "bytecode": { "object": "6001" } });
    let standard = json!({ "errors": [{ "severity": "warning" }], "contracts": { "project:/Till.sol": { "Till": { "abi": abi, "userdoc": userdoc, "evm": evm } } } });
    let json_forms = [
        (abi.clone(), [false; 3]),
        (json!(abi.to_string()), [false; 3]),
        (
            json!([{ "name": "pay", "inputs": [{ "name": "to", "type": "address" }], "constant": false, "payable": true }]),
            [false; 3],
        ),
        (json!(["function pay(address to) payable"]), [false; 3]),
        (json!({ "abi": abi, "bytecode": "0x" }), [false; 3]),
        (
            json!({ "status": "1", "message": "OK", "result": abi.to_string() }),
            [false; 3],
        ),
        (
            json!({ "status": "1", "result": [{ "ABI": abi.to_string(), "ContractName": "Till" }] }),
            [true, false, false],
        ),
        (
            json!({ "contracts": { "Till.sol:Till": { "abi": abi, "userdoc": userdoc, "bin": "6001" } } }),
            [true; 3],
        ),
        (
            json!({ "contracts": { "Till.sol:Till": { "abi": abi.to_string(), "userdoc": userdoc.to_string(), "bin": "6001", "storage-layout": "{}" } } }),
            [true; 3],
        ),
        (
            json!({ "contracts": { ":Till": { "interface": abi.to_string(), "bytecode": "6001" } } }),
            [true, false, true],
        ),
        (
            json!({ "contracts": { "Till.sol:Till": { "metadata": metadata.to_string() } } }),
            [true, true, false],
        ),
        (
            json!({ "src/Till.vy": { "abi": abi, "userdoc": userdoc, "bytecode": "0x6001", "layout": {} }, "version": "0.4.0" }),
            [true; 3],
        ),
        (
            json!({ "_format": "hh-sol-build-info-1", "input": {}, "output": standard }),
            [true; 3],
        ),
        (standard, [true; 3]),
        (
            json!({ "abi": abi, "bytecode": { "object": "0x6001" } }),
            [false, false, true],
        ),
        (
            json!({ "abi": abi, "bytecode": { "object": "0x6001" }, "metadata": { "output": { "userdoc": {} } }, "rawMetadata": metadata.to_string() }),
            [true; 3],
        ),
        (
            json!({ "abi": abi, "bytecode": { "object": "0x6001" }, "metadata": metadata }),
            [true; 3],
        ),
        (
            json!({ "contractName": "Till", "abi": abi, "bytecode": "0x6001", "metadata": "", "userdoc": userdoc, "networks": {} }),
            [true; 3],
        ),
        (
            json!({ "abi": abi, "evm": evm, "bytecode": "6001" }),
            [false, false, true],
        ),
        (json!({ "abi": abi, "data": evm }), [false, false, true]),
        (metadata, [true, true, false]),
    ];
    let lines = "// A library for the café\n\nfunction pay(address to) payable;\n".to_owned();
    json_forms
        .into_iter()
        .map(|(json, has)| (format!("{json:#}"), has))
        .chain([(lines, [false; 3])])
        .collect()
}

#[test]
fn every_form_in_every_encoding_gives_the_same_contract() {
    for (text, [named, documented, deployable]) in forms() {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let saves: [Vec<u8>; 4] = [
            text.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.into(),
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        ];
        for bytes in saves {
            let artifact = Artifact::from_bytes(&bytes, "out/build.v2.json", None)
                .map_err(|error| format!("{error}\n{text}"))
                .unwrap();
            assert_eq!(
                artifact.name(),
                if named { "Till" } else { "build" },
                "{text}"
            );
            assert!(
                artifact
                    .interface()
                    .function("pay(address)")
                    .unwrap()
                    .mutability()
                    .is_payable()
            );
            let notice = artifact
                .natspec()
                .function("pay(address)")
                .and_then(|doc| doc.notice.as_deref());
            assert_eq!(notice, documented.then_some("Pay the café."), "{text}");
            let code = artifact
                .bytecode()
                .map(|code| code.link(&[]).unwrap().to_vec());
            assert_eq!(code, deployable.then(|| vec![0x60, 1]), "{text}");
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_an_error() {
    for (text, _) in forms()
        .iter()
        .filter(|(text, _)| text.starts_with(['{', '[']))
    {
        for length in (0..text.len()).step_by(7) {
            assert!(Artifact::from_bytes(&text.as_bytes()[..length], "cut.json", None).is_err());
        }
    }
}

#[test]
fn eravm_code_is_read_but_never_linked() {
    let combined = json!({ "contracts": { "T.sol:T": { "abi": abi(), "bin": "0000008003000039", "factory-deps": { "0100": "T.sol:Child" } } }, "zk_version": "1.5.8" });
    let artifact = read(&combined, None).unwrap();
    let code = artifact.bytecode().unwrap();
    assert_eq!(code.zk_version(), Some("1.5.8"));
    assert_eq!(
        code.factory_deps().collect::<Vec<_>>(),
        [("0100", "T.sol:Child")]
    );

    let hardhat =
        json!({ "_format": "hh-zksolc-artifact-1", "abi": abi(), "bytecode": "0x00020000" });
    let unmarked = json!({ "abi": abi(), "bytecode": "0000008003000039".repeat(4) });
    for form in [combined, hardhat, unmarked] {
        assert_eq!(
            read(&form, None).unwrap().bytecode().unwrap().link(&[]),
            Err(LinkError::EraVm)
        );
    }
}

#[test]
fn a_deep_syntax_tree_is_stepped_over() {
    let text = format!(
        r#"{{"abi": [], "ast": {}{}}}"#,
        "[".repeat(100_000),
        "]".repeat(100_000)
    );
    assert!(Artifact::from_bytes(text.as_bytes(), "a.json", None).is_ok());
    let error =
        Artifact::from_bytes(text.replace("ast", "devdoc").as_bytes(), "a.json", None).unwrap_err();
    assert!(error.to_string().contains("limit of 64"), "{error}");
}
