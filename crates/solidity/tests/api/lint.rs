//! Lint's rules. Its NatSpec errors are compared with solc's among the cases.

use abide_solidity::{Linter, Sources, Version};

/// Each finding as its severity, its rule and the text that it points at.
fn findings(linter: &Linter, texts: &[(&str, &str)]) -> Vec<String> {
    let report = linter.check(&Sources::from_texts(texts).unwrap());
    let found = report.diagnostics().iter().map(|found| {
        let (_, text) = texts
            .iter()
            .find(|(name, _)| *name == found.location().file())
            .unwrap();
        format!(
            "{} {} {}",
            found.severity(),
            found.rule(),
            &text[found.location().bytes()]
        )
    });
    found.collect()
}

fn in_one(linter: &Linter, text: &str) -> Vec<String> {
    findings(linter, &[("a.sol", text)])
}

#[test]
fn a_slip_points_at_its_tag_in_the_file_as_saved() {
    let text = "\u{feff}pragma solidity ^0.8.0;\r\n/**\r\n * Café.\r\n * @param gone Stale.\r\n */\r\nfunction f() {}";
    assert_eq!(
        in_one(&Linter::new(), text),
        ["error natspec @param gone Stale."]
    );
}

#[test]
fn a_slip_that_every_allowed_compiler_accepts_is_a_warning() {
    // Each is the last solc that accepts the slip, and the first that does not.
    for (member, accepts, refuses) in [
        ("/// @return x\nfunction f() public {}", "0.5.17", "0.6.0"),
        ("/// @foo x\nuint public x;", "0.6.8", "0.6.9"),
        ("/// @author x\nfunction f() public {}", "0.6.12", "0.7.0"),
        ("/// @return x\nevent E();", "0.8.35", "0.8.36"),
    ] {
        let severity = |range: &str| {
            in_one(
                &Linter::new(),
                &format!("pragma solidity {range}; contract A {{\n{member} }}"),
            )
            .concat()
        };
        assert!(
            severity(&format!("<={accepts}")).starts_with("warning natspec"),
            "{member}"
        );
        assert!(
            severity(&format!("<={refuses}")).starts_with("error natspec"),
            "{member}"
        );
    }
}

#[test]
fn pragmas_are_checked_alone_and_together() {
    let linter = Linter::new();
    assert_eq!(
        in_one(&linter, "contract A {}"),
        ["warning missing-pragma contract"]
    );
    assert_eq!(
        in_one(&linter, "pragma solidity 0.8.;"),
        ["error pragma pragma solidity 0.8.;"]
    );
    assert_eq!(
        in_one(&linter, "pragma solidity *; pragma once;"),
        ["error pragma pragma once;"]
    );
    let texts = [
        ("a.sol", "pragma solidity ^0.8; import 'b.sol';"),
        ("b.sol", "pragma solidity ^0.7;"),
    ];
    assert_eq!(
        findings(&linter, &texts),
        ["error pragma-conflict pragma solidity ^0.8;"]
    );
    let pinned = linter.with_compiler(Version::new(0, 8, 1));
    assert_eq!(
        findings(&pinned, &texts[1..]),
        ["error solc-version pragma solidity ^0.7;"]
    );
}

#[test]
fn every_body_is_parsed() {
    let text = r#"pragma solidity ^0.8.0; contract A {
        function a() private { uint x = ; }
        function b() private { assembly { let := 1 } }
        function c() private { "\q"; }
        function d() private { 1__0; } }"#;
    assert_eq!(
        in_one(&Linter::new(), text),
        [
            "error syntax ;",
            "error syntax :=",
            r#"error syntax "\q""#,
            "error syntax 1__0"
        ]
    );
}

#[test]
fn a_broken_import_is_reported_once_for_each_importer_and_hides_nothing_else() {
    let importer = "pragma solidity *; import {B} from 'gone.sol'; contract A is B {}";
    let texts = [
        ("a.sol", importer),
        ("b.sol", importer),
        ("c.sol", "pragma solidity *; contract C { D d; }"),
    ];
    assert_eq!(
        findings(&Linter::new(), &texts),
        [
            "error import 'gone.sol'",
            "error import 'gone.sol'",
            "error declaration D"
        ]
    );
}

