//! Solidity source as a contract: imports, the choice of contract, and compilers.

use crate::sandbox::{DEV1, Sandbox, assert_says};

const BASE: &str = "contract Base { /// From afar.\n function far() external {} }";
const DECOY: &str = "contract Base { /// A decoy.\n function far() external {} }";

fn project(import: &str, files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "app/src/App.sol",
        format!("import {{Base}} from '{import}'; contract App is Base {{}}"),
    );
    for (name, text) in files {
        sandbox.write(&format!("app/{name}"), text);
    }
    sandbox
}

#[test]
fn imports_are_found_from_the_file_and_not_from_the_current_folder() {
    let nested = [("u/q/B.sol", DECOY), ("v/B.sol", BASE)];
    let cases: &[(&str, &[(&str, &str)])] = &[
        (
            "../../far/B.sol",
            &[("../far/B.sol", BASE), ("foundry.toml", "")],
        ),
        ("src/B.sol", &[("src/B.sol", BASE)]),
        (
            "@a/b/B.sol",
            &[("../node_modules/@a/b/B.sol", BASE), ("package.json", "{}")],
        ),
        (
            "p/q/B.sol",
            &[("remappings.txt", "p/=u/\np/q/=v/"), nested[0], nested[1]],
        ),
        (
            "p/q/B.sol",
            &[
                ("remappings.txt", "# A comment.\r\np/q/=v\r\np/=u/\r\n"),
                nested[0],
                nested[1],
            ],
        ),
        (
            "p/q/B.sol",
            &[
                ("remappings.txt", "src:p/q=v\np/q/B.sol=u/q/B.sol"),
                nested[0],
                nested[1],
            ],
        ),
        (
            "a/X.sol",
            &[
                ("remappings.txt", "a/X.sol=v/B.sol"),
                ("a/X.sol", DECOY),
                nested[1],
            ],
        ),
        (
            "p/B.sol",
            &[
                ("remappings.txt", "p/=v/"),
                (
                    "foundry.toml",
                    "[profile.default]\nremappings = ['p/=u/q/']",
                ),
                nested[0],
                nested[1],
            ],
        ),
        (
            "x/B.sol",
            &[
                ("foundry.toml", "[profile.default]\nlibs = ['deps']"),
                ("deps/x/contracts/B.sol", BASE),
            ],
        ),
        (
            "x/B.sol",
            &[
                ("foundry.toml", ""),
                ("lib/a/lib/x/src/B.sol", DECOY),
                ("lib/x/src/B.sol", BASE),
            ],
        ),
        (
            "@x/B.sol",
            &[
                ("foundry.toml", ""),
                ("lib/x-contracts/remappings.txt", "@x/=code/"),
                ("lib/x-contracts/code/B.sol", BASE),
            ],
        ),
    ];
    for (import, files) in cases {
        assert_says(
            &project(import, files).ok("app/src/App.sol"),
            &["From afar"],
        );
    }
}

#[test]
fn a_missing_import_or_a_bad_remapping_is_placed() {
    project("p/B.sol", &[]).refused(
        "app/src/App.sol",
        2,
        &["app/src/App.sol:1:20", "p/B.sol", "^^^"],
    );
    project(
        "p/B.sol",
        &[("remappings.txt", "p/=v/"), ("p/B.sol", DECOY)],
    )
    .refused("app/src/App.sol", 2, &["remapped to `v/B.sol`"]);
    project("p/B.sol", &[("remappings.txt", "p/=v/\noops")]).refused(
        "app/src/App.sol",
        2,
        &["remappings.txt:2:1", "oops"],
    );
    project("p/B.sol", &[("foundry.toml", "\n[profile")]).refused(
        "app/src/App.sol",
        2,
        &["foundry.toml:2:"],
    );
}

