//! Documentation comments: as solc reads and prints them, and as help shows them.

mod comment;
mod help;
mod inheritance;
mod json;
mod members;
mod tag;

pub(crate) use json::Audience;
pub(crate) use tag::{Reading, Tag, Tags};
