//! Solidity with its NatSpec, through every output and the linter. A form feed starts another file.
#![no_main]

use abide_solidity::{Linter, Output, Program, SourceError, Sources};

const NAMES: [&str; 3] = ["A.sol", "B.sol", "lib/C.sol"];
const OUTPUTS: [Output; 6] = [
    Output::Abi,
    Output::Hashes,
    Output::Devdoc,
    Output::Userdoc,
    Output::StorageLayout,
    Output::TransientStorageLayout,
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let texts: Vec<_> = NAMES.into_iter().zip(text.split('\x0c')).collect();
    if let Err(error) = read(&texts) {
        error.to_string();
    }
});

fn read(texts: &[(&str, &str)]) -> Result<(), SourceError> {
    let sources = Sources::from_texts(texts)?;
    sources.versions().to_string();
    let linter = Linter::new().with_required_docs(true).with_style(true);
    for diagnostic in linter.check(&sources).diagnostics() {
        let (line, marked) = diagnostic.location().excerpt();
        assert!(line.get(marked).is_some());
    }
    let program = Program::new(&sources)?;
    program.errors_and_events();
    let mut earlier = None;
    for contract in program.contracts() {
        let _ = (contract.interface(), contract.full_interface());
        if let (Ok(interface), Ok(natspec)) = (contract.interface(), contract.natspec()) {
            interface.to_solidity(contract.name(), &natspec).to_string();
            for function in interface.functions() {
                let _ = contract.errors_of(function.signature());
                contract.bytes32_constant(function.name());
            }
        }
        if let Ok(layout) = contract.storage_layout() {
            assert_eq!(layout.compare_upgrade(&layout).conflicts(), []);
            earlier.as_ref().map(|old| layout.compare_upgrade(old));
            earlier = Some(layout);
        }
        for output in OUTPUTS {
            let Ok(json) = contract.json(output) else {
                continue;
            };
            serde_json::from_str::<serde::de::IgnoredAny>(&json).unwrap();
        }
    }
    Ok(())
}
