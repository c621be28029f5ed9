//! Why a contract reverted.

use std::fmt::{self, Display};
use std::sync::LazyLock;

use abide_primitives::{Bytes, U256};

use crate::{CustomError, Param, Reading, Type, Value, Values};

static REASON: LazyLock<CustomError> =
    LazyLock::new(|| CustomError::new("Error", vec![Param::from(Type::String)]));
static PANIC: LazyLock<CustomError> =
    LazyLock::new(|| CustomError::new("Panic", vec![Param::from(Type::Uint(256))]));

/// Revert data, decoded as far as it can be. `Display` puts it in words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Revert {
    /// No data, as from a bare `revert()`.
    Empty,
    /// `Error(string)`, from `require` or `revert` with a message.
    Reason(Values),
    /// `Panic(uint256)`, from a check that the compiler inserted.
    Panic(PanicCode),
    /// A custom error and its arguments.
    Custom(CustomError, Values),
    /// Data that fits nothing known.
    Unknown(Bytes),
}

impl Revert {
    pub(crate) fn parse<'a>(data: &[u8], errors: impl Iterator<Item = &'a CustomError>) -> Self {
        if data.is_empty() {
            return Self::Empty;
        }
        let read = |error: &CustomError| {
            let is_its = data.starts_with(error.selector().as_slice());
            is_its.then(|| error.decode(data, Reading::Lenient).ok())?
        };
        if let Some(reason) = read(&REASON) {
            return Self::Reason(reason);
        }
        if let Some(code) = read(&PANIC).and_then(|values| values.first()?.as_uint()) {
            return Self::Panic(PanicCode(code));
        }
        let mut fitting = errors.filter_map(|error| Some((error, read(error)?)));
        match (fitting.next(), fitting.next()) {
            (Some((error, values)), None) => Self::Custom(error.clone(), values),
            _ => Self::Unknown(Bytes::copy_from_slice(data)),
        }
    }

    /// `Error(string)` and `Panic(uint256)`, which any contract may raise without declaring them.
    pub fn builtin_errors() -> [&'static CustomError; 2] {
        [&REASON, &PANIC]
    }

    /// `Error`, `Panic`, or the custom error's name.
    pub fn name(&self) -> Option<&str> {
        self.error().map(CustomError::name)
    }

    /// The error that the data encodes. `Error(string)` and `Panic(uint256)` count as ones.
    pub fn error(&self) -> Option<&CustomError> {
        match self {
            Self::Reason(_) => Some(&REASON),
            Self::Panic(_) => Some(&PANIC),
            Self::Custom(error, _) => Some(error),
            Self::Empty | Self::Unknown(_) => None,
        }
    }

    /// The arguments of the error that was raised, if it is known.
    pub fn args(&self) -> Option<Values> {
        match self {
            Self::Reason(values) | Self::Custom(_, values) => Some(values.clone()),
            Self::Panic(code) => Some(Values::new(
                PANIC.inputs().clone(),
                vec![Value::Uint(code.0)],
            )),
            Self::Empty | Self::Unknown(_) => None,
        }
    }
}

impl Display for Revert {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("no reason was given"),
            Self::Reason(reason) => match reason.first().and_then(Value::as_str) {
                Some(text) if !text.is_empty() => f.write_str(text),
                _ => write!(f, "Error({reason})"),
            },
            Self::Panic(code) => code.fmt(f),
            Self::Custom(error, args) => write!(f, "{}({args})", error.name()),
            Self::Unknown(data) => write!(f, "an unknown error, with data {data}"),
        }
    }
}

/// The code of a `Panic(uint256)`. `Display` puts it in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PanicCode(U256);

impl From<U256> for PanicCode {
    fn from(code: U256) -> Self {
        Self(code)
    }
}

impl PanicCode {
    /// The code itself.
    pub fn value(self) -> U256 {
        self.0
    }

    /// What Solidity means by the code, if it is one of Solidity's.
    pub fn meaning(self) -> Option<&'static str> {
        Some(match u8::try_from(self.0).ok()? {
            0x00 => "a generic compiler panic",
            0x01 => "an assertion failed",
            0x11 => "arithmetic overflow or underflow",
            0x12 => "division or modulo by zero",
            0x21 => "a value is out of range for its enum",
            0x22 => "a byte array in storage is wrongly encoded",
            0x31 => "pop() on an empty array",
            0x32 => "an index is out of bounds",
            0x41 => "too much memory was allocated",
            0x51 => "an uninitialised function pointer was called",
            _ => return None,
        })
    }
}

impl Display for PanicCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Panic({:#04x}): {}",
            self.0,
            self.meaning().unwrap_or("an unknown code")
        )
    }
}
