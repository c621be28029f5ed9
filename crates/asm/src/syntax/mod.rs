//! Source as a tree, and the rules that the tree must keep.

mod lexer;
mod parser;
mod semantics;

use abide_primitives::U256;

pub(crate) use parser::parse;
pub(crate) use semantics::check;

use crate::{Location, Opcode};

/// The name of the scope that holds a whole program.
pub(crate) const ROOT: &str = "_";

/// A part of a [`Program`](crate::Program), with its place in the source.
///
/// ```
/// use abide_asm::{NodeKind, Program};
///
/// let program: Program = "stop\nsstore(0, caller)".parse()?;
/// let store = &program.root().children()[1];
/// assert!(matches!(store.kind(), NodeKind::Opcode { operands, .. } if operands.len() == 2));
///
/// let caller = store.children()[1].location();
/// assert_eq!((caller.source(), caller.line(), caller.column()), ("caller", 2, 11));
/// # Ok::<(), abide_asm::AsmError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    kind: NodeKind,
    location: Location,
}

/// What a [`Node`] is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// A number to push: `42`, `0x2a` or `0b101010`.
    #[non_exhaustive]
    Literal {
        /// The number.
        value: U256,
    },
    /// A literal inside a data segment, which stands for its bytes and pushes nothing.
    #[non_exhaustive]
    Verbatim {
        /// The bytes.
        bytes: Vec<u8>,
    },
    /// `$$` or `$1`: an operand that is on the stack already.
    #[non_exhaustive]
    Placeholder {
        /// The stack depth, counted from 1, if it states one.
        index: Option<usize>,
    },
    /// `$name` or `#name`.
    #[non_exhaustive]
    Link {
        /// Which of the two.
        kind: LinkKind,
        /// The label, data segment or scope.
        name: String,
    },
    /// `caller` or `add(1, 2)`.
    #[non_exhaustive]
    Opcode {
        /// The instruction.
        opcode: Opcode,
        /// The opcode's operands as written. The first ends up on top of the stack.
        operands: Vec<Node>,
        /// Whether it has no parentheses.
        bare: bool,
    },
    /// `{{= … }}`: a script whose result is pushed, or in a data segment taken as bytes.
    #[non_exhaustive]
    Evaluation {
        /// The JavaScript.
        script: Location,
        /// Whether it is in a data segment.
        verbatim: bool,
    },
    /// `{{! … }}`: a script that adds no code.
    #[non_exhaustive]
    Execution {
        /// The JavaScript.
        script: Location,
    },
    /// `@name:`, a place to jump to.
    #[non_exhaustive]
    Label {
        /// The declared name.
        name: String,
    },
    /// `@name[ … ]`, a data segment.
    #[non_exhaustive]
    Data {
        /// The declared name.
        name: String,
        /// The segment's literals and scripts.
        items: Vec<Node>,
    },
    /// `@name { … }`, code whose offsets count from its own start.
    #[non_exhaustive]
    Scope {
        /// The scope's name, which is `_` for the whole program.
        name: String,
        /// The scope's statements.
        statements: Vec<Node>,
    },
}

/// What a link pushes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkKind {
    /// `$name`: where it starts.
    Offset,
    /// `#name`: how many bytes it has.
    Length,
}

impl Node {
    /// What it is.
    pub fn kind(&self) -> &NodeKind {
        &self.kind
    }

    /// Where it is.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// An opcode's operands, a data segment's items or a scope's statements, as written.
    pub fn children(&self) -> &[Node] {
        match &self.kind {
            NodeKind::Opcode { operands, .. } => operands,
            NodeKind::Data { items, .. } => items,
            NodeKind::Scope { statements, .. } => statements,
            _ => &[],
        }
    }

    /// The name that a label, data segment or scope declares.
    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            NodeKind::Label { name }
            | NodeKind::Data { name, .. }
            | NodeKind::Scope { name, .. } => Some(name),
            _ => None,
        }
    }
}