#[test]
fn required_docs_count_what_is_inherited() {
    let text = "pragma solidity *;
        /// Tills.
        interface I {
            /// Pays.
            /// @param to Whom.
            function pay(address to, uint sum) external returns (bool ok);
        }
        contract A is I {
            /// @inheritdoc I
            /// @return ok Always.
            function pay(address to, uint) external returns (bool ok) {}
            function inner() internal {}
            uint public count;
        }";
    let linter = Linter::new().with_required_docs(true);
    assert_eq!(
        in_one(&linter, text),
        [
            "error missing-param sum",
            "error missing-return ok",
            "error missing-notice A",
            "error missing-notice count"
        ]
    );
    let coverage = linter.check(&crate::sources(text)).coverage();
    assert_eq!((coverage.written, coverage.wanted), (6, 10));
}

#[test]
fn style_is_checked_only_when_asked_for() {
    let text = r#"pragma solidity ^0.8.4;
        contract A {
            error A__Fine();
            event Said(string indexed words, address indexed who);
            uint late;
            error Plain();
            function read() external view { if (true) { require(true, "no"); } }
            function write() external { revert(); }
        }
        interface I {}"#;
    assert!(in_one(&Linter::new(), text).is_empty());
    let linter = Linter::new().with_style(true);
    let expected = [
        "indexed-dynamic words",
        "declaration-order late",
        "error-prefix Plain",
        "revert-string \"no\"",
        "function-order write",
        "declaration-order I",
    ];
    assert_eq!(
        in_one(&linter, text),
        expected.map(|finding| format!("warning {finding}"))
    );
    assert!(
        in_one(
            &linter,
            r#"pragma solidity ^0.7.0; function f() { revert("no"); }"#
        )
        .is_empty()
    );
}

/// What lint finds in `member` under the pragma `range`.
fn under(range: &str, member: &str) -> String {
    let text = format!("pragma solidity {range}; contract A {{ {member} }}");
    in_one(&Linter::new(), &text).join(", ")
}

#[test]
fn syntax_of_another_era_is_an_error_only_if_no_allowed_compiler_takes_it() {
    for (member, takes, refuses, place) in [
        ("function f() {}", "0.4.24", "0.5.16", "f"),
        ("function A() public {}", "0.4.24", "0.5.16", "A"),
        (
            "function f() public constant {}",
            "0.4.24",
            "0.5.16",
            "constant",
        ),
        (
            "function f() public { throw; }",
            "0.4.24",
            "0.5.16",
            "throw",
        ),
        (
            "function f() public { var a = 1; }",
            "0.4.24",
            "0.5.16",
            "var",
        ),
        ("uint a = 1 years;", "0.4.24", "0.5.16", "years"),
        ("uint a = 5.;", "0.4.24", "0.5.16", ";"),
        (r#"string a = "\é";"#, "0.4.24", "0.5.16", r#""\é""#),
        ("struct S {}", "0.4.24", "0.5.16", "S"),
        ("function () external {}", "0.5.16", "0.7.6", "function"),
        ("uint a = 1 finney;", "0.5.16", "0.7.6", "finney"),
        ("byte a;", "0.7.6", "0.8.37", "byte"),
        ("uint immutable a = 1;", "0.7.6", "0.5.16", "a"),
        ("error E();", "0.8.37", "0.7.6", "E"),
        ("type T is uint;", "0.8.37", "0.7.6", "T"),
    ] {
        assert_eq!(under(refuses, member), format!("error syntax {place}"));
        assert_eq!(under(&format!("{takes} || {refuses}"), member), "");
    }
    let in_assembly = "function f() public { assembly { { } pop(byte(0, 1)) } }";
    assert_eq!(under("^0.8.0", in_assembly), "");
}

#[test]
fn syntax_of_no_era_is_an_error() {
    assert_eq!(
        under("*", "function f() public returns () {}"),
        "error syntax )"
    );
    assert_eq!(
        under("*", "mapping(uint[] => uint) m;"),
        "error syntax uint[]"
    );
}
