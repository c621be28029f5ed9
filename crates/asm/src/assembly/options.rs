//! The choices that assembling takes.

use std::collections::BTreeMap;

use crate::syntax::ROOT;

/// How to assemble a [`Program`](crate::Program). The defaults are those of ethers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) target: String,
    pub(crate) defines: BTreeMap<String, Define>,
    pub(crate) is_position_independent: bool,
    pub(crate) uses_push0: bool,
    pub(crate) ignores_warnings: bool,
    pub(crate) retries: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Define {
    Text(String),
    Flag(bool),
}

impl Default for Options {
    fn default() -> Self {
        Self {
            target: ROOT.to_owned(),
            defines: BTreeMap::new(),
            is_position_independent: false,
            uses_push0: false,
            ignores_warnings: false,
            retries: 512,
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the bytes of this scope or data segment, in place of the whole program's.
    #[must_use]
    pub fn with_target(mut self, name: impl Into<String>) -> Self {
        self.target = name.into();
        self
    }

    /// Shows scripts a string as `defines.NAME`.
    #[must_use]
    pub fn with_define(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.defines.insert(name.into(), Define::Text(value.into()));
        self
    }

    /// Shows scripts a boolean as `defines.NAME`.
    #[must_use]
    pub fn with_flag(mut self, name: impl Into<String>, value: bool) -> Self {
        self.defines.insert(name.into(), Define::Flag(value));
        self
    }

    /// Whether `$name` is worked out from `PC` as the code runs, so that it may be moved.
    #[must_use]
    pub fn with_position_independence(mut self, enabled: bool) -> Self {
        self.is_position_independent = enabled;
        self
    }

    /// Whether a zero is pushed by `PUSH0`, which chains before Shanghai lack, or by `PUSH1 0`.
    #[must_use]
    pub fn with_push0(mut self, enabled: bool) -> Self {
        self.uses_push0 = enabled;
        self
    }

    /// Whether a program with [warnings](crate::Program::warnings) is assembled all the same.
    #[must_use]
    pub fn with_warnings_ignored(mut self, ignored: bool) -> Self {
        self.ignores_warnings = ignored;
        self
    }

    /// How many passes may follow the first before the code counts as never settling: 512 unless
    /// this is called.
    #[must_use]
    pub fn with_retries(mut self, retries: usize) -> Self {
        self.retries = retries;
        self
    }
}
