//! Reading, writing and finding fragments. The expected spellings are those of ethers 6.

use abide_abi::{Constructor, Format, Fragment, Function, Interface, Mutability, Type};
use serde_json::json;

use crate::assert_fails;

#[test]
fn every_format() {
    for (text, full, minimal, sighash) in [
        (
            "function pay(address payable[] calldata to) external view returns (uint n);",
            "function pay(address[] to) view returns (uint256 n)",
            "function pay(address[]) view returns (uint256)",
            "pay(address[])",
        ),
        (
            "add(tuple(string name, int addr)[2] user, bool) payable @500",
            "function add((string name, int256 addr)[2] user, bool) payable @500",
            "function add((string,int256)[2],bool) payable @500",
            "add((string,int256)[2],bool)",
        ),
        (
            "event E(address indexed from, uint[] x) anonymous",
            "event E(address indexed from, uint256[] x) anonymous",
            "event E(address indexed,uint256[]) anonymous",
            "E(address,uint256[])",
        ),
        (
            "constructor(uint a) public payable",
            "constructor(uint256 a) payable",
            "constructor(uint256) payable",
            "constructor(uint256)",
        ),
        (
            "receive() external payable",
            "receive() payable",
            "receive() payable",
            "receive()",
        ),
    ] {
        let fragment: Fragment = text.parse().unwrap();
        let formats = [Format::Full, Format::Minimal, Format::Sighash];
        assert_eq!(
            formats.map(|format| fragment.format(format)),
            [full, minimal, sighash]
        );
    }
}

#[test]
fn json_is_written_as_solc_writes_it() {
    let interface: Interface = "event E(S[] indexed s) // why\r\n\r\nstruct S { uint a; }"
        .parse()
        .unwrap();
    let member = json!({"name": "a", "type": "uint256"});
    let input = json!({"components": [member], "indexed": true, "internalType": "struct S[]", "name": "s", "type": "tuple[]"});
    assert_eq!(
        json!(interface),
        json!([{"anonymous": false, "inputs": [input], "name": "E", "type": "event"}])
    );
}

#[test]
fn json_of_any_age_is_read() {
    let interface = Interface::from_json(&json!([
        {"name": "a", "inputs": [], "constant": true},
        {"name": "b", "inputs": [{"name": null, "type": "uint"}], "constant": false, "payable": true, "gas": 7},
        {"name": "c", "inputs": [{"type": "Lib.Kind"}, {"type": "uint256[] storage"}], "type": "function", "payable": false},
        {"type": "constructor", "stateMutability": "undefined", "payable": false},
        "function d() pure",
    ]).to_string()).unwrap();
    let read: Vec<_> = interface
        .functions()
        .map(|f| (f.signature(), f.mutability()))
        .collect();
    assert_eq!(
        read,
        [
            ("a()", Mutability::View),
            ("b(uint256)", Mutability::Payable),
            ("c(Lib.Kind,uint256[] storage)", Mutability::NonPayable),
            ("d()", Mutability::Pure),
        ]
    );
    assert_fails(
        Interface::from_json(r#"[{"name": "f", "inputs": [{"type": "unit"}]}]"#),
        "function f: `unit`",
    );
    assert_fails(
        Interface::from_json(r#"[{"name": "not an ABI"}]"#),
        "expected an ABI entry",
    );
}

#[test]
fn a_slip_is_located_and_never_skipped() {
    assert_fails(
        "function a()\nfunction b() veiw".parse::<Interface>(),
        "line 2, column 14",
    );
    assert_fails(
        "function a() view payable".parse::<Fragment>(),
        "contradicts",
    );
    assert_fails("function a(uint indexed x)".parse::<Fragment>(), "indexed");
    for ty in [
        "uint7",
        "uint0",
        "uint264",
        "uint08",
        "bytes0",
        "bytes33",
        "fixed8x81",
        "uint[-1]",
        "uint[",
        "",
    ] {
        assert!(ty.parse::<Type>().is_err(), "{ty}");
    }
}

#[test]
fn a_function_is_found_by_any_spelling() {
    let interface: Interface = "transferFrom(address,address,uint)\nfoo(uint)\nfoo(bool)"
        .parse()
        .unwrap();
    for key in [
        "transferFrom",
        "0x23B872dd",
        "function transferFrom(address a, address b, uint256)",
    ] {
        assert_eq!(interface.function(key).unwrap().name(), "transferFrom");
    }
    assert_fails(interface.function("foo"), "foo(uint256) or foo(bool)");
    assert_fails(
        interface.function("foo(int)"),
        "did you mean `foo(uint256)` or `foo(bool)`",
    );
    assert_fails(
        interface.function("transferfrom"),
        "did you mean `transferFrom`",
    );
}

/// The lines are those of ethers 6's `Interface.format`.
#[test]
fn a_whole_interface_is_written_in_each_format() {
    let full = "constructor(string symbol) payable\n\
                function f((string a, address b)[] u) view returns (uint256 id)\n\
                event Paid(address indexed to)";
    let minimal = "constructor(string) payable\n\
                   function f((string,address)[]) view returns (uint256)\n\
                   event Paid(address indexed)";
    let interface: Interface = full.parse().unwrap();
    assert_eq!(interface.to_string(), full);
    assert_eq!(interface.format(Format::Minimal), minimal);
    assert_eq!(
        interface.format(Format::Sighash),
        "f((string,address)[])\nPaid(address)"
    );
    assert_eq!(
        Interface::from_json(&interface.format(Format::Json)).unwrap(),
        interface
    );

    let lines: Vec<&str> = full.lines().collect();
    assert_eq!(
        lines[0].parse::<Constructor>().unwrap().to_string(),
        lines[0]
    );
    assert_fails(lines[1].parse::<Constructor>(), "expected `constructor`");
    assert!("f(uint256)".parse::<Constructor>().is_err());
    let function: Function = lines[1].parse().unwrap();
    assert_eq!(function.to_string(), lines[1]);
    assert_eq!(function.outputs().to_string(), "(uint256 id)");
}
