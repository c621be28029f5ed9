//! Source, compiled by real solc-js of every age.

use std::fs;
use std::path::Path;

use abide::artifact::{Artifact, Solc};

use crate::peers;

fn solc() -> Solc {
    Solc::new().with_search_path(std::env::split_paths(&std::env::var_os("PATH").unwrap()))
}

fn write(folder: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn solc_is_given_the_very_files_that_were_read() {
    let folder = tempfile::tempdir().unwrap();
    let app = "import 'x/X.sol'; import '@y/Y.sol'; import '../../Z.sol'; import 'w/W.sol';
        contract App is X, Y, Z { function f() public { W.w(); } }";
    write(
        folder.path(),
        &[
            (
                "app/foundry.toml",
                "[profile.default]\noptimizer = true\nremappings = ['w/=vendor/']",
            ),
            ("app/src/App.sol", app),
            ("app/lib/x/src/X.sol", "contract X {}"),
            ("app/vendor/W.sol", "library W { function w() public {} }"),
            (
                "node_modules/@y/Y.sol",
                "import './V.sol'; contract Y is V {}",
            ),
            ("node_modules/@y/V.sol", "contract V {}"),
            ("Z.sol", "contract Z {}"),
        ],
    );
    let artifact = Artifact::load(folder.path().join("app/src/App.sol"), None).unwrap();
    for package in ["solc", "solc-0.7.6", "solc-0.5.16", "solc-0.4.24"] {
        let solc = solc().with_compiler(peers::folder().join("node_modules").join(package));
        let bytecode = artifact.compile(&solc).unwrap().unwrap();
        assert_eq!(
            Vec::from_iter(bytecode.libraries()),
            ["vendor/W.sol:W"],
            "{package}"
        );
    }
}

#[cfg(unix)]
#[test]
#[ignore = "run by cargo xtask interop"]
fn the_pragma_chooses_among_the_compilers_in_node_modules() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(
        peers::folder().join("node_modules"),
        folder.path().join("node_modules"),
    )
    .unwrap();
    write(
        folder.path(),
        &[("A.sol", "pragma solidity >=0.5.0 <0.7.0; contract A {}")],
    );
    let artifact = Artifact::load(folder.path().join("A.sol"), None).unwrap();
    let bytecode = artifact
        .compile(&solc().with_project_compilers(true))
        .unwrap()
        .unwrap();
    // The metadata at the code's end names the compiler.
    assert!(
        bytecode
            .link(&[])
            .unwrap()
            .windows(8)
            .any(|bytes| bytes == b"solcC\x00\x05\x10")
    );
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn the_manual_s_commands_that_need_a_compiler_work() {
    let solc = crate::peers::folder().join("node_modules/solc");
    assert!(crate::manual::run_pages(Some(&solc)) > crate::manual::run_pages(None));
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn inspect_agrees_with_solc_on_all_of_openzeppelin() {
    let script = "
        const fs = require('fs'), { isDeepStrictEqual } = require('util');
        const solc = require('solc');
        process.chdir('node_modules/@openzeppelin/contracts');
        const files = fs.readdirSync('.', { recursive: true }).filter((file) => file.endsWith('.sol'));
        const sources = Object.fromEntries(files.map((file) => [file, { content: fs.readFileSync(file, 'utf8') }]));
        const outputSelection = { '*': { '*': ['abi', 'evm.methodIdentifiers', 'devdoc', 'userdoc'] } };
        const theirs = JSON.parse(solc.compile(JSON.stringify({ language: 'Solidity', sources, settings: { outputSelection } })));
        const words = ['inspect', ...files, '--combined-json', 'abi,hashes,devdoc,userdoc'];
        const ours = JSON.parse(require('child_process').execFileSync(input, words, { maxBuffer: 1 << 28 })).contracts;
        const names = [], differences = [];
        for (const [file, contracts] of Object.entries(theirs.contracts)) {
            for (const [name, { evm, ...outputs }] of Object.entries(contracts)) {
                names.push(name);
                const expected = { ...outputs, hashes: evm.methodIdentifiers };
                if (!isDeepStrictEqual(ours[`${file}:${name}`], expected)) differences.push(name);
            }
        }
        return { count: names.length, differences };";
    let seen = crate::peers::node(script, &env!("CARGO_BIN_EXE_abide").into());
    assert_eq!(seen["differences"], serde_json::json!([]));
    assert!(seen["count"].as_u64().unwrap() > 200, "{seen}");
}
