//! Other tools' artifacts, as people have them.

use serde_json::{Value, json};

use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

/// The selector of `decimals()`.
const DECIMALS: &str = "0x313ce567";

fn decimals() -> Value {
    json!({"type": "function", "name": "decimals", "inputs": [], "outputs": [{"name": "", "type": "uint8"}], "stateMutability": "view"})
}

fn vyper() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("Till.json", include_str!("../fixtures/Till.json"));
    sandbox
}

#[test]
fn a_vyper_decimal_has_ten_places_in_and_out() {
    let sandbox = vyper();
    assert_eq!(sandbox.ok("Till.json rate"), "1.5");
    sandbox.refused("Till.json change 2 k", 2, &["2.0", "10^10"]);
    sandbox.refused("Till.json change 0.00000000001 k", 2, &["rate"]);
    sandbox.ok("Till.json change -2.25 k");
    assert_eq!(
        sandbox
            .json("Till.json rate")
            .to_string()
            .matches("\"-2.25\"")
            .count(),
        1
    );
}

#[test]
fn vyper_source_names_the_command_that_makes_an_artifact() {
    let sandbox = Sandbox::new();
    sandbox.write("Till.vy", include_str!("../fixtures/Till.vy"));
    sandbox.refused("Till.vy", 2, &["Vyper", "vyper -f combined_json Till.vy"]);
}

#[test]
fn vyper_storage_is_read_and_named() {
    let sandbox = vyper();
    for (path, expected) in [
        ("owner", DEV0),
        ("small", "-2"),
        ("tag", "0x01020304"),
        ("rate", "1.5"),
        ("name", "a name of more than thirty-two bytes"),
        ("balances[dev0]", "7"),
        ("fixed", "[1, 2, 3]"),
        ("queue", "[5, 6]"),
        ("price[0]", &format!("0x{:064x}", 9)),
    ] {
        assert_eq!(sandbox.ok(&format!("storage Till.json {path}")), expected);
    }
    let preview = sandbox
        .json("Till.json change 0.5 gold --dry-run")
        .to_string();
    let limit = format!(r#"limits[{DEV0}][\"gold\"]"#);
    assert_says(
        &preview,
        &[
            &limit,
            &format!("balances[{DEV0}]"),
            "queue[2]",
            "queue.length",
            "short",
        ],
    );
    sandbox.ok("Till.json change 0.5 gold");
    assert_eq!(sandbox.ok("storage Till.json limits[dev0][gold]"), "11");
}

#[test]
fn an_early_vyper_layout_and_a_huge_slot_are_read_exactly() {
    let slot = "340282366920938463463374607431768211457";
    let layout =
        format!(r#"{{"m": {{"type": "HashMap[address, bool][address]", "slot": {slot}}}}}"#);
    let file = format!(r#"{{"abi": [], "layout": {layout}}}"#);
    let artifact = abide::artifact::Artifact::from_bytes(file.as_bytes(), "a.json", None).unwrap();
    let layout = artifact.storage_layout().unwrap();
    let variable = &layout.variables()[0];
    assert_eq!(variable.slot().to_string(), slot);
    let kind = layout.ty(variable.type_id()).unwrap().kind();
    assert!(matches!(kind, abide::abi::StorageKind::Mapping { value, .. } if value == "bool"));
}

#[test]
fn a_library_is_called_by_its_own_selectors() {
    let sandbox = Sandbox::new();
    let mut built: Value = include_str!("../fixtures/Geo.json").parse().unwrap();
    sandbox.write("Geo.json", built.to_string());
    sandbox.write("Geo.sol", built["source"].as_str().unwrap());
    let selectors = built["methodIdentifiers"].take();
    sandbox.write("Bare.json", built.to_string());
    for file in ["Geo.json", "Bare.json", "Geo.sol"] {
        for (call, signature) in [
            ("area (4,1)", "area(Geo.Box)"),
            ("all [(4,0)] 1", "all(Geo.Box[],Geo.Kind)"),
        ] {
            let calldata = sandbox.ok(&format!("{file} {call} --calldata"));
            assert_eq!(calldata[2..10], selectors[signature], "{file}");
        }
    }
    assert_eq!(sandbox.ok("Bare.json area (4,1)"), "8");
    assert_eq!(sandbox.ok("Geo.json all [] 1"), "1");
}

#[test]
fn an_abi_is_found_in_a_script_or_a_manifest() {
    let sandbox = Sandbox::new();
    let entry = "{ type: 'function', name: `decimals`, inputs: [], outputs: [], constant: true, }";
    let manifest = json!({"manifest": "ethpm/3", "contractTypes": {"Coin": {"contractName": "Coin", "abi": [decimals()]}}});
    for (name, text) in [
        (
            "abi.ts",
            format!(
                "import {{ x }} from './x';\n// it's made\nexport const abi = [{entry},] as const;"
            ),
        ),
        (
            "typed.ts",
            format!("const _abi: Abi = [{entry}];\nconst chains = [1, 2];"),
        ),
        ("common.js", format!("module.exports = [{entry}]")),
        (
            "readable.ts",
            "export const a = parseAbi(['function decimals() view returns (uint8)'])".to_owned(),
        ),
        ("manifest.json", manifest.to_string()),
    ] {
        sandbox.write(name, text);
        assert_eq!(
            sandbox.ok(&format!("{name} decimals --calldata")),
            DECIMALS,
            "{name}"
        );
    }
    sandbox.write(
        "two.ts",
        format!(
            "export default {{ 1: {{ Coin: {{ abi: [{entry}] }}, Desk: {{ abi: [{entry}] }} }} }}"
        ),
    );
    sandbox.refused("two.ts", 2, &["Coin, Desk"]);
    assert_eq!(sandbox.ok("two.ts:Desk decimals --calldata"), DECIMALS);
    sandbox.write(
        "computed.ts",
        format!("export const abi = [{entry},\n  ...more] as const"),
    );
    sandbox.write("cut.ts", format!("export const abi = [{entry},"));
    sandbox.refused("cut.ts", 2, &["cut.ts:1:20", "complete"]);
    sandbox.refused("computed.ts", 2, &["computed.ts:2:3", "not run"]);
}

#[test]
fn bytecode_is_found_beside_an_evm_section_that_has_none() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "T.json",
        json!({"abi": [], "bytecode": "0x6000", "evm": {"bytecode": {"opcodes": ""}}}).to_string(),
    );
    assert_eq!(sandbox.ok("deploy T.json --calldata"), "0x6000");
}

#[test]
fn an_entry_with_no_name_is_skipped_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.json",
        json!([{"type": "function", "selector": "0x12345678"}, decimals()]).to_string(),
    );
    let run = sandbox.run("a.json decimals --calldata");
    assert_eq!(run.out.trim(), DECIMALS);
    assert_says(&run.err, &["warning", "0x12345678"]);
    sandbox.write(
        "b.json",
        json!([{"type": "function", "inputs": []}]).to_string(),
    );
    sandbox.refused("b.json", 2, &["b.json:1:"]);
}

