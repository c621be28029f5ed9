//! What calldata, logs and transactions mean.
//!
//! A [`Registry`] knows which contract is at which address. With it, a transaction becomes an
//! [`Explanation`]: plain data, which the command line only renders.
//!
//! | To | Start from |
//! | --- | --- |
//! | read calldata, a log or revert data, offline | [`Registry::decode`], [`Registry::event`], [`Registry::failure`] |
//! | find what is dangerous in calldata or a permit, offline | [`Registry::explain`], [`Registry::explain_permit`] |
//! | check a Safe's transaction | [`Registry::explain_safe_transaction`], `Explainer::safe_transaction` |
//! | see what a transaction would do, or did (feature `chain`) | `Explainer` |
//! | turn logs into JSON Lines | [`LogStream`], [`LogWriter`] |

mod approval;
mod balance;
mod call;
mod contract;
mod event;
#[cfg(feature = "chain")]
mod explainer;
mod explanation;
mod failure;
mod frame;
mod guard;
mod json;
mod logs;
mod nested;
mod permit;
mod registry;
mod safe;
#[cfg(feature = "chain")]
mod summary;
mod token;
mod warning;

pub use approval::{Allowance, Approval};
pub use balance::{BalanceChange, net_balances};
pub use call::{Call, CallKind, Decoded};
pub use contract::{merged_interface, rival_events};
pub use event::Event;
#[cfg(feature = "chain")]
pub use explainer::{CallPreview, Explainer};
pub use explanation::{Explanation, StorageChange};
pub use failure::{Cause, Failure};
pub use frame::Frame;
pub use guard::{read_outputs, returns_false};
pub use logs::{LogChunk, LogLine, LogProblem, LogStream, LogWriter};
pub use registry::Registry;
pub use safe::SafeChange;
#[cfg(feature = "chain")]
pub use summary::{BatchSummary, Total};
#[cfg(feature = "chain")]
pub use token::TokenError;
pub use token::{AmountOf, Token};
pub use warning::{Warning, WarningKind};
