//! Reads a contract from whatever file it is kept in.
//!
//! [`Artifact::load`] recognises a file by its content, in any encoding:
//!
//! - Solidity source, whose imports a [`Project`] finds and whose bytecode [`Solc`] makes;
//! - a JSON ABI of any age, bare or under `abi`, or a human-readable one;
//! - combined JSON of solc, zksolc and Vyper; standard JSON output; solc's metadata; build-info files;
//! - artifacts of Foundry, Hardhat, hardhat-deploy, Truffle, Waffle, Brownie, Ape and Remix;
//! - an ABI as a constant in TypeScript or JavaScript;
//! - replies of Etherscan, Blockscout and Sourcify, whose source gives NatSpec and a layout.
//!
//! ```
//! use abide_artifact::Artifact;
//!
//! let file = br#"{ "abi": ["function greet() view returns (string)"], "bytecode": "0x6000" }"#;
//! let artifact = Artifact::from_bytes(file, "Greeter.json", None)?;
//! assert_eq!(artifact.name(), "Greeter");
//! assert_eq!(artifact.interface().function("greet")?.signature(), "greet()");
//! assert_eq!(artifact.bytecode().unwrap().link(&[])?.as_ref(), [0x60, 0x00]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod artifact;
mod ast;
mod builtin;
mod bytecode;
mod caveat;
mod choice;
mod compilation;
mod contract;
mod entries;
mod error;
mod explorer;
mod file;
mod json;
mod load;
mod merge;
mod name;
mod namespace;
mod project;
mod references;
mod related;
mod script;
mod sibling;
mod solc;
mod source;
mod typescript;
mod verified;
mod vyper;

pub use artifact::Artifact;
pub use bytecode::{Bytecode, BytecodeError, LinkError};
pub use caveat::{Caveat, CodePage};
pub use error::ArtifactError;
pub use file::{ReadError, read_text};
pub use load::split_contract_name;
pub use project::{Endpoint, Project, Remapping, RemappingError, solidity_files};
pub use solc::{Compiled, Solc, SolcError};