#[test]
fn a_saved_reply_for_a_proxy_names_the_implementation() {
    let sandbox = Sandbox::new();
    let abi = json!([{"type": "fallback"}]);
    for reply in [
        json!({"status": "1", "result": [{"ABI": abi.to_string(), "Proxy": "1", "Implementation": DEV1}]}),
        json!({"runtimeMatch": "match", "abi": abi, "proxyResolution": {"implementations": [{"address": DEV1}]}}),
        json!({"proxy_type": "eip1967", "abi": abi, "implementations": [{"address_hash": DEV1}]}),
    ] {
        sandbox.write("reply.json", reply.to_string());
        sandbox.refused("reply.json transfer", 2, &["proxy", DEV1]);
    }
}

#[test]
fn hardhat_deploy_s_implementation_gives_the_layout_unless_it_is_stale() {
    let sandbox = Sandbox::new();
    let address = sandbox.deploy("Token.json");
    let layout = json!({
        "storage": [{"label": "first", "slot": "99", "offset": 0, "type": "t_bool"}],
        "types": {"t_bool": {"encoding": "inplace", "label": "bool", "numberOfBytes": "1"}},
    });
    sandbox.write(
        "d/Coin.json",
        json!({"abi": [], "address": address, "implementation": DEV1}).to_string(),
    );
    let behind = |address| {
        json!({"abi": [decimals()], "address": address, "storageLayout": layout}).to_string()
    };
    sandbox.write("d/Coin_Implementation.json", behind(DEV1));
    assert_eq!(
        sandbox.ok(&format!("storage d/Coin.json first --at {address}")),
        "false"
    );
    assert_eq!(
        sandbox.ok(&format!("d/Coin.json decimals --at {address}")),
        "18"
    );
    sandbox.write("d/Coin_Implementation.json", behind(DEV0));
    sandbox.refused(
        &format!("storage d/Coin.json first --at {address}"),
        2,
        &[DEV1],
    );
}

#[test]
fn a_namespace_is_doubted_unless_the_code_has_its_slot() {
    let sandbox = Sandbox::new();
    let address = sandbox.deploy("Token.json");
    // The example of ERC-7201.
    let root = "0x183a6125c38840424c4a85fa12bab2ab606c4b6d0e7cc73c0c06ba5300eab500";
    for (code, is_doubted) in [
        (format!("bytes32 constant AT = {root};"), false),
        ("bytes32 constant AT = keccak256(abi.encode(uint(keccak256('example.main')) - 1)) & ~bytes32(uint(0xff));".to_owned(), false),
        ("bytes32 constant AT = keccak256('example.main');".to_owned(), true),
        (format!("// {root}\nuint constant AT = 0x1100;"), true),
    ] {
        let annotated = "/// @custom:storage-location erc7201:example.main\nstruct Data { uint total; }";
        sandbox.write("A.sol", format!("contract A {{\n{annotated}\n{code} }}"));
        let run = sandbox.run(&format!("storage A.sol total --at {address}"));
        assert_eq!((run.out.trim(), run.err.contains("annotation")), ("0", is_doubted), "{code}");
    }
}

#[test]
fn a_no_break_space_does_not_hide_a_tag() {
    let sandbox = Sandbox::new();
    let comment =
        "/**\n\u{a0}*\u{a0}@notice\u{a0}Pays.\n\u{a0}*\u{202f}@param\u{a0}sum How much.\n*/";
    sandbox.write(
        "A.sol",
        format!("contract A {{\n{comment}\nfunction pay(uint sum) external {{}} }}"),
    );
    let help = sandbox.ok("A.sol pay --help");
    assert_says(&help, &["\nPays.\n", "How much."]);
    assert!(!help.contains('@'), "{help}");
}

#[test]
fn a_code_page_is_warned_of_only_where_its_text_is_shown() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "A.sol",
        b"contract A { /// Caf\xe9.\nfunction f() external {} }",
    );
    sandbox.write(
        "abide.toml",
        b"[contracts.t]\nsource = 'Token.json'\nfunctions.name.notice = 'Na\xefve.'",
    );
    for (line, file) in [("A.sol", "A.sol"), ("t", "abide.toml")] {
        assert_eq!(
            sandbox
                .run(line)
                .err
                .matches(&format!("{file} is not UTF-8"))
                .count(),
            1
        );
    }
    for line in ["A.sol f --calldata", "t name --calldata"] {
        assert_eq!(sandbox.run(line).err, "");
    }
}
