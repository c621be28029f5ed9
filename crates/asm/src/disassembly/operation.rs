//! One stretch of bytecode.

use std::fmt;
use std::ops::Range;

use abide_primitives::hex;

use super::Metadata;
use crate::Opcode;

/// An instruction of a [`Disassembly`](crate::Disassembly), or bytes that are none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operation<'a> {
    offset: usize,
    bytes: &'a [u8],
    kind: OperationKind,
}

/// What an [`Operation`]'s bytes are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OperationKind {
    /// An instruction, with its data if it is a push.
    Instruction(Opcode),
    /// A push whose data the end of the code cuts short.
    CutOff(Opcode),
    /// A byte that is no instruction.
    Unknown,
    /// A compiler's trailer.
    Metadata(Metadata),
    /// Bytes that the EVM takes for part of a push whose other part is in a trailer.
    Data,
}

impl<'a> Operation<'a> {
    /// There is none for an empty range.
    pub(super) fn new(code: &'a [u8], range: Range<usize>, kind: OperationKind) -> Option<Self> {
        let offset = range.start;
        let bytes = code.get(range).filter(|bytes| !bytes.is_empty())?;
        Some(Self {
            offset,
            bytes,
            kind,
        })
    }

    /// Where it starts in the code.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// All its bytes.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// What they are.
    pub fn kind(&self) -> &OperationKind {
        &self.kind
    }

    /// The opcode, if the operation is an instruction, whole or cut off.
    pub fn opcode(&self) -> Option<Opcode> {
        match self.kind {
            OperationKind::Instruction(opcode) | OperationKind::CutOff(opcode) => Some(opcode),
            _ => None,
        }
    }

    /// The data of a whole push. That of `PUSH0` is empty.
    pub fn pushed(&self) -> Option<&'a [u8]> {
        match self.kind {
            OperationKind::Instruction(opcode) if opcode.is_push() => self.bytes.get(1..),
            _ => None,
        }
    }

    pub(super) fn end(&self) -> usize {
        self.offset + self.bytes.len()
    }
}

impl fmt::Display for Operation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = || hex::encode(self.bytes);
        let data = self.bytes.get(1..).unwrap_or_default();
        match &self.kind {
            OperationKind::Instruction(opcode) if data.is_empty() => write!(f, "{opcode}"),
            OperationKind::Instruction(opcode) => write!(f, "{opcode} {}", hex::encode(data)),
            OperationKind::CutOff(opcode) => {
                let (found, wanted) = (data.len(), opcode.push_size());
                let data = hex::encode(data);
                write!(
                    f,
                    "{opcode} {data}  ; cut off: has {found} of {wanted} bytes"
                )
            }
            OperationKind::Unknown => write!(f, "unknown {}", all()),
            OperationKind::Metadata(metadata) => write!(f, "metadata {}  ; {metadata}", all()),
            OperationKind::Data => write!(f, "data {}", all()),
        }
    }
}
