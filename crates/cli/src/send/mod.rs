//! A transaction from proposal to receipt, in four steps: prepare, explain, confirm and execute.

mod execute;
mod explain;
mod options;
mod prepare;
mod proposal;
mod submission;

pub use options::SendOptions;
pub use proposal::Proposal;
