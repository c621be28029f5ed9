//! abide turns an Ethereum contract into its own command line. This is the library beneath it.
//!
//! | Module | Holds | Feature |
//! | --- | --- | --- |
//! | [`primitives`] | bytes, text, numbers, units, hashes, addresses | always |
//! | [`abi`] | interfaces, the codec, NatSpec, values as text | always |
//! | `solidity` | ABI, NatSpec and layout from source; version pragmas; lint | `solidity` |
//! | `artifact` | reading a contract from a file | `artifact` |
//! | `asm` | the assembler, the disassembler, opcodes | `asm` |
//! | `wallet` | keys, transactions, signers | `wallet` |
//! | `chain` | nodes, contracts, simulation, the embedded chain | `chain` |
//! | `cli` | the command line and its framework | `cli`, the default |

pub use abide_abi as abi;
#[cfg(feature = "artifact")]
pub use abide_artifact as artifact;
#[cfg(feature = "asm")]
pub use abide_asm as asm;
#[cfg(feature = "chain")]
pub use abide_chain as chain;
#[cfg(feature = "cli")]
pub use abide_cli as cli;
pub use abide_primitives as primitives;
#[cfg(feature = "solidity")]
pub use abide_solidity as solidity;
#[cfg(feature = "wallet")]
pub use abide_wallet as wallet;
