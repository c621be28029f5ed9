//! `storage --upgrade-from`.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_says};
use crate::upgrade_cases::{cases, source};

const COMPARE: &str = "storage New.sol --upgrade-from Old.sol";

fn upgrade(old: &str, new: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("Old.sol", source(old));
    sandbox.write("New.sol", source(new));
    sandbox
}

#[test]
fn each_change_gives_its_conflicts() {
    let wrong = cases().into_iter().map(|case| (case.found(), case));
    let wrong = Vec::from_iter(wrong.filter(|(found, case)| *found != case.kinds));
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn conflicts_say_what_moved_and_where() {
    let sandbox = upgrade(
        "enum K { A, B } struct O { K k; uint8 tip; } O[] orders; uint[9] __gap; uint z;
        NS(a.b) struct S { uint x; }",
        "enum K { B } struct O { K k; bool on; uint8 tip; uint at; } O[] orders; uint y;
        uint[9] __gap; uint z; NS(a.b) struct S { int x; }",
    );
    let run = sandbox.refused(
        COMPARE,
        1,
        &["does not fit the storage of Old.sol: 7 conflicts"],
    );
    assert_eq!(
        run.out,
        "enum-changed: `orders[].k` stores K.A as 0, which is removed
enum-changed: `orders[].k` stores K.B as 1, which becomes 0
moved: `orders[].tip` moves from slot 0 offset 1 to slot 0 offset 2, and `on` takes its place
item-resized: `orders` has items of 64 bytes in place of 32, so all but the first move
gap-changed: `__gap` no longer ends just before slot 10; a gap of 8 slots would
moved: `z` moves from slot 10 to slot 11, and `__gap` takes its place
retyped: in the namespace a.b, `x` changes from uint256 to int256
"
    );
}

#[test]
fn a_rename_is_a_conflict_until_it_is_allowed() {
    let sandbox = upgrade("bool on; uint8 cap;", "bool on; uint8 most;");
    let run = sandbox.refused(&format!("{COMPARE} --json"), 1, &["--allow-renames"]);
    let conflict = json!({
        "kind": "renamed", "namespace": null, "path": "cap", "slot": "0", "offset": 1,
        "message": "`cap` is renamed to `most`, which takes over its stored value",
    });
    assert_eq!(
        run.json(),
        json!({"compatible": false, "conflicts": [conflict], "unchecked": []})
    );
    assert_eq!(
        sandbox.ok(&format!("{COMPARE} --allow-renames")),
        "New.sol keeps the storage layout of Old.sol (2 variables)."
    );
}

#[test]
fn bases_that_change_places_and_a_moved_base_slot_are_conflicts() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "All.sol",
        "contract A { uint private x; uint a; } contract B { uint private x; uint b; }
        contract Old is A, B {} contract Turned is B, A {} contract Far is A, B layout at 9 {}",
    );
    for (new, count) in [("Turned", "2 conflicts"), ("Far", "4 conflicts")] {
        let line = format!("storage All.sol:{new} --upgrade-from All.sol:Old");
        sandbox.refused(&line, 1, &[count]);
    }
}

#[test]
fn what_an_artifact_cannot_tell_is_said() {
    let sandbox = Sandbox::new();
    sandbox.write("Lab.sol", include_str!("../fixtures/Lab.sol"));
    let run = sandbox.run("storage Lab.json:Store --upgrade-from Lab.sol:Store");
    assert_eq!(run.status, 0, "{run:?}");
    assert_says(&run.err, &["not compared:", "ERC-7201 namespaces"]);
    let line = "storage Lab.sol:Store --upgrade-from erc20";
    sandbox.refused(line, 2, &["erc20 has no storage layout"]);
}

#[test]
fn a_namespace_whose_slot_has_changed_does_not_fit() {
    // ERC-7201's own example.
    let root = "0x183a6125c38840424c4a85fa12bab2ab606c4b6d0e7cc73c0c06ba5300eab500";
    let sandbox = Sandbox::new();
    for (file, slot) in [
        ("Old.sol", root),
        ("New.sol", &root.replace("183a", "283a")),
    ] {
        let namespace = "/** @custom:storage-location erc7201:example.main */ struct S { uint x; }";
        sandbox.write(
            file,
            format!("contract A {{ {namespace} bytes32 constant AT = {slot}; }}"),
        );
    }
    sandbox.ok("storage Old.sol --upgrade-from Old.sol");
    let run = sandbox.refused("storage New.sol --upgrade-from Old.sol", 1, &["1 conflict"]);
    assert!(run.out.starts_with("namespace-moved"), "{}", run.out);
}

#[test]
fn reading_an_implementation_names_its_proxy() {
    let sandbox = Sandbox::new();
    sandbox.write("P.json", include_str!("../fixtures/Protocol.json"));
    let code = sandbox.deploy("P.json:Vault");
    let proxy = sandbox.deploy(&format!(
        "P.json:Proxy {code} call:P.json:Vault.initialize(dev0)"
    ));
    for read in ["storage P.json:Vault fee", "P.json:Vault fee"] {
        assert_says(&sandbox.run(read).err, &["is-implementation", &proxy]);
        assert_eq!(sandbox.run(&format!("{read} --at {proxy}")).err, "");
    }
}
