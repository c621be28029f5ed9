//! A transaction from proposal to receipt: checked, simulated, shown, confirmed, signed once.

mod effects;
mod network_name;
mod outcome;
mod preview;
mod proposal;
mod rows;
mod submission;

pub(crate) use network_name::chain_name;
pub use proposal::Proposal;
pub use submission::SendOptions;
