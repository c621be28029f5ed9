//! The EVM's instructions.

mod table;

use std::fmt;
use std::str::FromStr;

use abide_primitives::excerpt;

use table::{Entry, TABLE};

/// An instruction of the EVM, as of the Osaka upgrade.
///
/// ```
/// use abide_asm::{MemoryAccess, Opcode};
///
/// let hash: Opcode = "sha3".parse()?;
/// assert_eq!(Some(hash), Opcode::new(0x20));
/// assert_eq!((hash.mnemonic(), hash.pops(), hash.pushes()), ("KECCAK256", 2, 1));
/// assert_eq!(hash.memory(), Some(MemoryAccess::Read));
/// # Ok::<(), abide_asm::UnknownOpcode>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Opcode(u8);

/// What an instruction does with memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryAccess {
    /// The opcode reads memory.
    Read,
    /// The opcode writes memory.
    Write,
    /// The opcode reads and writes memory.
    ReadWrite,
}

/// A word that is no instruction's mnemonic.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown opcode {}{}", excerpt(.0), suggestion(.0))]
pub struct UnknownOpcode(String);

fn suggestion(word: &str) -> String {
    let known = Opcode::all().map(Opcode::mnemonic);
    let closest = abide_abi::closest(&word.to_ascii_uppercase(), known);
    closest.map_or_else(String::new, |mnemonic| {
        format!("; did you mean `{}`?", mnemonic.to_ascii_lowercase())
    })
}

impl Opcode {
    pub(crate) const ADD: Self = Self(0x01);
    pub(crate) const SUB: Self = Self(0x03);
    pub(crate) const POP: Self = Self(0x50);
    pub(crate) const PC: Self = Self(0x58);
    pub(crate) const JUMPDEST: Self = Self(0x5b);
    pub(crate) const PUSH0: Self = Self(0x5f);

    /// The instruction with that value, if there is one.
    pub fn new(value: u8) -> Option<Self> {
        let opcode = Self(value);
        (!opcode.mnemonic().is_empty()).then_some(opcode)
    }

    /// Every instruction, in order of value.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..=u8::MAX).filter_map(Self::new)
    }

    /// The opcode's byte.
    pub fn value(self) -> u8 {
        self.0
    }

    /// The opcode's current mnemonic, in capitals.
    pub fn mnemonic(self) -> &'static str {
        &self.entry().mnemonic
    }

    /// What it does, in a line.
    pub fn description(self) -> &'static str {
        &self.entry().description
    }

    /// How many items it takes off the stack. `DUP` and `SWAP` take none.
    pub fn pops(self) -> usize {
        self.entry().pops.into()
    }

    /// How many items it puts on the stack: one for `DUP`, and none for `SWAP`.
    pub fn pushes(self) -> usize {
        self.entry().pushes.into()
    }

    /// How it touches memory, if it does.
    pub fn memory(self) -> Option<MemoryAccess> {
        match self.0 {
            0x20 | 0x51 | 0xa0..=0xa4 | 0xf0 | 0xf3 | 0xf5 | 0xfd => Some(MemoryAccess::Read),
            0x37 | 0x39 | 0x3c | 0x3e | 0x52 | 0x53 => Some(MemoryAccess::Write),
            0x5e | 0xf1 | 0xf2 | 0xf4 | 0xfa => Some(MemoryAccess::ReadWrite),
            _ => None,
        }
    }

    /// Whether it can never change state, by itself or through code that it calls.
    pub fn is_static(self) -> bool {
        !matches!(
            self.0,
            0x55 | 0x5d | 0xa0..=0xa4 | 0xf0..=0xf2 | 0xf4 | 0xf5 | 0xff
        )
    }

    /// Whether it is `JUMP` or `JUMPI`.
    pub fn is_jump(self) -> bool {
        matches!(self.0, 0x56 | 0x57)
    }

    /// Whether it is one of `PUSH0` to `PUSH32`.
    pub fn is_push(self) -> bool {
        matches!(self.0, 0x5f..=0x7f)
    }

    /// How many of the bytes that follow it are its data: 1 to 32 for those pushes, else 0.
    pub fn push_size(self) -> usize {
        push_size(self.0)
    }

    fn entry(self) -> &'static Entry {
        &TABLE.entries[usize::from(self.0)]
    }
}

/// [`Opcode::push_size`] for any byte.
pub(crate) fn push_size(byte: u8) -> usize {
    match byte {
        0x60..=0x7f => usize::from(byte - Opcode::PUSH0.0),
        _ => 0,
    }
}

/// Reads a mnemonic in any case. `SHA3`, `DIFFICULTY` and `SUICIDE` are understood too.
impl FromStr for Opcode {
    type Err = UnknownOpcode;

    fn from_str(mnemonic: &str) -> Result<Self, UnknownOpcode> {
        let value = TABLE.find(mnemonic);
        value
            .map(Self)
            .ok_or_else(|| UnknownOpcode(mnemonic.to_owned()))
    }
}

impl fmt::Display for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.mnemonic())
    }
}

impl fmt::Debug for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.mnemonic())
    }
}
