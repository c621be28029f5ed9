//! Help, and what is said to a command that is called wrongly.

use crate::sandbox::{KEY, Sandbox, assert_says};

#[test]
fn a_contract_lists_reads_apart_from_writes() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok("Token.json");
    assert_eq!(help, sandbox.ok("Token.json --help"));
    let (reads, writes) = help.split_once("\nWrites\n").unwrap();
    assert_says(reads, &["Example Token", "balanceOf <account>"]);
    assert_says(
        writes,
        &["transfer <to> <amount>", "Send `amount` to `to`."],
    );
    assert!(!sandbox.path(".abide").exists());
}

#[test]
fn a_function_explains_its_arguments_results_and_errors() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok("Token.json transfer --help");
    assert_says(
        &help,
        &[
            "0xa9059cbb",
            "Who receives the tokens.",
            "Always true",
            "ZeroRecipient",
        ],
    );
    assert_eq!(help, sandbox.ok("help Token.json transfer"));
    assert_says(
        &sandbox.ok("Lab.json post -h"),
        &["parcel Parcel", "grams int16", "--value"],
    );
    assert_says(&sandbox.ok("Lab.json"), &["'set(bool)' <some>"]);
    assert_says(
        &sandbox.ok("deploy Lab.json:Vault --help"),
        &["<token>", "The asset that it holds"],
    );
}

#[test]
fn help_is_wrapped_and_has_no_colour_in_a_pipe() {
    let sandbox = Sandbox::new().with_variable("COLUMNS", "60");
    for line in ["Token.json", "Token.json approve --help", "--help"] {
        let help = sandbox.ok(line);
        assert!(
            help.lines().all(|line| line.chars().count() <= 60),
            "{help}"
        );
        assert!(!help.contains('\x1b'));
    }
}

#[test]
fn the_usage_screen_is_short_and_names_every_option() {
    let sandbox = Sandbox::new();
    let (usage, options) = (sandbox.ok("--help"), sandbox.ok("help options"));
    assert!(usage.lines().count() <= 50, "{usage}");
    let explained = options.lines().filter(|line| line.starts_with("  -"));
    let names: Vec<&str> = explained
        .filter_map(|line| line.split(' ').find(|word| word.starts_with("--")))
        .collect();
    assert!(names.contains(&"--rpc-url") && names.contains(&"--dry-run"));
    for name in names {
        assert!(usage.split_whitespace().any(|word| word == name), "{name}");
    }
}

#[test]
fn a_proxy_s_own_abi_points_to_the_implementation() {
    let sandbox = Sandbox::new();
    sandbox.write("Proxy.sol", "contract Proxy { fallback() external {} }");
    sandbox.refused("Proxy.sol deposit 1", 2, &["implementation", "--at"]);
    let typo = sandbox.refused("Token.json deposit 1", 2, &[]);
    assert!(!typo.err.contains("implementation"), "{typo:?}");
}

#[test]
fn a_slip_gets_a_suggestion() {
    let sandbox = Sandbox::new();
    sandbox.refused("deplyo Token.json", 2, &["did you mean `deploy`"]);
    sandbox.refused(
        "Token.json balanceof dev1",
        2,
        &["did you mean `balanceOf`"],
    );
    sandbox.refused(
        "Token.json transfer dev1",
        2,
        &["Usage: abide Token.json transfer <to> <amount>"],
    );
    sandbox.refused("deploy", 2, &["Usage: abide deploy CONTRACT"]);
    sandbox.refused(
        "Token.json symbol --rpc-url --yes",
        2,
        &["--rpc-url needs a value"],
    );
}

#[test]
fn a_secret_typed_as_an_argument_is_refused_and_not_repeated() {
    let sandbox = Sandbox::new();
    for option in [
        "--private-key ",
        "--private-key=",
        "--account ",
        "--account env:",
    ] {
        let run = sandbox.refused(
            &format!("Token.json transfer dev1 1 {option}{KEY} --json"),
            2,
            &[],
        );
        assert!(!(run.out + &run.err).contains("4646"), "{option}");
    }
}

#[test]
fn a_reference_in_an_artifact_is_followed_to_its_neighbour() {
    let sandbox = Sandbox::new();
    let contract = |details: &str| {
        let devdoc = serde_json::json!({"methods": {"pay(uint256)": {"details": details}}});
        serde_json::json!({"abi": ["function pay(uint256 sum)"], "devdoc": devdoc})
    };
    let (own, other) = (contract("See {IPay-pay}."), contract("Pays the bill."));
    sandbox.write("out/A.sol/A.json", own.to_string());
    sandbox.write("out/IPay.sol/IPay.json", other.to_string());
    let all = serde_json::json!({"contracts": {"A.sol:A": own, "IPay.sol:IPay": other}});
    sandbox.write("all.json", all.to_string());
    for contract in ["out/A.sol/A.json", "all.json:A"] {
        assert_says(
            &sandbox.ok(&format!("{contract} pay --help")),
            &["Pays the bill."],
        );
    }
}
