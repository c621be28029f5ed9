//! What the program answers a shell.

use std::process::Command;

use crate::sandbox::Sandbox;

const SOURCE: &str = "contract A {
    enum Mood { Calm, Cross }
    /// @notice Someone was greeted.
    event Greeted();
    /// @notice Say $(touch pwned) hello.
    function greet(bool loud, Mood mood) external {}
    function grow(uint8) external {}
    function grow(bool) external {}
}";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my dir/A.sol", SOURCE);
    sandbox.write(
        "abide.toml",
        "[networks.staging]\n[contracts.app]\nsource = 'my dir/A.sol'\n",
    );
    sandbox
}

#[test]
fn every_kind_of_word_is_completed() {
    let sandbox = sandbox();
    for (line, expected) in [
        ("abide ba", "balance"),
        ("abide --json ap", "app"),
        ("abide abi de", "decode"),
        ("abide app gr", "greet grow(uint8) grow(bool)"),
        (r"abide my\ dir/A.sol gre", "greet"),
        ("abide app greet true C", "Calm Cross"),
        ("abide app greet --dr", "--dry-run"),
        ("abide app --network ", "staging local"),
        ("abide app --network=s", "--network=staging"),
        ("abide logs app ", "Greeted"),
        ("abide abi format app --as m", "minimal"),
        ("abide storage Token.json to", "totalSupply"),
        ("abide gone.sol ", ""),
    ] {
        let answer = sandbox.ok(&format!("__complete '{line}'"));
        let words: Vec<&str> = answer
            .lines()
            .filter_map(|row| row.split('\t').next())
            .filter(|w| !w.is_empty())
            .collect();
        assert_eq!(words.join(" "), expected, "{line}");
    }
    assert_eq!(
        sandbox.ok("__complete 'abide logs app G'"),
        "Greeted\tSomeone was greeted."
    );
    assert!(!sandbox.path(".abide").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn bash_quotes_what_it_completes_and_runs_none_of_it() {
    let sandbox = sandbox();
    let script = r#"
        eval "$("$1" completions bash)"
        COMP_LINE="abide app gr" COMP_POINT=12 COLUMNS=80
        for COMP_TYPE in 9 63; do _abide "$1" gr app; printf '%s\n' "${COMPREPLY[@]}"; done"#;
    let mut bash = Command::new("bash");
    let output = bash
        .args(["-c", script, "test", env!("CARGO_BIN_EXE_abide")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    let shown = String::from_utf8(output.stdout).unwrap();
    assert!(
        shown.starts_with("greet\ngrow\\(uint8\\)\n")
            && shown.contains("Say $(touch pwned) hello."),
        "{shown}"
    );
    assert!(!sandbox.path("pwned").exists());
}
