//! The public API of abide-sheet.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

use abide_abi::{Function, Value};
use abide_sheet::{DecimalMark, Sheet, SheetError, Template};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn parse(params: &str, args: &[&str], text: impl AsRef<[u8]>) -> Result<Sheet, SheetError> {
    let function: Function = format!("function f({params})").parse().unwrap();
    Sheet::parse(
        text.as_ref(),
        Template::for_params(function.inputs(), args),
        None,
    )
}

/// Each row's line and arguments, or its error.
fn lines(sheet: &Sheet) -> Vec<String> {
    let shown = |row: abide_sheet::Row<'_>| match row.arguments() {
        Ok(args) => format!("{} {}", row.line(), args.join(" ")),
        Err(error) => error.to_string(),
    };
    sheet.rows().map(shown).collect()
}

fn payments(text: impl AsRef<[u8]>) -> Vec<String> {
    lines(&parse("address, uint", &["{wallet}", "{amount}ether"], text).unwrap())
}

fn amounts(cells: &[&str]) -> Vec<String> {
    let rows: String = cells.iter().map(|cell| format!("a;{cell}\n")).collect();
    payments(format!("wallet;amount\n{rows}"))
}

#[test]
fn a_sheet_reads_the_same_however_it_was_saved() {
    let utf16 = "\u{feff}wallet\tamount\r\na\t12.5\r\nb\t1250.75\r\n".encode_utf16();
    for text in [
        "wallet,amount\na,12.5\nb,1250.75".into(),
        "wallet,amount\ra,12.5\rb,1250.75\r".into(),
        "\u{feff}Name, Wallet ,AMOUNT\r\n\"Doe, J.\",a, 12.5 \r\nZoë,b,1250.75\r\n,,\r\n".into(),
        "wallet;amount\na;12,5\nb;1.250,75\n".into(),
        "wallet;amount\na;12,5\nb;1\u{202f}250,75\n".into(),
        "wallet,amount\na,12.5,\nb,\"1,250.75\",\n\x1a".into(),
        "wallet|amount\na|12.5\nb|1'250.75\n".into(),
        b"n,wallet,amount\nZo\xeb,a,12.5\nx,b,1250.75\n".to_vec(),
        utf16.flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    ] {
        assert_eq!(
            payments(&text),
            ["2 a 12.5ether", "3 b 1250.75ether"],
            "{text:?}"
        );
    }
}

#[test]
fn lines_count_titles_blanks_and_breaks_inside_cells() {
    let text =
        "sep=;\r\nMay, all;;\r\n\r\nnote;wallet;amount\r\n\"x\r\ny\";a;1\r\n\r\n;;\r\nz;b;2\r\n";
    let sheet = parse("address, uint", &["{wallet}", "{amount}"], text).unwrap();
    assert_eq!(lines(&sheet), ["5 a 1", "9 b 2"]);
    assert_eq!((sheet.skipped_lines(), sheet.row_count()), (&[1, 2][..], 2));
    let counted = parse("uint, address", &["{2}gwei", "{1}"], "a;1,5\n\nb;2\n").unwrap();
    assert_eq!(lines(&counted), ["1 1.5gwei a", "3 2gwei b"]);
}

#[test]
fn other_amounts_settle_an_ambiguous_one() {
    for (other, expected) in [
        ("12,5", "1.250"),
        ("0,125", "1.250"),
        ("1.000.000", "1.250"),
        ("12.5", "1250"),
        ("1,25,000", "1250"),
    ] {
        assert_eq!(
            amounts(&["1,250", other])[0],
            format!("2 a {expected}ether")
        );
    }
    assert_eq!(payments("wallet,amount\na,1.250\n"), ["2 a 1.250ether"]);
    let templates = vec![Template::new(&abide_abi::Type::Uint(256), "{1}gwei")];
    let told = Sheet::parse(b"1.250;x\n", templates, Some(DecimalMark::Comma)).unwrap();
    assert_eq!(lines(&told), ["1 1250gwei"]);
}

#[test]
fn a_vyper_decimal_is_an_amount() {
    let templates = vec![Template::new(&abide_abi::Type::Decimal, "{rate}")];
    let sheet = Sheet::parse(b"rate;x\n12,5;a\n1.250;b\n", templates, None).unwrap();
    assert_eq!(lines(&sheet), ["2 12.5", "3 1250"]);
}

