//! Explanations, transactions and receipts, rendered for a person or as JSON.

mod effects;
mod receipt;
mod rows;
mod summary;

pub(crate) use effects::effects;
pub(crate) use receipt::{ReceiptJson, receipt_text};
pub(crate) use rows::Rows;
pub(crate) use summary::{decode_call, essentials, summary, terms};
