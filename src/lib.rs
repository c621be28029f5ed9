//! abide turns an Ethereum contract into its own command line. This is the library beneath it.
//!
//! Read a contract, turn text into typed values, and encode a call, all offline:
//!
//! ```
//! use abide::artifact::Artifact;
//!
//! let token = Artifact::load("examples/Token.sol", None)?;
//! let transfer = token.interface().function("transfer")?;
//! let to = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
//! let args = transfer.inputs().parse_values(&[to, "2.5ether"], &())?;
//! assert_eq!(transfer.encode_call(&args)?[..4], [0xa9, 0x05, 0x9c, 0xbb]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Deploy it, send, and call. For a real chain, use `Provider::connect(url)`:
//!
//! ```
//! # #[cfg(feature = "chain")] {
//! use abide::chain::{Contract, Embedded, Provider};
//! use abide::wallet::{DEV_ADDRESSES, PrivateKey};
//!
//! let built = abide::artifact::Artifact::load("examples/Token.json", None)?;
//! let code = built.bytecode().unwrap().link(&[])?;
//! let (provider, key) = (Provider::new(Embedded::in_memory()?), PrivateKey::dev(0).unwrap());
//! let token = Contract::deploy(built.interface().clone(), &code, &[], provider, std::sync::Arc::new(key))?;
//!
//! token.method("transfer", &[DEV_ADDRESSES[1].into(), 25u8.into()])?.send()?.wait()?;
//! assert_eq!(token.method("balanceOf", &[DEV_ADDRESSES[1].into()])?.call()?[0], 25u8.into());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Module | Holds | Feature |
//! | --- | --- | --- |
//! | [`primitives`] | bytes, text, numbers, units, hashes, addresses, signatures | |
//! | [`abi`] | interfaces, the codec, values as text, EIP-712, NatSpec | |
//! | [`solidity`] | ABI, NatSpec and layout from source; version pragmas; lint | |
//! | [`artifact`] | a contract from any file; running solc | |
//! | [`sheet`] | rows of a spreadsheet as arguments | |
//! | [`wallet`] | keys, mnemonics, keystores, transactions, Ledger | `usb`, for a Ledger on USB |
//! | `project` | `abide.toml`, remembered deployments, look-up by address | `project`, `lookup` |
//! | `explain` | what calldata, logs and transactions mean | `explain`, and `chain` to simulate |
//! | `asm` | the assembler, the disassembler, opcodes | `asm` |
//! | `chain` | nodes, contracts, logs, storage, simulation, the embedded chain | `chain`, or `rpc` for all but the last two |
//! | `safe` | a Safe's transactions, signatures, batches and files | `safe` |
//! | `cli` | the command line, and the framework for your own | `cli`, the default, with all others |

pub use abide_abi as abi;
pub use abide_artifact as artifact;
#[cfg(feature = "asm")]
pub use abide_asm as asm;
#[cfg(feature = "rpc")]
pub use abide_chain as chain;
#[cfg(feature = "cli")]
pub use abide_cli as cli;
#[cfg(feature = "explain")]
pub use abide_explain as explain;
pub use abide_primitives as primitives;
#[cfg(feature = "project")]
pub use abide_project as project;
#[cfg(feature = "safe")]
pub use abide_safe as safe;
pub use abide_sheet as sheet;
pub use abide_solidity as solidity;
pub use abide_wallet as wallet;

/// The manual's examples, as doc tests.
#[cfg(all(doctest, feature = "cli"))]
mod manual {
    #[doc = include_str!("../docs/alloy.md")]
    mod alloy {}
    #[doc = include_str!("../docs/framework.md")]
    mod framework {}
    #[doc = include_str!("../docs/library.md")]
    mod library {}
}