#[test]
fn a_doubtful_amount_is_refused_with_its_line() {
    for (cells, words) in [
        (["1", "1,250"], "could be 1250 or 1.250"),
        (["1", "1.250"], "could be 1.250 or 1250"),
        (["1.5", "1,5"], "decimal mark"),
        (["1", "1.23457E+11"], "rounded"),
        (["1", "1E-07"], "rounded"),
        (["1", ""], "empty"),
        (["1", "1,2,3"], "not a number"),
        (["1", "12 5"], "not a number"),
        (["1", "5k"], "not a number"),
        (["1", "0x10"], "not a number"),
        (["1", "$5"], "not a number"),
    ] {
        let error = &amounts(&cells)[1];
        assert!(
            error.starts_with("line 3, {amount}: ") && error.contains(words),
            "{error}"
        );
    }
    let mixed = payments("wallet,amount\na,1.250\nb,\"1,250\"\n");
    assert!(mixed[1].contains("could be"), "{mixed:?}");
}

#[test]
fn a_row_that_does_not_line_up_is_refused() {
    for (text, words) in [
        ("wallet,amount\na,1,250.75\n", "looks like one amount"),
        ("wallet,amount,note\na,12,5,\n", "looks like one amount"),
        ("wallet,amount,\na,12,5\n", "looks like one amount"),
        ("name,wallet,amount\nDoe, J.,a,1\n", "4 cells"),
        ("name,wallet,amount\nTotal:,a,1\n", "totals"),
    ] {
        assert!(payments(text)[0].contains(words), "{:?}", payments(text));
    }
}

#[test]
fn an_unusable_sheet_says_why() {
    for (text, expected) in [
        (
            "wallet,amont\na,1\n",
            "there is no column `amount`; the header has `wallet`, `amont`",
        ),
        (
            "wallet,amount,Amount\n",
            "line 1: more than one column is called `amount`",
        ),
        ("wallet,amount\n,\n", "it has no rows"),
        ("", "it has no rows"),
        (
            "PK\x03\x04",
            "it is a workbook or an archive; save the sheet as CSV",
        ),
        (
            "wallet,amount,n\na,1,\"Big\nb,2,x\nc,3,\"Al\"\n",
            "line 2: a quotation mark opens a cell and does not close it",
        ),
    ] {
        let error = parse("address, uint", &["{wallet}", "{amount}"], text).unwrap_err();
        assert_eq!(error.to_string(), expected);
    }
    assert_eq!(
        parse("uint", &["1"], "a\n1\n").unwrap_err(),
        SheetError::NoPlaceholder
    );
}

#[test]
fn a_cell_is_read_by_the_type_at_its_place() {
    for (param, template, expected) in [
        ("string", "{a} {{a}} {\"a\": 1}", "1,5 {a} {\"a\": 1}"),
        (
            "(string s, uint n)[]",
            "[({a}, {a}ether)]",
            r#"[("1,5", "1.5ether")]"#,
        ),
        (
            "(string s, uint n)",
            "{n: {a}@{t}, s: \"x {a}\"}",
            r#"{n: "1.5@usd", s: "x 1,5"}"#,
        ),
        ("uint", "now+{a}days", "now+1.5days"),
        ("bytes", "text:{a}", "text:1,5"),
        (
            "bytes",
            "call:f({t}, {a}ether)",
            r#"call:f("usd", "1.5ether")"#,
        ),
        ("uint[][]", "[{list}, [3]]", "[[1, 2], [3]]"),
        ("uint[]", "{list}", "[1, 2]"),
    ] {
        let sheet = parse(param, &[template], "a;t;list\n1,5;usd;[1, 2]\n").unwrap();
        assert_eq!(lines(&sheet), [format!("2 {expected}")]);
    }
}