#[test]
fn the_contract_is_the_one_named_or_the_only_concrete_leaf() {
    let sandbox = Sandbox::new();
    let function = |name: &str| format!("{{ function {name}() external {{}} }}");
    sandbox.write(
        "b.sol",
        format!("contract Imported {}", function("imported")),
    );
    sandbox.write(
        "flat.sol",
        format!(
            "import './b.sol'; library L {{}} contract A {} contract B is A {}",
            function("one"),
            function("two")
        ),
    );
    assert_says(&sandbox.ok("flat.sol"), &["\n  one", "\n  two"]);
    assert!(!sandbox.ok("flat.sol:A").contains("two"));
    assert_says(&sandbox.ok("flat.sol:Imported"), &["imported"]);
    sandbox.write("two.sol", "contract Left {} contract Right {}");
    sandbox.refused("two.sol", 2, &["Left", "Right"]);
    sandbox.write("none.sol", "struct S { uint a; }");
    sandbox.refused("none.sol", 2, &["declares no contract"]);
}

#[test]
fn source_gives_what_its_artifact_does_and_knows_its_enums() {
    let sandbox = Sandbox::new();
    sandbox.write("Token.sol", include_str!("../../examples/Token.sol"));
    let call = format!("transfer {DEV1} 5 --calldata");
    assert_eq!(
        sandbox.ok(&format!("Token.sol {call}")),
        sandbox.ok(&format!("Token.json {call}"))
    );

    sandbox.write("Door.sol", "error Far(); contract Door { enum S { Open, Shut } function set(S to) external { revert Far(); } }");
    assert_eq!(
        sandbox.ok("Door.sol set Shut --calldata"),
        sandbox.ok("Door.sol set 1 --calldata")
    );
    sandbox.refused("Door.sol set 2 --calldata", 2, &["Shut"]);
    assert_says(
        &sandbox.ok("abi format Door.sol --as full"),
        &["error Far()"],
    );
}

#[test]
fn without_a_compiler_the_range_and_a_way_to_get_one_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "A.sol",
        "pragma solidity ^0.7.1; contract A { uint public n; }",
    );
    sandbox.refused("deploy A.sol", 2, &["^0.7.1", "svm install 0.7.6"]);
    sandbox.refused("A.sol n", 2, &["no address", "deploy", "svm install 0.7.6"]);
}

#[cfg(unix)]
mod compilers {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    use serde_json::{Value, json};

    use super::*;

