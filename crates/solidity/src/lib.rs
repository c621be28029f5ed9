//! Reads a contract's ABI, NatSpec and storage layout from Solidity source, 0.4.11 to today.
//!
//! [`Sources`] holds files and their imports, which a [`Loader`] finds. A [`Program`] resolves
//! their declarations, and each [`Contract`] in it describes itself as solc would. Function bodies
//! are parsed only to list the errors and events that they reach. [`Linter`] checks the rest.
//!
//! This is no compiler: it makes no bytecode, and accepts some source that solc would refuse.
//!
//! ```
//! use abide_solidity::{Output, Program, Sources};
//!
//! let text = "contract Till { /// Takes `sum`.\n function pay(uint sum) external {} }";
//! let sources = Sources::from_texts(&[("Till.sol", text)])?;
//! let program = Program::new(&sources)?;
//! let till = program.contracts().next().unwrap();
//! assert_eq!(till.interface()?.function("pay")?.signature(), "pay(uint256)");
//! assert_eq!(till.json(Output::Hashes)?, r#"{"pay(uint256)":"c290d691"}"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod contract;
mod description;
mod error;
mod lexer;
mod lint;
mod loader;
mod natspec;
mod parallel;
mod program;
mod reach;
mod sources;
mod syntax;
mod version;

pub use contract::{Contract, ContractKind, Output};
pub use error::{Location, SourceError};
pub use lint::{Coverage, Diagnostic, Linter, Report, Severity};
pub use loader::{Loader, Origin};
pub use parallel::set_worker_hook;
pub use program::Program;
pub use sources::{File, Sources};
pub use version::{Version, VersionError, VersionRange};
