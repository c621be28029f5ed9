//! Storage by name, read and previewed.

use serde_json::{Value, json};

use crate::sandbox::{DEV0, Sandbox, assert_says};

const LONG: &str = "a text long enough to leave its own slot and to spill over two more of them";

/// A sandbox with `Store` deployed, and the `--at` that leads its source there.
fn store() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("Lab.sol", include_str!("../fixtures/Lab.sol"));
    let address = sandbox.deploy("Lab.json:Store");
    (sandbox, format!("--at {address}"))
}

#[test]
fn every_kind_of_place_is_read() {
    let (sandbox, at) = store();
    sandbox.ok(&format!("Lab.json:Store fill 'a]b' '{LONG}'"));
    for file in ["Lab.json:Store", "Lab.sol:Store"] {
        for (path, expected) in [
            ("small", "5"),
            ("trio", "[1, 2, 9]"),
            ("trio.length", "3"),
            ("counts[5]", "105"),
            ("motto", LONG),
            ("motto.length", "75"),
            (r#"shelves["a]b"][0].code"#, "0xabcdef"),
            (r#"shelves["a]b"][0].label"#, LONG),
            (r#"shelves["a]b"][0].has[0xc0de]"#, "true"),
            ("shelves[other].length", "0"),
            ("nested[-1][dev0]", "4"),
        ] {
            assert_eq!(
                sandbox.ok(&format!("storage {file} '{path}' {at}")),
                expected,
                "{path}"
            );
        }
        assert_eq!(
            sandbox.ok(&format!("storage {file} small --block 1 {at}")),
            "-7"
        );
    }
}

#[test]
fn source_adds_enums_value_types_and_namespaces() {
    let (sandbox, at) = store();
    sandbox.ok("Lab.json:Store fill a b");
    let read = |file: &str, path: &str| sandbox.ok(&format!("storage {file}:Store {path} {at}"));
    assert_eq!(
        [read("Lab.json", "mood"), read("Lab.json", "price")],
        ["1", "0xfffffffffe"]
    );
    assert_eq!(
        [read("Lab.sol", "mood"), read("Lab.sol", "price")],
        ["Cross", "-2"]
    );
    assert_eq!(
        [
            read("Lab.sol", "example.main.total"),
            read("Lab.sol", "total")
        ],
        ["6", "6"]
    );
}

#[test]
fn a_long_array_is_cut_short_and_says_so() {
    let (sandbox, _) = store();
    sandbox.ok("Lab.json:Store fill a b");
    assert_says(
        &sandbox.ok("storage Lab.json:Store"),
        &["109, … (cut short: 12 items in all)]", "mapping(string =>"],
    );
    let expected = json!({"truncated": true, "length": "12", "start": ["100", "101"]});
    assert_eq!(
        sandbox.json("storage Lab.json:Store counts --limit 2"),
        expected
    );
}

#[test]
fn a_path_that_leads_nowhere_is_refused() {
    let (sandbox, _) = store();
    for (path, word) in [
        ("smal", "`small`"),
        ("counts[0]", "its length is 0"),
        ("trio[3]", "its length is 3"),
        ("nested", "nested[KEY]"),
        ("nested[200]", "int8"),
        ("small.x", "int24"),
        ("trio[1", "[key]"),
    ] {
        sandbox.refused(&format!("storage Lab.json:Store {path}"), 2, &[word]);
    }
    sandbox.refused(
        "storage erc20 --at dev1",
        2,
        &["erc20 has no storage layout"],
    );
}

#[test]
fn a_dry_run_names_each_change_by_a_path_that_storage_takes() {
    let (sandbox, at) = store();
    let line = format!("Lab.sol:Store fill 'a]b' '{LONG}' {at}");
    let changes = sandbox.json(&format!("{line} --dry-run"))["storage"].clone();
    let changes = changes.as_array().unwrap();
    let read = |path: &Value| {
        sandbox.json(&format!(
            "storage Lab.sol:Store '{}' {at}",
            path.as_str().unwrap()
        ))
    };
    let paths: Vec<&Value> = changes.iter().map(|change| &change["path"]).collect();
    let nested = format!("nested[-1][{DEV0}]");
    for path in [
        "small",
        "trio[2]",
        "counts.length",
        "counts[11]",
        "motto",
        r#"shelves["a]b"][0].has[0xc0de]"#,
        &nested,
        "example.main.total",
    ] {
        assert!(paths.contains(&&json!(path)), "no {path} in {paths:?}");
    }
    assert!(!paths.contains(&&json!("mood")) && !paths.contains(&&Value::Null));
    let motto = changes
        .iter()
        .find(|change| change["path"] == "motto")
        .unwrap();
    assert_eq!([&motto["before"], &motto["after"]], ["short", LONG]);

    sandbox.ok(&line);
    for change in changes {
        assert_eq!(read(&change["path"]), change["after"]);
    }
}

#[test]
fn a_slot_with_no_name_is_shown_raw() {
    let changes = Sandbox::new().json("Lab.json:Store fill a b --dry-run")["storage"].clone();
    let raw: Vec<&Value> = changes
        .as_array()
        .unwrap()
        .iter()
        .filter(|change| change["path"].is_null())
        .collect();
    assert_eq!(raw.len(), 1);
    assert_eq!(raw[0]["after"], format!("0x{:064}", 6));
}

#[test]
fn the_preview_names_a_proxys_implementation_and_the_ether_that_moves() {
    let sandbox = Sandbox::new();
    let lab = sandbox.deploy("Lab.json");
    let front = sandbox.deploy(&format!("Lab.json:Front {lab}"));
    let run = sandbox.run(&format!(
        "Lab.json post (dev1,1,x) --value 1gwei --at {front}"
    ));
    assert_says(
        &run.err,
        &[
            &format!("implementation {lab}"),
            "posted  0 -> 1",
            "0xf39F…2266  -0.000000001 ETH",
        ],
    );
}

#[test]
fn a_key_that_the_optimiser_hashed_is_found_in_the_logs() {
    let sandbox = Sandbox::new();
    let slot = |key: &str| {
        format!(r#"{{{{= keccak256(concat([zeroPad({key}, 32), zeroPad("0x01", 32)])) }}}}"#)
    };
    let (role, dead) = (slot(r#"id("ROLE")"#), slot(r#""0xdead""#));
    sandbox.write(
        "r.asm",
        format!(
            r#"codecopy(0, $code, #code) return(0, #code)
            @code {{
                sstore({role}, 1) sstore({dead}, 2) sstore(2, 3) sstore(0, 4) sstore(9, 5)
                log1(0, 0, {{{{= id("ROLE") }}}})
            }}"#
        ),
    );
    sandbox.write(
        "R.sol",
        "contract R { uint first; mapping(uint => uint) held; uint last; function f() external {} }",
    );
    let at = sandbox.deploy("r.asm");
    let changes = sandbox.json(&format!("R.sol f --dry-run --at {at}"))["storage"].clone();
    let paths = changes.as_array().unwrap().iter();
    let names: Vec<Option<&str>> = paths
        .map(|change| change["path"].as_str()?.split('[').next())
        .collect();
    let [first, held, last] = ["first", "held", "last"].map(Some);
    assert_eq!(names, [first, held, held, last, None]);
}
