//! Each source in `tests/cases`, against solc's own answer. `cargo xtask cases` renews those.

use std::fs;
use std::path::Path;

use abide_solidity::{Linter, Output, Program, Severity, Sources};
use serde_json::Value;

const FIELDS: [(Output, &str); 6] = [
    (Output::Abi, "/abi"),
    (Output::Hashes, "/evm/methodIdentifiers"),
    (Output::Devdoc, "/devdoc"),
    (Output::Userdoc, "/userdoc"),
    (Output::StorageLayout, "/storageLayout"),
    (Output::TransientStorageLayout, "/transientStorageLayout"),
];

pub(crate) fn read(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/cases")
        .join(name);
    fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

fn load(name: &str, text: &str, line_end: &str) -> Sources {
    let whole = format!("{name}\n{text}");
    let files = whole
        .split("// file: ")
        .map(|file| file.split_once('\n').unwrap());
    let files: Vec<_> = files
        .map(|(name, text)| (name, text.replace('\n', line_end)))
        .collect();
    let texts: Vec<_> = files
        .iter()
        .map(|(name, text)| (*name, text.as_str()))
        .collect();
    Sources::from_texts(&texts).unwrap()
}

/// Drops the numbers of syntax trees' nodes, and what old compilers print otherwise.
fn comparable(value: &Value, is_old: bool) -> Value {
    match value {
        Value::Object(members) => {
            let is_dropped = |key: &str| {
                key == "astId" || is_old && ["constant", "payable", "internalType"].contains(&key)
            };
            let kept = members.iter().filter(|(key, _)| !is_dropped(key));
            kept.map(|(key, value)| (without_ids(key), comparable(value, is_old)))
                .collect()
        }
        Value::Array(items) => items.iter().map(|item| comparable(item, is_old)).collect(),
        Value::String(text) => without_ids(text).into(),
        other => other.clone(),
    }
}

/// `t_struct(Pair)12_storage` becomes `t_struct(Pair)_storage`, and an array keeps its length.
fn without_ids(text: &str) -> String {
    let mut follows_name = false;
    let pieces = text.split_inclusive(')').map(|piece| {
        let kept = piece.trim_start_matches(|c: char| follows_name && c.is_ascii_digit());
        follows_name = [
            "t_struct(",
            "t_enum(",
            "t_contract(",
            "t_userDefinedValueType(",
        ]
        .iter()
        .any(|kind| piece.contains(kind));
        kept
    });
    pieces.collect()
}

fn check(case: &str) {
    let (name, mut expected) = (
        format!("{case}.sol"),
        read(&format!("{case}.json")).parse::<Value>().unwrap(),
    );
    let text = read(&name);
    let errors = expected.as_object_mut().unwrap().remove("errors").unwrap();
    check_lint(&load(&name, &text, "\n"), errors.as_array().unwrap());

    let is_old = text.starts_with("pragma");
    for line_end in ["\n", "\r\n", "\r"] {
        let sources = load(&name, &text, line_end);
        let program = Program::new(&sources).unwrap();
        let described = program.json(&crate::OUTPUTS).unwrap();
        if errors != Value::Array(Vec::new()) {
            continue;
        }
        assert_eq!(described.len(), expected.as_object().unwrap().len());
        for contract in program.contracts() {
            let outputs = &expected[format!("{contract:?}")];
            for (output, place) in FIELDS.into_iter().take(if is_old { 2 } else { 6 }) {
                let ours = contract.json(output).unwrap().parse().unwrap();
                let [mut ours, mut solcs] =
                    [&ours, outputs.pointer(place).unwrap()].map(|json| comparable(json, is_old));
                if let (true, Some(ours), Some(solcs)) =
                    (is_old, ours.as_array_mut(), solcs.as_array_mut())
                {
                    // Old compilers list entries in another order, and an internal constructor too.
                    solcs.retain(|entry| contract.is_concrete() || entry["type"] != "constructor");
                    for entries in [ours, solcs] {
                        entries.sort_by_key(|entry| format!("{} {}", entry["type"], entry["name"]));
                    }
                }
                assert_eq!(ours, solcs, "{contract:?} {output:?} {line_end:?}");
            }
        }
    }
}

/// Lint finds solc's errors and no others, each inside the comment that solc points at.
fn check_lint(sources: &Sources, errors: &[Value]) {
    let report = Linter::new().check(sources);
    let mut found: Vec<_> = report
        .diagnostics()
        .iter()
        .filter(|found| found.severity() == Severity::Error)
        .collect();
    for error in errors {
        let (code, start, end): (String, usize, usize) =
            serde_json::from_value(error.clone()).unwrap();
        let position = found.iter().position(|found| {
            let bytes = found.location().bytes();
            found.solc_code() == Some(&code) && start <= bytes.start && bytes.end <= end
        });
        found.remove(position.unwrap_or_else(|| panic!("no {error} in {found:#?}")));
    }
    assert!(found.is_empty(), "{found:#?}");
}

macro_rules! cases {
    ($($case:ident),*) => {
        pub(crate) const ALL: &[&str] = &[$(stringify!($case)),*];
        $(#[test] fn $case() { check(stringify!($case)) })*
    };
}

cases!(
    natspec,
    reach_dispatch,
    reach_overloads,
    reach_using,
    slips_of_inheritance,
    slips_of_meaning,
    slips_of_tags,
    storage,
    syntax_0_4,
    syntax_0_5,
    syntax_0_7,
    types
);
