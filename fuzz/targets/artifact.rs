//! A contract's file, in any form and encoding.
#![no_main]

use abide_artifact::Artifact;
use abide_primitives::Address;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in [None, Some("A")] {
        match Artifact::from_bytes(bytes, "File.json", name) {
            Ok(artifact) => check(&artifact),
            Err(error) => drop(error.to_string()),
        }
    }
});

fn check(artifact: &Artifact) {
    let _ = (artifact.full_interface(), artifact.related());
    let _ = (artifact.natspec(), artifact.addresses().count());
    serde_json::to_string(&artifact.storage_layout()).unwrap();
    if let Some(layout) = artifact.storage_layout() {
        layout.compare_upgrade(layout);
    }
    if let Some(bytecode) = artifact.bytecode() {
        let libraries = bytecode.libraries();
        let addresses: Vec<_> = libraries
            .map(|name| (name.to_owned(), Address::ZERO))
            .collect();
        let _ = bytecode.link(&addresses);
    }
}
