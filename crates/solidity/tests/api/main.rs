//! The front end, through its public API.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod cases;
mod damage;
mod description;
mod help;
mod lint;
mod versions;

use abide_solidity::{Contract, Output, Program, SourceError, Sources};

const OUTPUTS: [Output; 6] = [
    Output::Abi,
    Output::Hashes,
    Output::Devdoc,
    Output::Userdoc,
    Output::StorageLayout,
    Output::TransientStorageLayout,
];

fn sources(text: &str) -> Sources {
    Sources::from_texts(&[("a.sol", text)]).unwrap()
}

/// Looks at the last contract of a source.
fn with_last<T>(text: &str, look: impl FnOnce(Contract<'_, '_>) -> T) -> T {
    let sources = sources(text);
    let program = Program::new(&sources).unwrap();
    look(program.contracts().last().unwrap())
}

/// Works out all that can be asked of a source.
fn describe(text: &str) -> Result<Vec<Vec<String>>, SourceError> {
    let sources = Sources::from_texts(&[("a.sol", text)])?;
    let program = Program::new(&sources)?;
    for contract in program.contracts() {
        contract.natspec()?;
        contract.storage_layout()?;
    }
    program.json(&OUTPUTS)
}
