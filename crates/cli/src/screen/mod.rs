//! Explanations, transactions and receipts, rendered for a person or as JSON.
//!
//! A [`Screen`] renders every explanation, whether of a send, a dry run, a mined transaction, a
//! batch or a Safe's transaction.

mod calls;
mod effects;
mod explanation;
mod receipt;
mod rows;
mod safe;
mod summary;
mod trace;
mod values;

pub(crate) use explanation::Screen;
pub(crate) use receipt::{ReceiptJson, receipt_text};
pub(crate) use rows::Rows;
pub(crate) use safe::SafeStatus;
pub(crate) use summary::{note_other_contract, summary, terms, transaction_text};
pub(crate) use trace::show_trace;