    /// A project with the example token, whose compilers are scripts that note how they are run.
    fn token() -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("app/Token.sol", include_str!("../../examples/Token.sol"));
        sandbox.write("app/foundry.toml", "");
        let artifact: Value = include_str!("../../examples/Token.json").parse().unwrap();
        let code = artifact["bytecode"]
            .as_str()
            .unwrap()
            .trim_start_matches("0x");
        let token = json!({ "abi": artifact["abi"], "evm": { "bytecode": { "object": code } } });
        sandbox.write(
            "output",
            json!({ "contracts": { "Token.sol": { "Token": token } }, "sources": {} }).to_string(),
        );
        sandbox
    }

    fn install(sandbox: &Sandbox, path: &str, version: &str) {
        let script = format!(
            "#!/bin/sh\nPATH=/usr/bin:/bin; cd \"$HOME\"\n\
             [ \"$1\" = --version ] && echo 'Version: {version}+commit.1' && exit\n\
             echo {version} >>runs; env >environment; cat >input; cat output"
        );
        // A child that another test forks could hold an open script, which then could not be run.
        sandbox.write("script", script);
        fs::create_dir_all(sandbox.path(path).parent().unwrap()).unwrap();
        let copy = std::process::Command::new("cp")
            .args([sandbox.path("script"), sandbox.path(path)])
            .status();
        assert!(copy.unwrap().success());
        fs::set_permissions(sandbox.path(path), fs::Permissions::from_mode(0o755)).unwrap();
    }

    fn noted(sandbox: &Sandbox, name: &str) -> String {
        fs::read_to_string(sandbox.path(name)).unwrap_or_default()
    }

    #[test]
    fn the_newest_that_fits_deploys_on_first_use_and_is_run_once() {
        let sandbox = token().with_variable("API_SECRET", "hunter2");
        for version in ["0.7.6", "0.8.29", "0.8.30", "0.9.0"] {
            install(&sandbox, &format!(".svm/{version}/solc-{version}"), version);
        }
        assert_eq!(sandbox.ok("app/Token.sol decimals"), "18");
        assert_eq!(sandbox.ok("app/Token.sol decimals"), "18");
        assert_eq!(noted(&sandbox, "runs"), "0.8.30\n");
        assert!(!noted(&sandbox, "environment").contains("hunter2"));
    }

    #[test]
    fn foundry_settings_are_honoured_and_a_change_compiles_again() {
        let sandbox = token();
        for version in ["0.8.29", "0.8.30"] {
            install(&sandbox, &format!(".svm/{version}/solc-{version}"), version);
        }
        sandbox.ok("deploy app/Token.sol");
        sandbox.write("app/foundry.toml", "[profile.default]\nsolc_version = '0.8.29'\noptimizer_runs = 9\nevm_version = 'Paris'\nvia-ir = true");
        sandbox.ok("deploy app/Token.sol");
        assert_eq!(noted(&sandbox, "runs"), "0.8.30\n0.8.29\n");
        let settings = &noted(&sandbox, "input").parse::<Value>().unwrap()["settings"];
        assert_eq!(settings["optimizer"], json!({ "enabled": true, "runs": 9 }));
        assert_eq!(
            (&settings["evmVersion"], &settings["viaIR"]),
            (&json!("paris"), &json!(true))
        );
    }

    #[test]
    fn a_compiler_of_the_project_runs_only_when_asked_to_deploy() {
        for setting in ["", "[profile.default]\nsolc = 'bin/solc'"] {
            let sandbox = token();
            let bin = sandbox.path("app/bin");
            let sandbox = sandbox.with_variable("PATH", bin.to_str().unwrap());
            install(&sandbox, "app/bin/solc", "0.8.30");
            sandbox.write("app/foundry.toml", setting);
            sandbox.write(".env", "SOLC=app/bin/solc");
            sandbox.refused("app/Token.sol decimals", 2, &["no address"]);
            assert_eq!(noted(&sandbox, "runs"), "");
            sandbox.ok("deploy app/Token.sol");
            assert_eq!(sandbox.ok("app/Token.sol decimals"), "18");
        }
    }

    #[test]
    fn a_named_compiler_must_fit_and_its_errors_are_shown() {
        let sandbox = token();
        install(&sandbox, "old", "0.7.6");
        install(&sandbox, "new", "0.8.30");
        sandbox.refused(
            "deploy app/Token.sol --solc ./old",
            2,
            &["found only 0.7.6"],
        );
        sandbox.refused(
            "deploy app/Token.sol --solc ./absent",
            1,
            &["absent", "no such file"],
        );
        sandbox.write(
            "output",
            r#"{"errors":[{"severity":"error","formattedMessage":"TypeError: no\u001b[2J"}]}"#,
        );
        let run = sandbox.refused("app/Token.sol decimals --solc ./new", 2, &["TypeError: no"]);
        assert!(!run.err.contains('\u{1b}'));
        sandbox.write("output", "{ cut");
        sandbox.refused(
            "deploy app/Token.sol --solc ./new",
            1,
            &["not standard JSON"],
        );
    }
}

#[test]
fn an_error_or_event_that_the_abi_lacks_is_still_decoded() {
    let sandbox = Sandbox::new();
    sandbox.write("Far.sol", "error Far(); contract Other { event Rang(); }");
    sandbox.write("A.sol", "import './Far.sol'; contract A { uint public n; }");
    assert!(!sandbox.ok("abi format A.sol --as full").contains("Far"));
    let selector = sandbox.ok("abi selector Far()");
    let decoded = sandbox.json(&format!("decode A.sol --data {selector}"));
    assert_eq!(decoded["name"], "Far");
    let topic = sandbox.ok("abi topic Rang()");
    let log = serde_json::json!({"address": DEV1, "topics": [topic], "data": "0x"});
    let run = sandbox.run_with_input("decode A.sol --logs -", log.to_string());
    assert_eq!(run.json()["event"], "Rang");
}
