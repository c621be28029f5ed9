//! Past a limit, input is refused and the limit is named.

use std::fs::File;

use crate::sandbox::{Sandbox, assert_says};

#[test]
fn a_file_that_is_too_large() {
    for (name, size, line, limit) in [
        ("A.sol", 16 << 20, "lint A.sol", "16 MiB"),
        ("A.json", 512 << 20, "A.json", "512 MiB"),
        ("key", 1 << 20, "wallet address --account key", "1 MiB"),
        (".env", 1 << 20, "wallet address", "1 MiB"),
    ] {
        let sandbox = Sandbox::new();
        let file = File::create(sandbox.path(name)).unwrap();
        file.set_len(size + 1).unwrap();
        sandbox.refused(line, 2, &[name, limit]);
    }
}

#[test]
fn a_json_abi_that_is_nested_too_deep() {
    let sandbox = Sandbox::new();
    let tuples = r#"{"type":"tuple","components":["#.repeat(1000) + &"]}".repeat(1000);
    sandbox.write("A.json", format!(r#"[{{"name":"f","inputs":[{tuples}]}}]"#));
    sandbox.refused("A.json", 2, &["limit of 64"]);
}

#[test]
fn an_item_of_a_dump_that_never_ends() {
    let endless = format!("[\"{}", "x".repeat(17 << 20));
    let run = Sandbox::new().run_with_input("decode erc20 --logs -", endless);
    assert_eq!(run.status, 2);
    assert_says(&run.err, &["limit of 16 MiB"]);
}

#[test]
fn many_functions_that_take_a_struct_that_doubles() {
    let structs = (0..14).map(|n| format!("struct S{} {{ S{n} a; S{n} b; }}\n", n + 1));
    let functions = (0..100).map(|n| format!("function f{n}(S14 memory) external {{}}\n"));
    let body: String = structs.chain(functions).collect();
    let sandbox = Sandbox::new();
    sandbox.write(
        "A.sol",
        format!("contract A {{ struct S0 {{ uint a; }} {body} }}"),
    );
    sandbox.refused("A.sol", 2, &["limit of 1000000"]);
}

#[test]
fn a_chain_of_imports_that_hands_on_too_many_names() {
    let sandbox = Sandbox::new();
    let errors: String = (0..10_000).map(|n| format!("error E{n}();\n")).collect();
    sandbox.write("0.sol", errors);
    for n in 0..500 {
        sandbox.write(&format!("{}.sol", n + 1), format!("import './{n}.sol';"));
    }
    sandbox.write("A.sol", "import './500.sol'; contract A {}");
    sandbox.refused("A.sol", 2, &["limit of 4000000"]);
}
