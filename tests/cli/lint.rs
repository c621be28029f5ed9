//! `abide lint`. Its rules are tested with the front end.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_says};

const STALE: &str = "pragma solidity ^0.8.0;\n/// é @param gone Stale.\nfunction f() {}";

#[test]
fn a_finding_is_a_line_of_json_or_a_snippet() {
    let sandbox = Sandbox::new();
    sandbox.write("f.sol", STALE);
    let expected = json!({
        "severity": "error", "rule": "natspec", "solc": "3881", "file": "./f.sol",
        "start": 31, "end": 49, "line": 2, "column": 7, "message": "`f` has no parameter `gone`",
    });
    assert_eq!(
        sandbox
            .refused("lint ./f.sol --json", 1, &["1 error"])
            .json(),
        expected
    );
    let shown = sandbox.refused("lint f.sol", 1, &[]).out;
    assert_says(
        &shown,
        &[
            "f.sol:2:7: error[natspec, solc 3881]",
            "2 | /// é @param gone Stale.",
            "  |       ^^^^^^^^^^^^^^^^^^",
        ],
    );
}

#[test]
fn a_folder_is_walked_without_other_peoples_code() {
    let sandbox = Sandbox::new();
    sandbox.write("foundry.toml", "");
    for name in ["lib/x/f.sol", "node_modules/x/f.sol", ".git/f.sol"] {
        sandbox.write(name, STALE);
    }
    sandbox.write("src/lib/A.sol", "contract A {}");
    let run = sandbox.refused("lint . --json", 0, &["0 errors and 1 warning in 1 file"]);
    assert_eq!(run.json()["file"], "src/lib/A.sol");
    sandbox.write("docs/a.txt", "");
    sandbox.refused("lint docs", 2, &["no .sol files"]);
}

#[test]
fn options_add_rules() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "A.sol",
        "pragma solidity ^0.8.4;\n/// A.\ncontract A { error No(); }",
    );
    assert_eq!(sandbox.ok("lint A.sol --solc-version 0.8.20"), "");
    assert_says(
        &sandbox
            .refused("lint A.sol --solc-version 0.7.6", 1, &[])
            .out,
        &["solc 5333"],
    );
    assert_says(
        &sandbox.refused("lint A.sol --require-docs", 1, &[]).out,
        &["missing-notice", "50% (1 of 2)"],
    );
    assert_says(&sandbox.ok("lint A.sol --style"), &["A__No"]);
    sandbox.refused("lint A.sol --solc-version 8", 2, &["three numbers"]);
}

#[test]
fn a_snippet_cannot_drive_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("A.sol", "/* \u{1b}[2J\u{9b}\u{202e} */ contract {");
    for run in [
        sandbox.refused("lint A.sol", 1, &[]),
        sandbox.refused("A.sol", 2, &[]),
    ] {
        assert!(!(run.out + &run.err).contains(['\u{1b}', '\u{9b}', '\u{202e}']));
    }
}
