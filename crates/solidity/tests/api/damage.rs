//! Cut, garbled and hostile source gets a located error, and never a panic or a hang.

use abide_solidity::{Linter, Output, Program, Severity, SourceError, Sources};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{cases, describe, sources};

fn survives(text: &str) -> bool {
    let report = Linter::new()
        .with_style(true)
        .with_required_docs(true)
        .check(&sources(text));
    assert!(
        report
            .diagnostics()
            .iter()
            .all(|found| found.location().bytes().end <= text.len())
    );
    match describe(text) {
        Ok(_) => true,
        Err(SourceError::Invalid { location, .. }) => {
            assert!(location.bytes().end <= text.len());
            false
        }
        Err(other) => panic!("{other}"),
    }
}

fn refusal(text: &str) -> String {
    describe(text).unwrap_err().to_string()
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), cases: 400, failure_persistence: None, ..Config::default() })]

    #[test]
    fn garbled_source_never_panics(
        case in select(cases::ALL),
        place: Index,
        length in 0..12_usize,
        noise in r#"([(){}\[\];,.=@*/"'\\ \n\ré😀x0-9-]|/\*\*|///|\*/|function |@param |@inheritdoc |1e|0x){0,3}"#,
    ) {
        let mut text = cases::read(&format!("{case}.sol"));
        let start = text.floor_char_boundary(place.index(text.len()));
        text.replace_range(start..text.floor_char_boundary(start + length), &noise);
        survives(&text);
    }
}

#[test]
fn a_contract_that_is_cut_anywhere_is_refused() {
    for (case, opening) in [
        ("syntax_0_4.sol", "contract Old"),
        ("natspec.sol", "abstract contract Both"),
    ] {
        let text = cases::read(case);
        let inside = text.find(opening).unwrap() + 1..text.trim_end().len();
        for end in (0..text.len())
            .step_by(3)
            .filter(|&end| text.is_char_boundary(end))
        {
            assert!(
                !(survives(&text[..end]) && inside.contains(&end)),
                "{case} cut at {end}"
            );
        }
    }
}

#[test]
fn a_syntax_error_shows_its_line_with_a_caret() {
    assert_eq!(
        refusal("contract A {\r\n\t/* é */ uint x = 1\r\n\tuint public y;\r\n}"),
        "a.sol:3:2: expected `;`, found `uint`\n 3 |  uint public y;\n   |  ^^^^"
    );
}

/// Each nests `depth` deep.
fn nests(depth: usize) -> Vec<String> {
    let nest = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
    };
    let in_body = |body: String| {
        format!("contract A {{ function f(uint x) public returns (uint) {{ {body} }} }}")
    };
    let chain = |link: &dyn Fn(usize) -> String| (0..depth).map(link).collect::<String>();
    vec![
        in_body(nest("f(", "x", ")") + ";"),
        in_body(nest("(", "x", ")") + ";"),
        in_body(nest("[", "x", "]") + ";"),
        in_body(
            nest("f({x: ", "x", "})")
                .replacen("f({x: ", "", depth / 2)
                .replacen("})", "", depth / 2)
                + ";",
        ),
        in_body(nest("{", "", "}")),
        in_body(nest("if (true) {", "", "}")),
        in_body(nest("while (true) ", "x;", "")),
        in_body(nest("- ", "x;", "")),
        in_body(nest("x = ", "x;", "")),
        in_body(nest("x ** ", "x;", "")),
        in_body(nest("true ? x : ", "x;", "")),
        format!(
            "contract A {{ {} x; }}",
            nest("mapping(uint => ", "uint", ")")
        ),
        format!("contract A {{ {} x; }}", nest("", "uint", "[1]")),
        format!("contract A {{ {} x; }}", nest("function(", "", ")")),
        chain(&|i| format!("uint constant C{i} = C{};", i + 1))
            + &format!(
                "uint constant C{depth} = 1; contract A {{ uint[C{}] x; }}",
                depth / 2
            ),
        chain(&|i| format!("struct S{i} {{ S{} s; }}", i + 1))
            + &format!("struct S{depth} {{ uint x; }} contract A {{ S0 s; }}"),
        chain(&|i| format!("contract A{i} is A{} {{}}", i + 1))
            + &format!("contract A{depth} {{}}"),
    ]
}

