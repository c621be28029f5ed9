//! `abide inspect`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn the_outputs_are_those_of_solc() {
    let sandbox = Sandbox::new();
    sandbox.write("Token.sol", include_str!("../../examples/Token.sol"));
    let line = "inspect ./Token.sol --combined-json userdoc,abi,devdoc";
    let output = sandbox.run(line).json();
    let solcs: Value = include_str!("../../examples/Token.json").parse().unwrap();
    for field in ["abi", "devdoc", "userdoc"] {
        assert_eq!(
            output["contracts"]["./Token.sol:Token"][field],
            solcs[field]
        );
    }
    assert_eq!(output["sourceList"], json!(["./Token.sol"]));
    assert_eq!(
        sandbox.ok(&format!("{line} --pretty-json")),
        format!("{output:#}")
    );

    sandbox.write("combined.json", output.to_string());
    assert_eq!(
        sandbox.ok("combined.json:Token decimals --calldata"),
        "0x313ce567"
    );
}

#[test]
fn it_takes_solcs_ways_to_find_imports() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "root/A.sol",
        "import 'p/B.sol'; import 'C.sol'; contract A is B, C {}",
    );
    sandbox.write("root/v/B.sol", "contract B { function b() external {} }");
    sandbox.write("extra/C.sol", "contract C {}");
    let output = sandbox
        .run(
            "inspect p/=v/ root/A.sol --base-path root --include-path extra --combined-json hashes",
        )
        .json();
    assert_eq!(
        output["sourceList"],
        json!(["C.sol", "root/A.sol", "v/B.sol"])
    );
    assert_eq!(
        output["contracts"]["root/A.sol:A"],
        json!({ "hashes": { "b()": "4df7e3d0" } })
    );
}

#[test]
fn each_file_is_read_in_its_own_project() {
    let sandbox = Sandbox::new();
    for name in ["a", "b"] {
        sandbox.write(&format!("{name}/remappings.txt"), "p/=v/");
        sandbox.write(
            &format!("{name}/A.sol"),
            "import 'p/B.sol'; contract A is B {}",
        );
        sandbox.write(
            &format!("{name}/v/B.sol"),
            format!("contract B {{ uint public {name}; }}"),
        );
    }
    let contracts = &sandbox
        .run("inspect a/A.sol b/A.sol --combined-json abi")
        .json()["contracts"];
    for (key, name) in [
        ("a/A.sol:A", "a"),
        ("b/A.sol:A", "b"),
        ("a/v/B.sol:B", "a"),
        ("b/v/B.sol:B", "b"),
    ] {
        assert_eq!(contracts[key]["abi"][0]["name"], name);
    }
}

#[test]
fn piped_text_stays_exact_and_cannot_drive_a_terminal() {
    let run = Sandbox::new().run_with_input(
        "inspect - --combined-json userdoc",
        "/// a\u{202e}\u{9b}b\ncontract A {}",
    );
    assert!(run.out.is_ascii());
    assert_eq!(
        run.json()["contracts"]["<stdin>:A"]["userdoc"]["notice"],
        "a\u{202e}\u{9b}b"
    );
}

#[test]
fn bad_input_prints_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "A.sol",
        "contract A { function f() external { uint = 1 + ; } }",
    );
    for (line, word) in [
        ("A.sol --combined-json abi", "A.sol:1:49"),
        ("A.sol --combined-json abis", "abis"),
        ("A.sol --combined-json bin", "none was found"),
        ("A.sol", "--combined-json"),
        ("B.sol --combined-json abi", "B.sol: no such file"),
        ("A.sol --base-path gone --combined-json abi", "gone"),
    ] {
        assert_eq!(
            sandbox.refused(&format!("inspect {line}"), 2, &[word]).out,
            ""
        );
    }
}
