//! Foundry and Hardhat projects, as they are cloned.

use crate::sandbox::{Sandbox, assert_says};

const BASE: &str = "pragma solidity ^0.8.0; contract B { uint public b; }";

#[test]
fn missing_dependencies_are_one_line_and_no_abide_toml() {
    for (file, text, command) in [
        (
            ".gitmodules",
            "[submodule \"dep\"]\n\tpath = lib/dep\n",
            "git submodule update --init --recursive",
        ),
        (
            "package.json",
            r#"{"devDependencies": {"no-such-dep": "1"}}"#,
            "npm install",
        ),
        (
            "foundry.toml",
            "[dependencies]\ndep = '1'",
            "forge soldeer install",
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("foundry.toml", "");
        sandbox.write(file, text);
        sandbox.write("src/A.sol", "import 'dep/B.sol'; contract A is B {}");
        sandbox.write("src/C.sol", "contract C {}");
        assert_eq!(
            sandbox.refused("init", 2, &[command]).err.lines().count(),
            1
        );
        assert!(!sandbox.path("abide.toml").exists());
        sandbox.refused("src/A.sol", 2, &[command]);
    }
}

#[test]
fn init_ends_with_what_it_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "package.json",
        r#"{"devDependencies": {"no-such-formatter": "1"}}"#,
    );
    sandbox.write("contracts/Good.sol", "contract Good {}");
    sandbox.write("contracts/Bad.sol", "contract Bad {");
    let run = sandbox.run("init");
    assert_eq!(run.status, 0);
    assert_says(
        run.err.split("Left out\n").nth(1).unwrap(),
        &["contracts/Bad.sol"],
    );
}

#[test]
fn extends_and_libs_apply_in_lint_too() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "foundry.toml",
        "[profile.default]\nextends = 'base.toml'\nremappings = ['@y/=vendor/x/']",
    );
    sandbox.write(
        "base.toml",
        "[profile.default]\nlibs = ['vendor']\nremappings = ['@x/=vendor/x/']",
    );
    sandbox.write("vendor/x/B.sol", BASE);
    sandbox.write("vendor/x/Broken.sol", "contract {");
    sandbox.write(
        "src/A.sol",
        "pragma solidity ^0.8.0; import '@x/B.sol'; import '@y/B.sol'; contract A is B {}",
    );
    assert_eq!(sandbox.ok("src/A.sol b --calldata"), "0x4df7e3d0");
    sandbox.ok("lint .");
    sandbox.write("foundry.toml", "[profile.default]\nextends = 'gone.toml'");
    sandbox.refused("src/A.sol", 2, &["foundry.toml", "extends", "gone.toml"]);
}

#[test]
fn hardhat_s_sources_may_be_in_lib() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "hardhat.config.js",
        "module.exports = { paths: { sources: './lib' } }",
    );
    sandbox.write("lib/B.sol", BASE);
    sandbox.ok("lint .");
    sandbox.ok("init");
    assert_eq!(sandbox.ok("b b --calldata"), "0x4df7e3d0");
}

#[test]
fn a_contract_is_found_by_its_name_in_solidity() {
    let sandbox = Sandbox::new();
    sandbox.write("foundry.toml", "");
    sandbox.write("src/core/Boss.sol", "// contract Twin\ncontract PoolBoss { function decimals() external view returns (uint8) {} }");
    sandbox.write("src/a/Twin.sol", "contract Twin {}");
    sandbox.write("src/b/Twin.sol", "contract Twin {}");
    sandbox.write("src/Cut.sol", "contract Cut {");
    assert_eq!(sandbox.ok("PoolBoss decimals --calldata"), "0x313ce567");
    sandbox.refused("Twin", 2, &["src/a/Twin.sol:Twin or src/b/Twin.sol:Twin"]);
    sandbox.refused("Cut", 2, &["src/Cut.sol:1:"]);
    sandbox.refused("Nobody", 2, &["not a command"]);

    let address = sandbox.deploy("Token.json");
    let entry = format!(
        "[contracts.boss]\nsource = 'src/core/Boss.sol:PoolBoss'\naddress.local = '{address}'"
    );
    sandbox.write("abide.toml", entry);
    assert_eq!(sandbox.ok("PoolBoss decimals"), "18");
}
