use abide_artifact::{Bytecode, LinkError};
use abide_primitives::Address;
use serde_json::json;

use crate::read;

fn at(name: &str, byte: u8) -> (String, Address) {
    (name.to_owned(), Address::repeat_byte(byte))
}

fn old_placeholder(name: &str) -> String {
    format!("__{name:_<36.36}__")
}

#[test]
fn every_gap_is_filled_or_the_link_is_refused() {
    let (one, two) = (old_placeholder("a.sol:Math"), old_placeholder("b.sol:Math"));
    let code: Bytecode = format!("73{one}73{two}73{one}").parse().unwrap();
    let linked = code
        .link(&[at("a.sol:Math", 1), at("b.sol:Math", 2)])
        .unwrap();
    assert_eq!(
        linked.to_string(),
        format!("0x73{0}73{1}73{0}", "01".repeat(20), "02".repeat(20))
    );

    assert_eq!(
        code.link(&[at("a.sol:Math", 1)]),
        Err(LinkError::Missing(vec!["b.sol:Math".into()]))
    );
    assert!(matches!(
        code.link(&[at("Math", 1)]),
        Err(LinkError::Ambiguous { .. })
    ));
    assert!(matches!(
        code.link(&[at("Other", 1)]),
        Err(LinkError::Unknown { .. })
    ));
    assert!(matches!(
        code.link(&[at("a.sol:Math", 1), at("a.sol:Math", 2)]),
        Err(LinkError::Conflict(_))
    ));
}

#[test]
fn names_cut_to_one_placeholder_are_never_mixed_up() {
    let path = "contracts/a/very/long/path/to/Libraries.sol";
    let code = format!("73{0}73{0}", old_placeholder(path));
    let library = json!({ "abi": [], "bin": "" });
    let mut file = json!({ "contracts": { "x:App": { "abi": [], "bin": code }, format!("{path}:A"): library, format!("{path}:B"): library } });
    let link = |file: &_| {
        read(file, Some("App"))
            .unwrap()
            .bytecode()
            .unwrap()
            .link(&[at("A", 1), at("B", 2)])
    };
    assert!(matches!(link(&file), Err(LinkError::SharedPlaceholder(_))));

    file["contracts"]["x:App"]["linkReferences"] = json!({ path: { "A": [{ "start": 22, "length": 20 }], "B": [{ "start": 1, "length": 20 }] } });
    let linked = link(&file).unwrap();
    assert_eq!((linked[1], linked[22]), (2, 1));
}
