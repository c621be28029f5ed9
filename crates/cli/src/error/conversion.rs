//! The libraries' errors, each with the exit status that it calls for.

use std::io;

use abide_abi::{DecodeError, EncodeError, LookupError, ParseError, ValueError};
use abide_artifact::{ArtifactError, SolcError};
use abide_chain::{EnsError, StorageError};
use abide_explain::{Failure, TokenError};
use abide_primitives::units::UnitsError;
use abide_solidity::SourceError;
use abide_wallet::SignError;

use super::{Detail, Error, Kind};
use crate::console::escape;

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::new(Kind::ClosedPipe, error),
            _ => Self::failed(error),
        }
    }
}

/// The reason and its notice, and then those of an inner call that led to it.
pub(super) fn revert_message(failure: &Failure) -> String {
    let mut lines = vec![format!("reverted: {}", failure.reason)];
    lines.extend(failure.notice.clone());
    if let Some(cause) = &failure.cause
        && let Some(place) = &cause.place
    {
        if cause.failure.data == failure.data {
            lines.push(format!("raised by {place}"));
        } else {
            lines.push(format!(
                "because {place} reverted: {}",
                cause.failure.reason
            ));
            lines.extend(cause.failure.notice.clone());
        }
    }
    Vec::from_iter(lines.iter().map(|line| escape(line))).join("\n")
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let message = revert_message(&failure);
        Self::new(Kind::Revert, message).with_detail(Detail::Revert {
            failure,
            hash: None,
        })
    }
}

impl From<TokenError> for Error {
    fn from(error: TokenError) -> Self {
        match error {
            TokenError::Chain(error) => error.into(),
            other => Self::input(other),
        }
    }
}

impl From<StorageError> for Error {
    fn from(error: StorageError) -> Self {
        match error {
            StorageError::Chain(error) => error.into(),
            StorageError::Key(error) => error.into(),
            other => Self::input(other),
        }
    }
}

impl From<EnsError> for Error {
    fn from(error: EnsError) -> Self {
        match error {
            EnsError::Chain(error) => error.into(),
            other => Self::input(other),
        }
    }
}

impl From<SignError> for Error {
    fn from(error: SignError) -> Self {
        match error {
            SignError::Transaction(_) | SignError::WatchOnly(_) => Self::input(error),
            // A keystore fails with an error of ours, such as for a wrong password.
            SignError::Other(cause) => cause
                .downcast::<Self>()
                .map_or_else(|other| Self::failed(escape(&other.to_string())), |own| *own),
            _ => Self::failed(error),
        }
    }
}

impl From<ValueError> for Error {
    fn from(error: ValueError) -> Self {
        let message = error.to_string();
        // A name or a token's decimals may have failed at the node, which is no bad input.
        match error.into_cause().downcast::<Self>() {
            Ok(cause) if cause.is_general() => *cause,
            Ok(mut cause) => {
                cause.0.message = message;
                *cause
            }
            Err(_) => Self::input(message),
        }
    }
}

impl From<abide_project::ProjectError> for Error {
    fn from(error: abide_project::ProjectError) -> Self {
        let converted = match error {
            abide_project::ProjectError::Write { .. } => Self::failed(&error),
            _ => Self::input(&error),
        };
        error.hint().into_iter().fold(converted, Self::with_hint)
    }
}

impl From<SolcError> for Error {
    fn from(error: SolcError) -> Self {
        match error {
            SolcError::NoneFits { .. } => Self::input(error)
                .with_hint("a compiler that is installed elsewhere is named by --solc or SOLC"),
            SolcError::Refused { .. } | SolcError::Settings { .. } => Self::input(error),
            _ => Self::failed(error),
        }
    }
}

macro_rules! bad_input {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::input(error)
            }
        }
    )*};
}

bad_input!(
    ArtifactError,
    DecodeError,
    EncodeError,
    LookupError,
    ParseError,
    SourceError,
    UnitsError
);
