//! A transaction from proposal to receipt, in four steps: prepare, explain, confirm and execute.

mod execute;
mod explain;
mod gas;
mod options;
mod prepare;
mod proposal;
mod round_trips;
mod safe;
mod submission;

pub(crate) use execute::broadcast;
pub(crate) use gas::after_mining as out_of_gas;
pub use options::SendOptions;
pub(crate) use prepare::check_funds;
pub use proposal::Proposal;
