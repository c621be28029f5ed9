//! A chain's errors as exit statuses, and what to do about a transaction that may be out.

use std::fmt::Display;

use abide_chain::ChainError;
use abide_primitives::B256;

use super::{Detail, Error, Kind};
use crate::console::escape;

impl Error {
    /// A transaction may be out, and its outcome is unknown.
    pub(crate) fn pending(message: impl Display, hash: Option<B256>, nonce: Option<u64>) -> Self {
        let hint = match (hash, nonce) {
            (Some(hash), _) => {
                format!("do not send it again; `abide tx show {hash} --wait` resumes the wait")
            }
            (None, Some(nonce)) => format!(
                "do not send it again before `abide tx list` shows what became of nonce {nonce}"
            ),
            (None, None) => "do not send it again".to_owned(),
        };
        Self::new(Kind::Pending, message)
            .with_hint(hint)
            .with_detail(Detail::Pending {
                hash,
                nonce,
                replaced_by: None,
            })
    }

    /// The transaction `hash` will never be mined, as `by` has taken its nonce.
    pub(crate) fn replaced(hash: B256, nonce: u64, by: B256) -> Self {
        let message =
            format!("the transaction was replaced: {by} was mined with its nonce, {nonce}");
        Self::new(Kind::Pending, message)
            .with_hint(format!("see what {by} did before sending it again"))
            .with_detail(Detail::Pending {
                hash: Some(hash),
                nonce: Some(nonce),
                replaced_by: Some(by),
            })
    }

    /// Gives an error the exit status 4, because the transaction `hash` may be out.
    pub(crate) fn in_doubt(self, hash: B256) -> Self {
        let error = Self::pending(&self, Some(hash), None);
        self.0.hint.into_iter().fold(error, Self::with_hint)
    }

    /// Gives an error the exit status 4, because other rows of its sheet are out.
    pub(crate) fn into_pending(self, hash: Option<B256>, nonce: Option<u64>) -> Self {
        let error = Self::pending(&self, hash, nonce);
        self.0.line.into_iter().fold(error, Self::on_line)
    }

    /// Gives an error the exit status 4, because the command sent `hash` before it.
    pub(crate) fn after_sending(self, hash: B256, nonce: u64) -> Self {
        let message = format!("{self}, after a transaction was sent");
        Self::pending(message, Some(hash), Some(nonce))
    }
}

impl From<ChainError> for Error {
    fn from(error: ChainError) -> Self {
        let message = escape(&error.to_string()).into_owned();
        match error {
            ChainError::Reverted { data, .. } => Self::reverted(message, data),
            ChainError::Unknown { hash, nonce, .. } => {
                let error = Self::pending(message, hash, Some(nonce));
                hash.into_iter().fold(error, |error, _| error.with_further_hint(format!(
                    "its nonce is {nonce}; with its hash, `abide tx speedup` raises its fee and `abide tx cancel` cancels it"
                )))
            }
            ChainError::Unsettled { hash, nonce, .. } => {
                let settle = hash.map_or("`abide tx list` shows it".to_owned(), |hash| {
                    format!("`abide tx show {hash} --wait` settles it")
                });
                Self::pending(message, hash, Some(nonce))
                    .with_hint(format!("{settle}\nif a second payment is meant, or a higher fee with the same nonce, pass --again"))
            }
            ChainError::Replaced {
                hash, nonce, by, ..
            } => Self::replaced(hash, nonce, by),
            _ if error.is_pool_conflict() => Self::failed(message).with_hint(
                "the account has a transaction pending; wait for it, or replace it with `abide tx speedup HASH` or `abide tx cancel HASH`",
            ),
            ChainError::Sign(error) => error.into(),
            ChainError::Request(_) => Self::input(message),
            _ => Self::failed(message),
        }
    }
}