#[test]
fn nesting_below_the_limit_fits_a_small_stack() {
    // Tests run on stacks of 2 MiB, with the large frames of an unoptimised build.
    for text in nests(248) {
        assert!(survives(&text), "{}", refusal(&text));
    }
}

#[test]
fn nesting_past_the_limit_is_refused_by_name() {
    for text in nests(1500) {
        assert!(
            refusal(&text).contains("limit of 256"),
            "{}",
            refusal(&text)
        );
    }
    let assembly = format!("function f() {{ assembly {{ {} }} }}", "add(".repeat(9000));
    let report = Linter::new().check(&sources(&assembly));
    assert!(report.diagnostics().iter().any(
        |found| found.severity() == Severity::Error && found.message().contains("limit of 256")
    ));
}

#[test]
fn long_chains_are_no_nesting() {
    let body = [
        "x",
        &" + x".repeat(9000),
        "; x",
        &".y()".repeat(9000),
        ";",
        &"if (true) {} else ".repeat(9000),
        "{}",
    ]
    .concat();
    assert!(survives(&format!(
        "contract A {{ function f(uint x) public {{ {body} }} }}"
    )));
}

#[test]
fn what_cannot_be_read_one_way_is_refused() {
    let doubling: String = (0..40)
        .map(|i| format!("struct S{i} {{ S{0} a; S{0} b; }}", i + 1))
        .collect();
    for (text, words) in [
        ("contract A is A {}", "inherits from itself"),
        (
            "contract X {} contract A is X {} contract B is A, X {}",
            "cannot be linearised",
        ),
        ("contract A {} contract A {}", "declared twice"),
        (
            "contract A { function f(uint) public {} function f(uint256 a) public {} }",
            "declared twice",
        ),
        (
            "struct S { uint a; } enum S { A } contract A { S public s; }",
            "could mean",
        ),
        (
            "contract A { function f(Gone g) public {} }",
            "no type named `Gone`",
        ),
        (
            "contract A { function f() public private {} }",
            "already been given",
        ),
        ("import './b.sol'; contract A {}", "cannot import b.sol"),
        ("import {B} from 'a.sol'; contract A {}", "declares no `B`"),
        (
            "pragma solidity ^0.8.0\ncontract A { uint x; }",
            "expected `;`",
        ),
        (
            "uint constant N = N + 1; contract A { uint[N] x; }",
            "depends on itself",
        ),
        ("contract A { uint n; uint[n] x; }", "is not one"),
        ("contract A { uint[1 / 0] x; }", "cannot be evaluated"),
        ("contract A { uint[1.5] x; }", "not a whole number"),
        ("contract A { uint[9 ** 9 ** 9] x; }", "cannot be evaluated"),
        (
            "contract A { uint[1e999999999999] x; }",
            "cannot be evaluated",
        ),
        (
            "contract A { uint[2 ** 255] x; uint[2 ** 255] y; }",
            "end of storage",
        ),
        ("struct S { S s; } contract A { S s; }", "is recursive"),
        (
            "struct S { S[] s; } contract A { function f(S memory) public {} }",
            "is recursive",
        ),
        (
            &format!("{doubling} struct S40 {{ uint x; }} contract A {{ event E(S0); }}"),
            "more components",
        ),
    ] {
        assert!(refusal(text).contains(words), "{text}: {}", refusal(text));
    }
}

#[test]
fn threads_keep_the_order_and_hold_deep_nesting() {
    let deep = format!("{}1{}", "(".repeat(240), ")".repeat(240));
    let file = |i| {
        (
            format!("{i:03}.sol"),
            format!("contract C{i} {{ function f{i}() public {{ {deep}; }} }}"),
        )
    };
    let files: Vec<_> = (0..100).map(file).collect();
    let texts: Vec<_> = files
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_str()))
        .collect();
    let sources = Sources::from_texts(&texts).unwrap();
    let abis = Program::new(&sources)
        .unwrap()
        .json(&[Output::Abi])
        .unwrap();
    assert_eq!(abis.len(), 100);
    assert!(
        abis.iter()
            .enumerate()
            .all(|(i, abi)| abi[0].contains(&format!("\"f{i}\"")))
    );
}
