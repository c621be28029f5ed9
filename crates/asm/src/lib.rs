//! An EVM assembler for the language of `@ethersproject/asm`, and a disassembler.
//!
//! | To | Start from |
//! | --- | --- |
//! | assemble source, or walk its syntax tree | [`Program`] |
//! | read bytecode | [`Disassembly`] |
//! | look up an instruction | [`Opcode`] |
//!
//! ```
//! use abide_asm::{Disassembly, Options, Program};
//!
//! let program: Program = "@top: jumpi($top, {{= 6 * 7 }})".parse()?;
//! let assembly = program.assemble(&Options::new())?;
//! assert_eq!(assembly.code().to_string(), "0x5b602a600057");
//!
//! let listing = Disassembly::new(assembly.code()).to_string();
//! assert_eq!(listing, "0000* JUMPDEST\n0001  PUSH1 0x2a\n0003  PUSH1 0x00\n0005  JUMPI\n");
//! # Ok::<(), abide_asm::AsmError>(())
//! ```

mod assembly;
mod diagnostic;
mod disassembly;
mod location;
mod opcode;
mod program;
mod script;
mod syntax;

pub use assembly::{Assembly, Options};
pub use diagnostic::{AsmError, Diagnostic, Severity};
pub use disassembly::{Disassembly, Metadata, Operation, OperationKind};
pub use location::Location;
pub use opcode::{MemoryAccess, Opcode, UnknownOpcode};
pub use program::Program;
pub use syntax::{LinkKind, Node, NodeKind};
