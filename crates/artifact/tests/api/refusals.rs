use abide_artifact::{Artifact, read_text};

#[test]
fn errors_name_the_file_the_place_and_the_cause() {
    for (text, start, cause) in [
        (" \n", "f.json: ", "empty"),
        ("// nothing\n", "f.json: ", "empty"),
        ("{\n  \"abi\": [", "f.json:2:", "cut short"),
        ("\n{\n \"é\": x}", "f.json:3:7: ", "invalid JSON"),
        (
            "{\"abi\": [],\n \"bytecode\": \"0x6g\"}",
            "f.json:2:14: ",
            "hex digits",
        ),
        (
            "{\"abi\": [],\n \"bytecode\": \"0x600\"}",
            "f.json:2:14: ",
            "even number",
        ),
        (
            "{\"abi\": [],\n \"bytecode\": \"0x73__Lib\"}",
            "f.json:2:14: ",
            "placeholder",
        ),
        (
            "{\n\"abi\": [\n\"function f(uint7)\"]}",
            "f.json:2:8",
            "entry 1, column 12",
        ),
        (
            "{\"abi\": [],\n\"abi\": [\"function f()\"]}",
            "f.json:2:8: ",
            "twice",
        ),
        ("function f()\nfunction g(uint7)", "f.json:", "uint7"),
        (
            r#"{"contracts": {"a.sol:A": {"bin": "00"}}}"#,
            "f.json:1:27: ",
            "A has no `abi`",
        ),
        (
            r#"{"abi": [], "networks": {"1": {"address": "0x12"}}}"#,
            "f.json:1:43: ",
            "",
        ),
        (r#"{"contracts": {}}"#, "f.json: ", "no contracts"),
        (
            r#"{"name": "a-package"}"#,
            "f.json: ",
            "describes no contract",
        ),
        (
            r#"{"language": "Solidity", "sources": {}}"#,
            "f.json: ",
            "input",
        ),
        (
            r#"{"errors": [{"severity": "error", "formattedMessage": "ParserError: No.\n --> a.sol:1:2:\n  |"}]}"#,
            "f.json: ",
            "ParserError: No. --> a.sol:1:2",
        ),
        (
            r#"{"status": "0", "message": "NOTOK", "result": "Invalid API Key"}"#,
            "f.json: ",
            "Invalid API Key",
        ),
        (
            r#"{"status": "0", "message": "Not found", "result": null}"#,
            "f.json: ",
            "Not found",
        ),
        (
            r#"{"status": "1", "result": [{"ABI": "Contract source code not verified"}]}"#,
            "f.json: ",
            "not verified",
        ),
        ("0x6080604052348015", "f.json: ", "bytecode alone"),
        (
            "/* a */ error No();\nabstract contract A is B {}",
            "f.json:2:24: ",
            "no contract named `B`",
        ),
    ] {
        let message = Artifact::from_bytes(text.as_bytes(), "f.json", None)
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with(start) && message.contains(cause),
            "{text}\n{message}"
        );
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    assert!(
        read_text(&path, 4)
            .unwrap_err()
            .to_string()
            .ends_with("a.txt: no such file")
    );
    std::fs::write(&path, "12345").unwrap();
    assert!(
        read_text(&path, 4)
            .unwrap_err()
            .to_string()
            .ends_with("limit of 4 bytes")
    );
    assert_eq!(read_text(&path, 5).unwrap(), "12345");
}

#[test]
fn huge_scripts_and_types_are_refused_without_a_search_of_every_pair() {
    let refusal = |text: String, file| {
        let error = Artifact::from_bytes(text.as_bytes(), file, None).unwrap_err();
        error.to_string()
    };
    let open = "a:[{type:'function',name:".repeat(20_000);
    assert!(refusal(format!("export const x = {open}"), "a.ts").contains("holds no ABI"));
    let open = "a:[{type:'function',inputs:".repeat(20_000);
    assert!(refusal(format!("export const x = {open}"), "a.ts").contains("complete literal"));
    let many = "a:[{type:'function',name:'f',inputs:[]}],".repeat(20_000);
    assert!(refusal(format!("export const x = {{{many}}}"), "a.ts").starts_with("a.ts"));

    let ty = "HashMap[address, ".repeat(300) + "uint256" + &"]".repeat(300);
    let layout = format!(r#"{{"storage_layout":{{"a":{{"type":"{ty}","slot":0}}}}}}"#);
    let artifact = format!(r#"{{"abi":[],"layout":{layout}}}"#);
    assert!(refusal(artifact, "a.json").contains("limit of 4096 bytes"));
}
