//! `deploy` from source, held to what forge builds.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::Value;

use crate::peers;
use crate::sandbox::Sandbox;

const A: &str =
    "contract A { function f(uint x) public pure returns (uint) { return x * 3 + 1; } }";

/// Runs forge in the sandbox's folder `app`.
fn forge(sandbox: &Sandbox, arguments: &[&str]) {
    let output = Command::new(peers::foundry_program("forge"))
        .args(arguments)
        .current_dir(sandbox.path("app"))
        .env_clear()
        .env("HOME", sandbox.path(""))
        .env("PATH", std::env::var_os("PATH").unwrap())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

/// Installs a shell script that passes for a native solc, and gives its path.
fn compiler(sandbox: &Sandbox, version: &str, compile: &str) -> String {
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = --version ] && echo 'Version: {version}+commit.00000000.Linux.g++' && exit\n{compile}\n"
    );
    // A child that another test forks could hold an open script, which then could not be run.
    sandbox.write("script", script);
    let path = sandbox.path("solc");
    assert!(
        Command::new("cp")
            .arg(sandbox.path("script"))
            .arg(&path)
            .status()
            .unwrap()
            .success()
    );
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
    path.display().to_string()
}

fn assert_same_bytecode(package: &str, version: &str, files: &[(&str, &str)]) {
    let sandbox = Sandbox::new().with_variable("PATH", &std::env::var("PATH").unwrap());
    for (name, text) in files {
        sandbox.write(&format!("app/{name}"), text);
    }
    let solc = peers::folder().join("node_modules").join(package);
    let driver = "const s = require(process.argv[1]); process.stdout.write(s.compile(require(\"fs\").readFileSync(0, \"utf8\")))";
    let wrapper = compiler(
        &sandbox,
        version,
        &format!("exec node --no-warnings -e '{driver}' '{}'", solc.display()),
    );
    forge(&sandbox, &["build", "--offline", "--use", &wrapper]);
    let built: Value = fs::read_to_string(sandbox.path("app/out/A.sol/A.json"))
        .unwrap()
        .parse()
        .unwrap();
    let ours = sandbox.ok(&format!(
        "deploy app/src/A.sol --calldata --solc {}",
        solc.display()
    ));
    assert_eq!(
        ours, built["bytecode"]["object"],
        "{}",
        built["metadata"]["settings"]
    );
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn libraries_packages_and_extends_give_forge_s_bytecode() {
    let imports = "import 'dep/B.sol'; import '@npm/pkg/C.sol'; import '@x/D.sol'; import 'shared/S.sol';
        library L { function l() public {} } contract A is B, C, D { function f() public { L.l(); } }";
    let config = "[profile.default]\nextends = 'base.toml'\nremappings = ['unused=./nowhere']
        libraries = ['src/A.sol:L:0x70997970C51812dc3A010C7d01b50e0d17dc79C8']";
    assert_same_bytecode(
        "solc",
        "0.8.37",
        &[
            ("foundry.toml", config),
            (
                "base.toml",
                "[profile.default]\noptimizer_runs = 777\nremappings = ['@x/=vendor/x/']",
            ),
            ("remappings.txt", "other/=lib/other/\n"),
            ("src/A.sol", imports),
            (
                "lib/dep/foundry.toml",
                "[profile.default]\nremappings = ['shared/=lib/shared/src/']",
            ),
            (
                "lib/dep/src/B.sol",
                "import 'shared/S.sol'; contract B { uint public b = S; }",
            ),
            ("lib/dep/lib/shared/src/S.sol", "uint constant S = 1;"),
            ("lib/shared/src/S.sol", "uint constant S = 2;"),
            (
                "node_modules/@npm/pkg/C.sol",
                "import './E.sol'; contract C is E {}",
            ),
            ("node_modules/@npm/pkg/E.sol", "contract E {}"),
            ("vendor/x/D.sol", "contract D {}"),
        ],
    );
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn settings_that_the_compiler_is_too_old_for_give_forge_s_bytecode() {
    let config =
        "[profile.default]\nevm_version = 'cancun'\noptimizer = true\ncbor_metadata = true";
    assert_same_bytecode(
        "solc-0.7.6",
        "0.7.6",
        &[("foundry.toml", config), ("src/A.sol", A)],
    );
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn a_restriction_on_an_import_gives_forge_s_bytecode() {
    let config = "[profile.default]\noptimizer = true
        additional_compiler_profiles = [{ name = 'few', optimizer_runs = 1 }, { name = 'many', optimizer_runs = 9000, evm_version = 'paris' }]
        compilation_restrictions = [{ paths = 'src/core/**', min_optimizer_runs = 5000 }]";
    assert_same_bytecode(
        "solc",
        "0.8.37",
        &[
            ("foundry.toml", config),
            ("src/A.sol", &format!("import './core/B.sol'; {A}")),
            ("src/core/B.sol", "contract B {}"),
        ],
    );
}

#[test]
#[ignore = "run by cargo xtask interop"]
fn remappings_equal_forge_s_for_any_tree_of_libraries() {
    let mut state = 1_u64;
    let mut pick = |choices: &[&'static str]| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        choices[(state >> 33) as usize % choices.len()]
    };
    for _ in 0..60 {
        let sandbox = Sandbox::new().with_variable("PATH", "/usr/bin:/bin");
        let mut files = Vec::new();
        for _ in 0..8 {
            let package = [
                pick(&["lib/", "lib/", "node_modules/"]),
                pick(&["a/", "b/", "@s/p/"]),
            ]
            .concat();
            let nested = pick(&[
                "",
                "",
                "lib/a/",
                "lib/c/",
                "lib/c/lib/d/",
                "node_modules/e/",
                "packages/f/",
            ]);
            let folder = pick(&[
                "",
                "src/",
                "src/",
                "contracts/",
                "contracts/src/",
                "test/",
                "code/",
            ]);
            let inner = pick(&["", "", "token/", "lib/", "utils/math/"]);
            files.push((format!("{package}{nested}{folder}{inner}X.sol"), ""));
            let config = pick(&[
                "",
                "",
                "#",
                "[profile.default]\nsrc = 'code'",
                "[profile.default]\nremappings = ['@c/=lib/c/src/']",
                "[profile.default]\nremappings = ['@c/sub/=sub/', 'a/b/=b/', 'c/X.sol=X.sol']",
            ]);
            files.extend((!config.is_empty()).then(|| (format!("{package}foundry.toml"), config)));
        }
        files.push((
            "foundry.toml".to_owned(),
            pick(&[
                "",
                "[profile.default]\nlibs = ['lib']\nremappings = ['a/x/=x', 'src:b/=y/']",
            ]),
        ));
        files.push((
            "remappings.txt".to_owned(),
            pick(&["", "@s/p/=z/\nc/=./lib/c/", "d/e/=1/\nd/=2/"]),
        ));
        files.push(("src/A.sol".to_owned(), A));
        for (name, text) in &files {
            sandbox.write(&format!("app/{name}"), text);
        }
        let recorder = compiler(&sandbox, "0.8.37", "cat >\"$HOME/input.json\"; echo {}");
        let recorded = || {
            let input: Value = fs::read_to_string(sandbox.path("input.json"))
                .unwrap()
                .parse()
                .unwrap();
            fs::remove_file(sandbox.path("input.json")).unwrap();
            let listed = input["settings"]["remappings"]
                .as_array()
                .into_iter()
                .flatten();
            listed.map(Value::to_string).collect::<BTreeSet<_>>()
        };
        sandbox.run(&format!(
            "deploy app/src/A.sol --calldata --solc {recorder}"
        ));
        let ours = recorded();
        forge(&sandbox, &["build", "--offline", "--use", &recorder]);
        assert_eq!(ours, recorded(), "{files:?}");
    }
}
