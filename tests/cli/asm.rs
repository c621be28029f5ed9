//! `asm`, `disasm`, and `deploy` of a program.

use crate::sandbox::{Sandbox, assert_says};

/// CREATE from anvil's first account at nonce 0.
const FIRST: &str = "0x5FbDB2315678afecb367f032d93F642f64180aa3";

fn with_program(source: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.asm", source);
    sandbox
}

#[test]
fn each_option_reaches_the_assembler() {
    let sandbox = with_program("0 @s { @a: $a } {{= defines.on ? defines.n.length : 9 }}");
    assert_eq!(sandbox.ok("asm p.asm"), "0x60005b60006009");
    assert_eq!(sandbox.ok("asm p.asm --push0"), "0x5f5b5f6009");
    assert_eq!(sandbox.ok("asm p.asm --target s --pic"), "0x5b60035803");
    assert_eq!(
        sandbox.json("asm p.asm --define on --define n=a=b"),
        "0x60005b60006003"
    );
    sandbox.refused(
        "asm p.asm --define n=1 --define n=2",
        2,
        &["--define n is given twice"],
    );
    sandbox.refused("asm p.asm --define =1", 2, &["NAME=VALUE"]);
    sandbox.refused("asm p.asm --target t", 2, &["`t` is not a scope"]);
    assert_eq!(sandbox.run_with_input("asm -", "caller").out, "0x33\n");
}

#[test]
fn an_error_shows_its_line_with_carets() {
    for end in ["\n", "\r\n", "\r"] {
        let sandbox = with_program(format!("stop{end}\tjump($nowhere) ; \x1b[2J{end}"));
        let run = sandbox.refused("asm p.asm", 2, &[]);
        assert_eq!(
            run.err.lines().collect::<Vec<_>>(),
            [
                "error: p.asm:2:7: missing label `nowhere`",
                "    |",
                r"  2 |     jump($nowhere) ; \u{1b}[2J",
                "    |          ^^^^^^^^",
            ]
        );
        assert_eq!(run.out, "");
    }
}

#[test]
fn warnings_need_their_flag() {
    let sandbox = with_program("1 2 add");
    sandbox.refused("asm p.asm", 2, &["p.asm:1:5: warning", "--ignore-warnings"]);
    assert_eq!(sandbox.ok("asm p.asm --ignore-warnings"), "0x6001600201");
}

#[test]
fn a_file_reads_alike_in_any_encoding() {
    let source = "; café\r\n@d[ {{= toUtf8Bytes('é') }} ]";
    let utf16 = "\u{feff}".encode_utf16().chain(source.encode_utf16());
    for saved in [
        format!("\u{feff}{source}").into_bytes(),
        utf16.flat_map(u16::to_le_bytes).collect(),
        source.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(with_program(saved).ok("asm p.asm"), "0xc3a9");
    }
}

#[test]
fn what_scripts_log_stays_out_of_the_result() {
    let run = with_program(r"{{! console.log('\x1b[2J', _.length) }} stop").run("asm p.asm");
    assert_eq!((&*run.out, &*run.err), ("0x00\n", "\\u{1b}[2J 1\n"));
}

#[test]
fn the_example_deploys_and_works() {
    let sandbox = with_program(include_str!("../../examples/counter.asm"));
    sandbox.write("counter.abi", include_str!("../../examples/counter.abi"));
    let receipt = sandbox.json("deploy p.asm --define start=40 --value 1");
    assert_eq!(receipt["contractAddress"], FIRST);
    let receipt = sandbox.json(&format!("counter.abi add 2 --at {FIRST}"));
    assert_eq!(receipt["events"][0]["args"]["count"], "42");
    assert_eq!(sandbox.ok(&format!("counter.abi count --at {FIRST}")), "42");
    sandbox.refused(
        &format!("counter.abi add max --at {FIRST}"),
        3,
        &["too large"],
    );

    let runtime = sandbox.ok("asm p.asm --target Runtime");
    let listing = sandbox.ok(&format!("disasm counter.abi --at {FIRST}"));
    assert_eq!(
        listing,
        sandbox.ok(&format!("disasm {runtime} --contract counter.abi"))
    );
    assert_says(
        &listing,
        &["; function count()", "; event Added(address,uint256)"],
    );
}

#[test]
fn deploy_refuses_what_a_program_cannot_use() {
    let sandbox = with_program("; nothing yet");
    sandbox.refused("deploy p.asm", 2, &["no code"]);
    sandbox.refused("deploy p.asm 5", 2, &["no arguments", "--define"]);
    sandbox.refused("deploy Token.json --pic", 2, &["need a .asm file"]);
    assert_says(&sandbox.ok("deploy p.asm --help"), &["--define"]);
}

#[test]
fn disasm_takes_hex_in_any_form() {
    let sandbox = Sandbox::new();
    sandbox.write("code.bin", "605b\r\n5b\r\n");
    for code in ["0x605b5b", "605B5B", "@code.bin"] {
        assert_eq!(
            sandbox.ok(&format!("disasm {code}")),
            "0000  PUSH1 0x5b\n0002* JUMPDEST"
        );
    }
    let operations = sandbox.json("disasm 0x605b5b61");
    assert_eq!(operations[0]["pushValue"], "0x5b");
    assert_eq!(operations[1]["jumpDestination"], true);
    assert_eq!(operations[2]["kind"], "cutOff");
    sandbox.refused("disasm 0x605", 2, &["3 hex digits is an odd number"]);
    sandbox.refused("disasm erc20", 2, &["no bytecode"]);
}

#[test]
fn disasm_names_what_a_contract_pushes() {
    let sandbox = Sandbox::new();
    assert_says(
        &sandbox.ok("disasm Token.json"),
        &[
            "PUSH4 0xa9059cbb  ; function transfer(address,uint256)",
            "; event Transfer(address,address,uint256)",
            "; error ZeroRecipient()",
            ", solc 0.8.",
        ],
    );
    // 0x313ce567 is `decimals()`, and 0x95ea7b3 shifted by 224 is `approve` at the start of a word.
    let listing = sandbox.ok("disasm 0x63313ce56763095ea7b360e01b6318160ddc --contract erc20");
    assert_says(&listing, &["; function decimals()", "; function approve("]);
    assert!(listing.ends_with("PUSH4 0x18160ddc"));
}
