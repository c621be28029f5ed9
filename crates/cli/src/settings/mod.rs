//! Where settings come from: flags, then the environment, then `.env`, then `abide.toml`.

mod dotenv;
mod environment;
mod flags;
mod project;

use std::cell::OnceCell;

pub(crate) use environment::{Environment, Setting, expand};
pub(crate) use flags::{AccountFlag, Flags};
pub(crate) use project::{ContractEntry, LOCAL, Located, Project, SECRET_VARIABLES, is_name};

use crate::Result;

/// The value in `cell`, which `make` supplies the first time. A failure is not kept.
pub(crate) fn kept<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = make()?;
    Ok(cell.get_or_init(|| value))
}