#[test]
fn a_cell_neither_names_a_file_nor_adds_an_item() {
    for (param, template, cell) in [
        ("bytes", "{a}", "@secret"),
        ("bytes", "@{a}", "secret"),
        ("bytes", "{a}", "call:f(@secret)"),
        ("bytes[]", "{a}", "[0x, @secret]"),
        ("bytes[]", "[{a}]", "@secret"),
        ("uint[][]", "[{a}]", "[1], [2]"),
        ("uint[][]", "[{a}]", "1"),
        ("bytes", "call:f({a})", "1,250"),
    ] {
        let sheet = parse(param, &[template], format!("a;b\n{cell};\n")).unwrap();
        assert!(
            lines(&sheet)[0].starts_with("line 2, {a}: "),
            "{:?}",
            lines(&sheet)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_stays_one_string(cell in "[a-c][a-c{}\\[\\]()@,;:\"\\\\ \n]{0,12}[a-c\"\\]]") {
        let function: Function = "function f((string, bool)[])".parse().unwrap();
        let text = format!("a,b\n\"{}\",\n", cell.replace('"', "\"\""));
        let sheet = parse("(string, bool)[]", &["[({a}, true)]"], text).unwrap();
        let args = sheet.rows().next().unwrap().arguments().unwrap();
        let values = function.inputs().parse_values(&args, &()).unwrap();
        let pair = Value::Tuple(vec![Value::String(cell), Value::Bool(true)]);
        prop_assert_eq!(&values[0], &Value::Array(vec![pair]));
    }

    #[test]
    fn an_amount_is_exact_or_refused(
        whole in prop_oneof![0..2000u64, 0..10_000_000_000u64],
        fraction in "[0-9]{0,4}",
        (spacer, mark) in prop::sample::select(vec![("", "."), ("", ","), (",", "."), (".", ","), (" ", ",")]),
    ) {
        let digits = whole.to_string().into_bytes();
        let groups: Vec<_> = digits.rchunks(3).rev().map(|g| str::from_utf8(g).unwrap()).collect();
        let tail = |mark| if fraction.is_empty() { String::new() } else { format!("{mark}{fraction}") };
        let cell = groups.join(spacer) + &tail(mark);
        let exact = format!("2 a {whole}{}ether", tail("."));
        let alone = &amounts(&[&cell])[0];
        prop_assert!(*alone == exact || alone.contains("could be"), "{}", alone);
        prop_assert_eq!(&amounts(&[&cell, &format!("0{mark}5")])[0], &exact);
    }

    #[test]
    fn no_template_or_file_panics(template in "[a1é{}\\[\\]():,\" @]{0,14}", text in "[a1é,;\"\r\n .]{0,24}") {
        for param in ["(uint a, string[] b)[]", "(bytes a)", "bytes", "uint"] {
            if let Ok(sheet) = parse(param, &[&template], &text) {
                prop_assert_eq!(lines(&sheet).len(), sheet.row_count());
            }
        }
    }
}

#[test]
fn with_no_header_an_unquoted_decimal_comma_is_refused() {
    let rows = |args: &[&str], text| {
        let params = ["address", "uint", "uint"][..args.len()].join(", ");
        lines(&parse(&params, args, text).unwrap())
    };
    let refused = rows(&["{1}", "{2}ether"], "a,12,5\nb,7,25\n");
    assert!(refused[0].contains("`12,5` is two cells"), "{refused:?}");
    assert!(refused[1].contains("`7,25` is two cells"), "{refused:?}");
    assert_eq!(rows(&["{1}", "{2}", "{3}"], "a,12,5\n"), ["1 a 12 5"]);
    assert_eq!(rows(&["{1}", "{2}"], "a,12,20261220\n"), ["1 a 12"]);
}

#[test]
fn a_line_past_the_limit_is_named() {
    let text = format!("wallet\r\na\rb{}", ",".repeat(1 << 20));
    let error = parse("address", &["{wallet}"], text).unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 3 is longer than the limit of 1 MiB"
    );
}

#[test]
fn a_thousands_group_among_notes_is_refused_and_a_column_of_numbers_is_not() {
    let sheet = |rows: &str| payments(format!("wallet,amount,note\n{rows}"));
    assert!(sheet("a,5,rent\nb,1,250.75\n")[1].contains("looks like one amount"));
    assert_eq!(sheet("a,5,rent\nb,1,\"250\"\n")[1], "3 b 1ether");
    for rows in ["a,1,250\n", "a,1,250\nb,2,500\n", "a,1,250\nb,9,3 days\n"] {
        assert!(sheet(rows)[0].contains("looks like one amount"), "{rows}");
    }
    assert_eq!(sheet("a,5,7\nb,1,102\n")[1], "3 b 1ether");
    assert_eq!(
        payments("wallet,amount,bonus\na,500,\nb,750,100\n")[1],
        "3 b 750ether"
    );
}

#[test]
fn a_long_mantissa_is_a_rounded_number() {
    let read = amounts(&["1.23457E11", "1.5E3"]);
    assert!(read[0].contains("rounded"), "{read:?}");
    assert_eq!(read[1], "3 a 1.5E3ether");
}

#[test]
fn a_payment_above_the_header_is_no_title() {
    let wallet = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
    let above = |line: &str| {
        let text = format!("{line}\nwallet,amount\na,1\n");
        parse("address, uint", &["{wallet}", "{amount}ether"], text).map(|one| one.row_count())
    };
    let refused = above(&format!("{wallet},100"));
    assert!(matches!(
        refused,
        Err(SheetError::AboveHeader { line: 1, .. })
    ));
    assert_eq!(above("Payroll,2027"), Ok(1));
    assert_eq!(above(&format!("Token,{wallet}")), Ok(1));
}
