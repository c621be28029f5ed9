//! A transaction from proposal to receipt: checked, simulated, shown, confirmed, signed once.

mod effects;
mod network_name;
mod outcome;
mod preview;
mod proposal;
mod rows;
mod submission;
mod summary;

pub(crate) use network_name::{chain_name, coins};
pub(crate) use outcome::{mined_revert, receipt_json, receipt_text};
pub use proposal::Proposal;
pub use submission::SendOptions;
pub(crate) use summary::{call_json, essentials, summary};
