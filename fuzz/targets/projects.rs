//! A project's settings and other tools' records: what `init` writes from them opens again.
//!
//! A form feed starts the next of `FILES`.
#![no_main]

use std::fs;

use abide_project::{Chain, Import, Project};

const FILES: [&str; 8] = [
    "abide.toml",
    "foundry.toml",
    "hardhat.config.ts",
    "broadcast/Deploy.s.sol/1/run-latest.json",
    "ignition/deployments/chain-1/deployed_addresses.json",
    "ignition/deployments/chain-1/journal.jsonl",
    "deployments/main/.chainId",
    "deployments/main/A.json",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    let parts = FILES.into_iter().zip(bytes.split(|&byte| byte == 0x0c));
    let source = ("src/A.sol", &b"contract A { function f() external {} }"[..]);
    for (name, content) in parts.chain([source]).filter(|part| !part.1.is_empty()) {
        let path = root.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    match Project::open(root) {
        Ok(project) => drop(project.known_contracts(Chain::new(1), None, |_| None)),
        Err(error) => drop(error.to_string()),
    }
    let _ = fs::remove_file(root.join(FILES[0]));
    if let Ok(import) = Import::scan(root, &[]) {
        import.write().unwrap();
        Project::open(root).unwrap();
    }
});
