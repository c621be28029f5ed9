//! Where settings come from: flags, then the environment, then `.env`, then `abide.toml`.

mod dotenv;
mod environment;
mod flags;

use std::cell::OnceCell;

pub(crate) use abide_project::{ContractEntry, Project, SECRET_VARIABLES};
pub(crate) use environment::{Environment, Setting};
pub(crate) use flags::{AccountFlag, Flags};

use crate::Result;

/// The name of the embedded chain as a network.
pub(crate) const LOCAL: &str = Project::LOCAL;

/// The value in `cell`, which `make` supplies the first time. A failure is not kept.
pub(crate) fn kept<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = make()?;
    Ok(cell.get_or_init(|| value))
}
