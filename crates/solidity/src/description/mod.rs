//! A contract as the outside sees it: its ABI and its storage.

mod entry;
mod interface;
mod layout;
mod namespace;
mod spelling;

pub(crate) use entry::Entry;
pub(crate) use interface::{ErrorsAndEvents, ExternalMembers};
