use abide_artifact::{Artifact, ArtifactError, split_contract_name};
use serde_json::{Value, json};

use crate::read;

fn contract(functions: &[&str], bin: &str) -> Value {
    json!({ "abi": functions.iter().map(|name| format!("function {name}()")).collect::<Vec<_>>(), "bin": bin })
}

fn choices(file: &Value, name: Option<&str>) -> Vec<String> {
    match read(file, name) {
        Err(ArtifactError::Ambiguous { choices, .. }) => choices,
        _ => Vec::new(),
    }
}

#[test]
fn a_name_beats_the_file_name() {
    let file = json!({ "contracts": { "x.sol:Left": contract(&["a"], "60"), "x.sol:Right": contract(&["b"], "60") } });
    let named = |file_name, name| {
        Artifact::from_bytes(file.to_string().as_bytes(), file_name, name)
            .unwrap()
            .name()
            .to_owned()
    };
    assert_eq!(named("out/Left.json", None), "Left");
    assert_eq!(named("right.combined.json", None), "Right");
    assert_eq!(named("Left.json", Some("Right")), "Right");
    assert_eq!(choices(&file, None), ["Left", "Right"]);
    assert!(
        read(&file, Some("Rihgt"))
            .unwrap_err()
            .to_string()
            .contains("did you mean `Right`")
    );
    assert!(read(&json!({ "contractName": "Left", "abi": [] }), Some("Right")).is_err());
}

#[test]
fn a_recurring_name_needs_its_path() {
    let file = json!({ "contracts": { "src/v1/T.sol:T": contract(&["a"], "60"), "src/v2/T.sol:T": contract(&["b"], "60") } });
    assert_eq!(
        choices(&file, Some("T")),
        ["src/v1/T.sol:T", "src/v2/T.sol:T"]
    );
    assert_eq!(
        read(&file, Some("v2/T.sol:T")).unwrap().source_path(),
        Some("src/v2/T.sol")
    );
    assert!(read(&file, Some("2/T.sol:T")).is_err());
}

#[test]
fn an_heir_is_inferred_only_where_nothing_speaks_against_it() {
    let mut file = json!({ "contracts": { "x:Base": contract(&["a"], "60"), "x:Heir": contract(&["a", "b"], "60"), "x:I": contract(&["c"], "") } });
    assert_eq!(read(&file, None).unwrap().name(), "Heir");

    for (name, sources) in [
        ("x:Base", json!({ "a.sol": {} })),
        ("x:Heir", json!({ "b.sol": {} })),
    ] {
        file["contracts"][name]["metadata"] = json!({ "sources": sources });
    }
    assert_eq!(choices(&file, None), ["Base", "Heir"]);

    let twins =
        json!({ "contracts": { "x:A": contract(&["a"], "60"), "x:B": contract(&["a"], "61") } });
    assert_eq!(choices(&twins, None), ["A", "B"]);
}

#[test]
fn a_legacy_syntax_tree_settles_inheritance() {
    let node = |name, lineage| json!({ "name": "ContractDefinition", "attributes": { "name": name, "linearizedBaseContracts": lineage } });
    let file = json!({
        "contracts": { "x:A": contract(&["a"], "60"), "x:B": contract(&["a"], "61") },
        "sources": { "x": { "AST": { "children": [node("A", json!([1])), node("B", json!([2, 1]))] } } },
    });
    assert_eq!(read(&file, None).unwrap().name(), "B");
}

#[test]
fn the_neighbours_errors_and_events_are_kept() {
    let neighbour = json!({ "abi": ["error No()", "event Yes()", "function f()"], "bin": "" });
    let file = json!({ "contracts": { "x:A": contract(&["a"], "60"), "x:B": neighbour, "x:C": neighbour } });
    let artifact = read(&file, None).unwrap();
    assert_eq!(artifact.related().fragments().count(), 2);
    assert!(artifact.related().error("No").is_ok());
}

#[test]
fn an_argument_splits_after_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.json");
    std::fs::write(&path, "[]").unwrap();
    let file = path.to_str().unwrap();
    assert_eq!(split_contract_name(file), (path.as_path(), None));
    assert_eq!(
        split_contract_name(&format!("{file}:src/T.sol:T")),
        (path.as_path(), Some("src/T.sol:T"))
    );
    assert_eq!(
        split_contract_name("absent.json:T"),
        ("absent.json".as_ref(), Some("T"))
    );
    assert_eq!(split_contract_name(r"C:\absent.json").1, None);
}
