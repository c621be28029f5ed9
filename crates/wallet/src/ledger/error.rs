//! What a Ledger can say, in plain words.

use crate::SignError;

/// Why a Ledger did not answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LedgerError {
    /// None is plugged in.
    #[error("no Ledger is connected; plug it in, unlock it and open the Ethereum app")]
    NotFound,
    /// More than one is.
    #[error("more than one Ledger is connected; unplug the others")]
    Several,
    /// The system does not let this user open it.
    #[error(
        "this user may not open the Ledger; on Linux, install Ledger's udev rules and plug it in again"
    )]
    Permission,
    /// It is locked.
    #[error("the Ledger is locked; enter its PIN")]
    Locked,
    /// Another app is open, or none.
    #[error("the Ledger's Ethereum app is not open")]
    AppClosed,
    /// It will not sign what it cannot show.
    #[error("the Ledger refuses this data; turn on blind signing in the Ethereum app's settings")]
    BlindSigningOff,
    /// Its owner said no.
    #[error("it was rejected on the Ledger")]
    Rejected,
    /// It gave a status that has no meaning here.
    #[error("the Ledger answered with status {0:#06x}")]
    Status(u16),
    /// This cannot be asked of it.
    #[error("a Ledger cannot be asked for {0}")]
    Unsupported(&'static str),
    /// Its answer does not follow the protocol.
    #[error("the Ledger's answer makes no sense; close any other program that uses it")]
    Garbled,
    /// The connection failed, or nobody answered in time.
    #[error("cannot talk to the Ledger: {0}")]
    Connection(String),
}

impl LedgerError {
    pub(super) fn check(status: u16) -> Result<(), Self> {
        Err(match status {
            0x9000 => return Ok(()),
            0x5515 | 0x6804 | 0x6982 | 0x6b0c => Self::Locked,
            0x6511 | 0x6700 | 0x6d00 | 0x6d02 | 0x6e00 | 0x6e01 => Self::AppClosed,
            0x6a80 => Self::BlindSigningOff,
            0x5501 | 0x6985 => Self::Rejected,
            other => Self::Status(other),
        })
    }

    pub(super) fn connection(cause: impl ToString) -> Self {
        Self::Connection(cause.to_string())
    }
}

impl From<LedgerError> for SignError {
    fn from(error: LedgerError) -> Self {
        Self::Other(Box::new(error))
    }
}
