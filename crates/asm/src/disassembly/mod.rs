//! Bytecode as operations.

mod metadata;
mod operation;

use std::fmt;

pub use metadata::Metadata;
pub use operation::{Operation, OperationKind};

use crate::Opcode;
use crate::opcode::push_size;

/// Bytecode cut into operations, which between them hold every byte once.
///
/// `Display` gives a listing with one operation on each line, and `*` at each valid jump destination.
///
/// ```
/// use abide_asm::{Disassembly, OperationKind};
///
/// let code = Disassembly::new(&[0x60, 0x5b, 0x5b, 0x61, 0xff]);
/// assert_eq!(code.get(0).unwrap().pushed(), Some(&[0x5b][..]));
/// assert_eq!(code.get(1), None);
/// assert!(!code.is_jump_destination(1) && code.is_jump_destination(2));
/// assert!(matches!(code.get(3).unwrap().kind(), OperationKind::CutOff(_)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disassembly<'a> {
    operations: Vec<Operation<'a>>,
    jump_destinations: Vec<usize>,
}

impl<'a> Disassembly<'a> {
    /// Reads `code`. Any bytes will do.
    pub fn new(code: &'a [u8]) -> Self {
        let jump_destinations = sweep(code).filter(|op| op.opcode() == Some(Opcode::JUMPDEST));
        let jump_destinations = jump_destinations.map(|op| op.offset()).collect();

        // The EVM knows nothing of metadata, so instructions start where its sweep finds them, and
        // a push that overlaps a trailer from either side leaves loose data beside it.
        let mut instructions = sweep(code).peekable();
        let mut operations: Vec<Operation<'a>> = Vec::new();
        for trailer in metadata::trailers(code).map(Some).chain([None]) {
            let limit = trailer.as_ref().map_or(code.len(), Operation::offset);
            let mut position = operations.last().map_or(0, Operation::end);
            let loose = |from, to| Operation::new(code, from..to, OperationKind::Data);
            while let Some(instruction) = instructions.next_if(|op| op.end() <= limit) {
                if instruction.offset() >= position {
                    operations.extend(loose(position, instruction.offset()));
                    position = instruction.end();
                    operations.push(instruction);
                }
            }
            operations.extend(loose(position, limit));
            operations.extend(trailer);
        }
        Self {
            operations,
            jump_destinations,
        }
    }

    /// The operations, in order.
    pub fn operations(&self) -> &[Operation<'a>] {
        &self.operations
    }

    /// The operation that starts at `offset`. There is none inside a push's data or past the end.
    pub fn get(&self, offset: usize) -> Option<&Operation<'a>> {
        let index = self
            .operations
            .binary_search_by_key(&offset, Operation::offset);
        self.operations.get(index.ok()?)
    }

    /// Whether the EVM would allow a jump to `offset`, even if that lies within metadata.
    pub fn is_jump_destination(&self, offset: usize) -> bool {
        self.jump_destinations.binary_search(&offset).is_ok()
    }
}

/// The instructions as the EVM finds them, from the first byte to the last.
pub(crate) fn sweep(code: &[u8]) -> impl Iterator<Item = Operation<'_>> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let (start, &byte) = (position, code.get(position)?);
        position += 1 + push_size(byte);
        let kind = match Opcode::new(byte) {
            Some(opcode) if position > code.len() => OperationKind::CutOff(opcode),
            Some(opcode) => OperationKind::Instruction(opcode),
            None => OperationKind::Unknown,
        };
        Operation::new(code, start..position.min(code.len()), kind)
    })
}

impl fmt::Display for Disassembly<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for operation in &self.operations {
            let offset = operation.offset();
            let mark = if self.is_jump_destination(offset) {
                '*'
            } else {
                ' '
            };
            writeln!(f, "{offset:04x}{mark} {operation}")?;
        }
        Ok(())
    }
}
