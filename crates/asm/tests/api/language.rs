//! The language, less its scripts.

use abide_asm::{LinkKind, NodeKind, Options, Program, Severity};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assemble, assert_refused, code, code_with};

#[test]
fn literals_take_the_shortest_push() {
    assert_eq!(code("0 255 256 0x00ff 0b101"), "600060ff61010060ff6005");
    assert_eq!(
        code(&format!("0x00{}", "ff".repeat(32))),
        format!("7f{}", "ff".repeat(32))
    );
    // More bits than a float holds.
    assert_eq!(code(&format!("0b{}", "1".repeat(64))), "67ffffffffffffffff");
}

#[test]
fn push0_is_used_only_when_asked_for() {
    let source = "@top: 0 0x00 $top @d[ 0 ] push0";
    assert_eq!(code(source), "5b600060006000005f");
    assert_eq!(
        code_with(source, &Options::new().with_push0(true)),
        "5b5f5f5f005f"
    );
}

#[test]
fn the_first_operand_ends_on_top() {
    assert_eq!(code("sub(1, div(2, caller))"), "33600204600103");
    assert_eq!(code("sub(1, $$) sub($2, $1) pop()"), "6001030350");
}

#[test]
fn offsets_count_from_their_scope() {
    let source = "$inner #inner @inner { 1 @here: $here $d @d[ 7 ] } $d";
    assert_eq!(code(source), "6004600860015b6002600707600b");
    let target = |name| code_with(source, &Options::new().with_target(name));
    assert_eq!(target("inner"), "60015b6002600707");
    assert_eq!(target("d"), "07");
    for (name, words) in [("here", "is a label"), ("iner", "did you mean `inner`")] {
        let error = assemble(source, &Options::new().with_target(name)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn data_is_padded_where_a_push_would_swallow_code() {
    assert_eq!(code("@d[ 0x62aa ] @after: #d"), "62aa00005b6004");
    assert_eq!(code("@d[ 0x60 0x7f 0x5f 0b1 0x ]"), "607f5f01");
}

#[test]
fn a_link_grows_when_its_label_moves_past_255() {
    let program = |gap| code(&format!("$far @gap[ 0x{} ] @far:", "00".repeat(gap)));
    assert!(program(253).starts_with("60ff00"));
    assert!(program(254).starts_with("61010100"));
}

#[test]
fn position_independent_links_count_from_pc() {
    let options = Options::new().with_position_independence(true);
    // PC at 3 less 3, then PC at 5 plus 6. A length stays a number.
    assert_eq!(
        code_with("@a: $a $b #_ @b:", &options),
        "5b6003580358600601600c5b"
    );
}

#[test]
fn each_fault_is_named_and_marked() {
    let too_large = format!("0x01{}", "00".repeat(32));
    for (source, marked, words) in [
        ("ad(1, 2)", "ad", "did you mean `add`"),
        ("add(1)", "add(1)", "expects 2 operands, found 1"),
        ("pop(1)", "pop(1)", "expects 0 operands"),
        ("not(stop)", "stop", "cannot be an operand"),
        ("$$", "$$", "must be an operand"),
        ("add($$, 1)", "$$", "stack adjacent"),
        ("add($1, $2)", "$2", "expected `$1`"),
        ("add($$, $1)", "$$", "cannot be mixed"),
        ("@a: @s { @a[] }", "@a[]", "duplicate label `a`"),
        ("$nowhere", "$nowhere", "missing label"),
        ("@a: #a", "#a", "no length"),
        ("@a: @s { $a }", "$a", "belongs to `_`"),
        ("@s { @a: } $a", "$a", "belongs to `s`"),
        ("@d[] @s { $d }", "$d", "does not contain it"),
        ("@d[ 256 ]", "256", "one byte"),
        ("@d[ add ]", "add", "expected a literal"),
        ("0x", "0x", "no bytes"),
        (&too_large, &too_large, "32 bytes"),
        ("add(1 2)", "2", "expected `,` or `)`"),
        ("add(1,)", ")", "expected an operand"),
        ("@s { stop", "{", "never closed"),
        ("{{= 1 }", "{{=", "never closed"),
        ("@a", "a", "the source ends"),
        ("// note", "/", "starts with `;`"),
        ("stop é", "é", "unexpected character"),
    ] {
        assert_refused(source, marked, words);
    }
}

#[test]
fn warnings_stop_the_assembly_unless_they_are_ignored() {
    let lenient = Options::new().with_warnings_ignored(true);
    for (source, expected) in [
        ("1 2 add", "6001600201"),
        ("push1 stop", "6000"),
        ("0x123", "60126003"),
        ("007", "600060006007"),
    ] {
        let error = assemble(source, &Options::new()).unwrap_err();
        let severities: Vec<_> = error
            .diagnostics()
            .iter()
            .map(|one| one.severity())
            .collect();
        assert_eq!(severities, [Severity::Warning], "{source}");
        assert_eq!(code_with(source, &lenient), expected);
    }
    assert!(assemble("add add(1)", &lenient).is_err());
}

#[test]
fn any_line_end_closes_a_comment_and_counts_as_one() {
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(code(&format!("\u{feff}1 ; 2{end}3 ; 4")), "60016003");
        let error = format!("; é{end}{end} $x").parse::<Program>().unwrap_err();
        assert!(error.to_string().starts_with("3:2: "), "{error}");
    }
}

#[test]
fn nesting_stops_at_256() {
    let nested = |depth| format!("{}1{}", "not(".repeat(depth), ")".repeat(depth));
    assert_eq!(code(&nested(256)), format!("6001{}", "19".repeat(256)));
    assert_refused(&nested(100_000), "(", "limit of 256");
    assert_refused(&"@a{".repeat(100_000), "{", "limit of 256");
}

#[test]
fn the_tree_has_each_kind_of_node_in_its_place() {
    let program: Program = "@s { @a: add(#s, $$) } @d[ 1 {{= 2 }} ] {{! 3 }} 4"
        .parse()
        .unwrap();
    assert_eq!(program.root().name(), Some("_"));
    let [scope, data, execution, literal] = program.root().children() else {
        panic!("{program:?}");
    };
    let ([label, add], [byte, evaluation]) = (scope.children(), data.children()) else {
        panic!("{program:?}");
    };
    assert_eq!(scope.location().source(), "@s { @a: add(#s, $$) }");
    assert_eq!((label.name(), label.location().range()), (Some("a"), 5..8));
    assert!(matches!(add.kind(), NodeKind::Opcode { bare: false, .. }));
    let operand = |index: usize| add.children()[index].kind();
    assert!(matches!(
        operand(0),
        NodeKind::Link {
            kind: LinkKind::Length,
            ..
        }
    ));
    assert!(matches!(
        operand(1),
        NodeKind::Placeholder { index: None, .. }
    ));
    assert!(matches!(byte.kind(), NodeKind::Verbatim { bytes, .. } if bytes == &[1]));
    assert!(matches!(
        evaluation.kind(),
        NodeKind::Evaluation { verbatim: true, .. }
    ));
    assert!(
        matches!(execution.kind(), NodeKind::Execution { script, .. } if script.source() == " 3 ")
    );
    assert!(matches!(literal.kind(), NodeKind::Literal { value, .. } if value.to::<u8>() == 4));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn every_fault_of_a_jumble_has_a_place_in_it(
        source in r"(@a|@b|\$a|#b|\$_|\$\$|\$1|add|not|0x|0b|[0-2:(),{}\[\]; é\r\n]){0,12}",
    ) {
        if let Err(error) = assemble(&source, &Options::new()) {
            for fault in error.diagnostics() {
                prop_assert!(!fault.location().unwrap().source().is_empty(), "{fault}");
            }
        }
    }
}
