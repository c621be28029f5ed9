//! What calldata, logs and transactions mean.
//!
//! A [`Registry`] knows which contract is at which address. With it, a transaction becomes an
//! [`Explanation`]: plain data, which the command line only renders.
//!
//! | To | Start from |
//! | --- | --- |
//! | read calldata, a log or revert data, offline | [`Registry::call`], [`Registry::event`], [`Registry::failure`] |
//! | see what a transaction would do (feature `chain`) | `Explainer` |
//! | turn a dump of logs into JSON Lines | [`LogStream`] |
//! | write one log as JSON | [`LogWriter`] |

mod call;
mod contract;
mod event;
#[cfg(feature = "chain")]
mod explainer;
mod explanation;
mod failure;
mod guard;
mod json;
mod logs;
mod registry;
mod token;

pub use call::{Call, Decoded};
pub use contract::merged_interface;
pub use event::Event;
#[cfg(feature = "chain")]
pub use explainer::{ExplainError, Explainer};
pub use explanation::{Explanation, StorageChange, Transfer};
pub use failure::Failure;
pub use guard::{read_outputs, returns_false};
pub use logs::{LogChunk, LogLine, LogProblem, LogStream, LogWriter};
pub use registry::Registry;
#[cfg(feature = "chain")]
pub use token::TokenError;
pub use token::{AmountOf, Token};
