//! What a Ledger can say, in plain words.

use crate::SignError;

/// Why a Ledger did not answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LedgerError {
    /// No device is plugged in.
    #[error("no Ledger is connected; plug it in, unlock it and open the Ethereum app")]
    NotFound,
    /// More than one device is plugged in.
    #[error("more than one Ledger is connected; unplug the others")]
    Several,
    /// The system does not let this user open the device.
    #[error(
        "this user may not open the Ledger; on Linux, install Ledger's udev rules and plug it in again"
    )]
    Permission,
    /// The device is locked.
    #[error("the Ledger is locked; enter its PIN")]
    Locked,
    /// Another app is open, or none.
    #[error("the Ledger's Ethereum app is not open")]
    AppClosed,
    /// The app will not sign data that it cannot display.
    #[error("the Ledger refuses this data; turn on blind signing in the Ethereum app's settings")]
    BlindSigningOff,
    /// The user rejected the request on the device.
    #[error("the request was rejected on the Ledger")]
    Rejected,
    /// The app refused the data for a reason other than blind signing, which is on.
    #[error("the Ledger's Ethereum app refuses this data as invalid")]
    InvalidData,
    /// The device gives one status for a cancelled request and for being locked.
    #[error("the request was cancelled on the Ledger, or the Ledger is locked")]
    CancelledOrLocked,
    /// The app does not allow the derivation path.
    #[error("the Ledger's Ethereum app forbids this derivation path; use one under m/44'/60'")]
    ForbiddenPath,
    /// The data does not fit the device's memory.
    #[error("the data is too large for the Ledger's memory")]
    TooLarge,
    /// The device cannot display a value, such as an amount with too many digits.
    #[error("the Ledger cannot display one of the values, and so will not sign")]
    CannotDisplay,
    /// The app does not know the transaction's type.
    #[error("the Ledger's Ethereum app does not know this type of transaction; update the app")]
    UnknownType,
    /// The user rejected an EIP-7702 authorisation, or the app does not allow it.
    #[error(
        "the authorisation was rejected on the Ledger; its Ethereum app signs one only with smart \
         accounts turned on in its settings, and only for a contract that Ledger lists"
    )]
    AuthorizationRejected,
    /// The device returned an unknown status word.
    #[error("the Ledger answered with status {0:#06x}")]
    Status(u16),
    /// The Ethereum app does not support this request.
    #[error("a Ledger does not support {0}")]
    Unsupported(&'static str),
    /// The device's response does not follow the protocol.
    #[error("the Ledger's response is malformed; close any other program that uses it")]
    Garbled,
    /// The connection failed, or nobody answered in time.
    #[error("cannot talk to the Ledger: {0}")]
    Connection(String),
}

impl LedgerError {
    pub(super) fn check(status: u16) -> Result<(), Self> {
        Err(match status {
            0x9000 => return Ok(()),
            0x5515 | 0x6804 | 0x6b0c => Self::Locked,
            0x6982 => Self::CancelledOrLocked,
            0x6a12 | 0x6a15 => Self::ForbiddenPath,
            0x6a84 => Self::TooLarge,
            0x6807 => Self::CannotDisplay,
            0x6501 => Self::UnknownType,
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
