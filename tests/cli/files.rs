//! Every kind of file that is read, saved as editors and shells save it.

use serde_json::json;

use crate::sandbox::{DEV0, DEV1, Sandbox, assert_says};

const TYPED: &str = r#"{"domain": {"name": "Café"},
    "types": {"Mail": [{"name": "text", "type": "string"}]},
    "message": {"text": "hi"}}
"#;
const WORDS: &str = "test test test test test test test test test test test junk";

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn saves(text: &str) -> [(&'static str, Vec<u8>); 8] {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let utf32 = marked.chars().flat_map(|c| u32::from(c).to_le_bytes());
    [
        ("a mark and CRLF", marked.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end_matches('\n').into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-32", utf32.collect()),
        ("Windows-1252", windows_1252(text)),
    ]
}

/// `line` prints `expected` with a clean file, and the very same with each other save of it.
#[track_caller]
fn reads_alike(sandbox: &Sandbox, name: &str, text: &str, line: &str, expected: &str) {
    sandbox.write(name, text);
    let clean = sandbox.ok(line);
    assert_says(&clean, &[expected]);
    for (save, bytes) in saves(text) {
        sandbox.write(name, bytes);
        let run = sandbox.run(line);
        // A dump is decoded as it streams past, by a library that has no UTF-32.
        if (name, save) == ("logs", "UTF-32") {
            sandbox.refused(line, 2, &["UTF-32"]);
            continue;
        }
        let outcome = (run.status, run.out.trim_end());
        assert_eq!(outcome, (0, clean.trim_end()), "{name}, {save}: {run:?}");
    }
}

#[test]
fn contracts() {
    let sandbox = Sandbox::new();
    let artifact = json!({"abi": ["function f()"], "userdoc": {"notice": "A café."}});
    reads_alike(
        &sandbox,
        "A.json",
        &format!("{artifact:#}"),
        "A.json",
        "café",
    );
    let abi = "// café\nfunction one()\nfunction two()\n";
    reads_alike(&sandbox, "A.abi", abi, "A.abi", "two");
    let source = "// x\n/// A café\n/// nearby.\ncontract A {\n    uint public n;\n}\n";
    reads_alike(&sandbox, "A.sol", source, "A.sol", "café nearby");
    let program = "; café\n@top: jump($top)\n";
    reads_alike(&sandbox, "a.asm", program, "asm a.asm", "0x5b600056");
}

#[test]
fn settings() {
    for (name, text) in [
        ("remappings.txt", "# café\ny/=none/\nx/=far/\n"),
        (
            "foundry.toml",
            "# café\n[profile.default]\nremappings = ['x/=far/']\n",
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("far/B.sol", "contract B { uint public distant; }");
        sandbox.write("A.sol", "import 'x/B.sol'; contract A is B {}");
        reads_alike(&sandbox, name, text, "A.sol", "distant");
    }
    let project = "[contracts.shop]\nsource = 'erc20'\nfunctions.name.notice = 'A café.'\n";
    reads_alike(&Sandbox::new(), "abide.toml", project, "shop", "café");
    let env = format!("# café\nKEY_MNEMONIC='{WORDS}'\n");
    reads_alike(&Sandbox::new(), ".env", &env, "wallet address", DEV0);
}

#[test]
fn what_is_signed() {
    let sandbox = Sandbox::new();
    let transaction = json!({"chainId": 1, "to": DEV1, "gasPrice": "1"});
    let (line, to) = ("tx encode tx.json", DEV1[2..].to_lowercase());
    reads_alike(&sandbox, "tx.json", &format!("{transaction:#}"), line, &to);
    reads_alike(&sandbox, "t.json", TYPED, "hash typed-data t.json", "0x");
    let list = "[\n\"café\",\n\"b\"]\n";
    reads_alike(
        &sandbox,
        "v",
        list,
        "abi encode (string[]) @v",
        "636166c3a9",
    );
    reads_alike(
        &sandbox,
        "v",
        "0xc0\nde\n",
        "abi encode (bytes) @v",
        "02c0de",
    );
    reads_alike(&sandbox, "v", "6001\n00\n", "disasm @v", "STOP");
}

#[test]
fn keys() {
    let sandbox = Sandbox::new();
    let (keystore, password) = (include_str!("../fixtures/keystore.json"), "pass word \n");
    let line = "wallet address --account key.json --password-file password";
    sandbox.write("password", password);
    reads_alike(
        &sandbox,
        "key.json",
        &keystore.replace(',', ",\n"),
        line,
        DEV1,
    );
    reads_alike(&sandbox, "password", password, line, DEV1);
    sandbox.write("password", "pass word  \n");
    sandbox.refused(line, 2, &["wrong password", "blanks"]);
    sandbox.write("password", "pass word \n\n");
    sandbox.refused(line, 2, &["wrong password", "more than one line"]);
}

#[test]
fn dumps_of_logs() {
    let sandbox = Sandbox::new();
    let log = json!({"address": DEV1, "topics": [], "data": "0x", "note": "café"});
    for text in [
        format!("{log}\n{log}\n"),
        format!("{:#}", json!([log, log])),
        format!("{:#}", json!({"note": "café", "result": [log]})),
    ] {
        reads_alike(&sandbox, "logs", &text, "decode erc20 --logs logs", DEV1);
    }
}

#[test]
fn a_code_page_is_never_assumed_silently_for_what_is_signed_or_makes_a_key() {
    let sandbox = Sandbox::new().with_variable("KEY_MNEMONIC", WORDS);
    for (text, line) in [
        (TYPED, "hash typed-data file"),
        ("[\"café\"]", "abi encode (string[]) @file"),
        ("café", "wallet address --passphrase-file file"),
    ] {
        for (save, bytes) in saves(text) {
            sandbox.write("file", bytes);
            let warns = sandbox.run(line).err.contains("Windows-1252");
            assert_eq!(warns, save == "Windows-1252", "{line}, {save}");
        }
    }
}
