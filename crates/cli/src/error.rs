//! What a command fails with, and the exit status that follows.

mod sending;

use std::fmt::{self, Display};
use std::io;

use abide_abi::{DecodeError, EncodeError, LookupError, ParseError, ValueError};
use abide_artifact::{ArtifactError, SolcError};
use abide_chain::{ChainError, EnsError, Receipt, StorageError};
use abide_explain::{Failure, Registry, TokenError, Warning};
use abide_primitives::units::UnitsError;
use abide_primitives::{B256, Bytes};
use abide_solidity::SourceError;
use abide_wallet::SignError;
use serde::Serialize;

use crate::console::{self, escape, escape_json};
use crate::{Style, Text};

/// The result of a command, or of a step of one.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of error it is, which decides the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Failed,
    Usage,
    Input,
    Revert,
    Pending,
    Help,
    ClosedPipe,
}

/// Why a command stopped.
///
/// | Made by | Exit status |
/// | --- | --- |
/// | [`failed`](Self::failed): the node, a device or the disk | 1 |
/// | [`usage`](Self::usage), [`input`](Self::input) | 2 |
/// | a contract that reverts | 3 |
/// | a transaction that may be out, with its outcome unknown | 4 |
///
/// The library's errors convert with `?` to the right one. For any other, choose:
/// `.map_err(Error::input)?`.
#[derive(Debug)]
pub struct Error(Box<Parts>);

#[derive(Debug)]
struct Parts {
    kind: Kind,
    message: String,
    hint: Option<String>,
    usage: Option<Text>,
    /// Whether it concerns the whole command, whichever argument was being read at the time.
    is_general: bool,
    /// Whether `--json` prints it.
    has_json: bool,
    /// The line of a sheet that it is about.
    line: Option<u64>,
    detail: Detail,
}

/// The fields of the `--json` object besides `kind` and `message`.
#[derive(Debug, Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Detail {
    None {},
    Denied {
        warnings: Vec<Warning>,
    },
    Revert {
        #[serde(flatten)]
        failure: Failure,
        #[serde(skip_serializing_if = "Option::is_none")]
        hash: Option<B256>,
    },
    Pending {
        hash: Option<B256>,
        nonce: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        replaced_by: Option<B256>,
    },
}

/// The object under `error` in `--json`.
#[derive(Serialize)]
pub(crate) struct ErrorJson<'a> {
    kind: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    #[serde(flatten)]
    detail: &'a Detail,
    message: String,
}

impl Error {
    fn new(kind: Kind, message: impl Display) -> Self {
        Self(Box::new(Parts {
            kind,
            message: message.to_string(),
            hint: None,
            usage: None,
            is_general: false,
            has_json: true,
            line: None,
            detail: Detail::None {},
        }))
    }

    /// The work failed, through no fault of the input.
    pub fn failed(message: impl Display) -> Self {
        Self::new(Kind::Failed, message)
    }

    /// The command was called wrongly. Its usage is shown under the message.
    pub fn usage(message: impl Display) -> Self {
        Self::new(Kind::Usage, message)
    }

    /// A value, file or setting is wrong.
    pub fn input(message: impl Display) -> Self {
        Self::new(Kind::Input, message)
    }

    /// No error: the command's help is shown, and the exit status is 0.
    pub fn help() -> Self {
        Self::new(Kind::Help, "help was asked for")
    }

    /// Adds a line that says what would mend it.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Display) -> Self {
        self.0.hint = Some(hint.to_string());
        self
    }

    /// Says where the fault is, such as in which option, before the message.
    #[must_use]
    pub fn within(mut self, place: impl Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Keeps the error off standard output under `--json`, for a command whose output there is a
    /// stream of one kind of record.
    #[must_use]
    pub fn without_json(mut self) -> Self {
        self.0.has_json = false;
        self
    }

    /// The exit status.
    pub fn status(&self) -> u8 {
        match self.0.kind {
            Kind::Help | Kind::ClosedPipe => 0,
            Kind::Failed => 1,
            Kind::Usage | Kind::Input => 2,
            Kind::Revert => 3,
            Kind::Pending => 4,
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.0.kind
    }

    /// Whether a value, file, setting or the command's usage is at fault.
    pub(crate) fn is_input(&self) -> bool {
        matches!(self.0.kind, Kind::Usage | Kind::Input)
    }

    /// A call that fails with `data`, which no error describes.
    pub(crate) fn reverted(message: impl Display, data: Bytes) -> Self {
        let message = message.to_string();
        Self::from(Failure::undecoded(data, &message)).with_message(message)
    }

    /// A chain's error, with the reason decoded if it is a revert.
    pub(crate) fn decoded(error: ChainError, registry: &Registry) -> Self {
        match error {
            ChainError::Reverted { data, message, .. } => {
                registry.failure(None, &data, &message).into()
            }
            other => other.into(),
        }
    }

    /// The refusal of `--deny-warnings`.
    pub(crate) fn denied(warnings: &[Warning]) -> Self {
        let mut kinds: Vec<String> = warnings.iter().map(|one| one.kind.to_string()).collect();
        kinds.dedup();
        let message = format!(
            "--deny-warnings refuses this, because of {}; nothing was signed",
            kinds.join(", ")
        );
        Self::failed(message).with_detail(Detail::Denied {
            warnings: warnings.to_vec(),
        })
    }

    /// Takes what a local run found of the same revert: its cause, and an inner contract's reading.
    pub(crate) fn with_traced(mut self, traced: Failure) -> Self {
        if let Detail::Revert { failure, .. } = &mut self.0.detail
            && failure.data == traced.data
        {
            // With no data, the node's words may say more than ours.
            if traced.name.is_some()
                || traced
                    .cause
                    .as_ref()
                    .is_some_and(|cause| cause.place.is_some())
            {
                self.0.message = revert_message(&traced);
                *failure = traced;
            } else {
                failure.cause = traced.cause;
            }
        }
        self
    }

    /// Adds to a revert that its transaction was mined.
    pub(crate) fn mined(mut self, receipt: &Receipt) -> Self {
        if let Detail::Revert { hash, .. } = &mut self.0.detail {
            *hash = Some(receipt.hash);
        }
        let block = receipt.block_number;
        self.with_hint(format!(
            "it was mined in block {block}, and its fee is spent"
        ))
    }

    pub(crate) fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Names, for `--json`, the line of a sheet that it is about.
    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn with_message(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }

    fn with_detail(mut self, detail: Detail) -> Self {
        self.0.detail = detail;
        self
    }

    /// Marks a fault of the chain's settings or the contract's address, which no argument is to
    /// be blamed for.
    pub(crate) fn general(mut self) -> Self {
        self.0.is_general = true;
        self
    }

    pub(crate) fn is_general(&self) -> bool {
        self.0.is_general
    }

    /// Adds a line to the hint.
    pub(crate) fn with_further_hint(self, line: impl Display) -> Self {
        let hint = self
            .0
            .hint
            .as_ref()
            .map_or(line.to_string(), |hint| format!("{hint}\n{line}"));
        self.with_hint(hint)
    }

    /// Hides what the message repeats of `args`, where that may be a secret typed in the wrong
    /// place: a private key, a mnemonic, or a URL, whole or cut short.
    pub(crate) fn without_secrets(mut self, args: &[String]) -> Self {
        if !self.is_input() {
            return self;
        }
        for arg in args.iter().filter(|arg| has_the_shape_of_a_key(arg)) {
            self.0.message = self.0.message.replace(arg, "…");
        }
        for (_, secret) in args.iter().filter_map(|arg| arg.split_once("://")) {
            let mut parts = self.0.message.split("://");
            let mut message = parts.next().unwrap_or_default().to_owned();
            for part in parts {
                let same = part.chars().zip(secret.chars()).take_while(|(a, b)| a == b);
                let (hidden, rest) = part.split_at(same.map(|(c, _)| c.len_utf8()).sum());
                let mark = if hidden.is_empty() || rest.starts_with('…') {
                    ""
                } else {
                    "…"
                };
                message.extend(["://", mark, rest]);
            }
            self.0.message = message;
        }
        self
    }

    /// Supplies the usage of a usage error that has none yet.
    pub(crate) fn or_usage(mut self, usage: impl FnOnce() -> Text) -> Self {
        if self.0.kind == Kind::Usage && self.0.usage.is_none() {
            self.0.usage = Some(usage());
        }
        self
    }

    pub(crate) fn asks_for_help(&self) -> bool {
        self.0.kind == Kind::Help
    }

    /// The object under `error` in `--json`, if there is one.
    pub(crate) fn to_json(&self) -> Option<ErrorJson<'_>> {
        let Parts { kind, detail, .. } = &*self.0;
        let message = match detail {
            Detail::Revert { failure, .. } => failure.to_string(),
            _ => self.0.message.clone(),
        };
        let is_printed = self.0.has_json && !matches!(kind, Kind::Help | Kind::ClosedPipe);
        is_printed.then_some(ErrorJson {
            kind: *kind,
            line: self.0.line,
            detail,
            message,
        })
    }

    /// Shows the error, and returns the exit status.
    pub(crate) fn report(self, json: bool) -> u8 {
        if matches!(self.0.kind, Kind::Help | Kind::ClosedPipe) {
            return 0;
        }
        let columns = console::columns().filter(|_| self.0.kind == Kind::Revert);
        let mut text = labelled_within(Style::Bad, "error", &self.0.message, columns);
        if let Some(hint) = &self.0.hint {
            text.append(&labelled(Style::Name, "hint", hint));
        }
        if let Some(usage) = &self.0.usage {
            text.newline().append(usage);
        }
        console::remark(&text);
        if let Some(error) = self.to_json().filter(|_| json) {
            #[derive(Serialize)]
            struct Wrapped<'a> {
                error: ErrorJson<'a>,
            }
            let object = serde_json::to_string(&Wrapped { error }).unwrap_or_default();
            // The error is already on standard error, and its status must not be lost.
            let _ = console::print(&escape_json(&object).as_ref().into());
        }
        self.status()
    }
}

/// `label: message`. Further lines are indented, so that none can pass for a line of its own.
pub(crate) fn labelled(style: Style, label: &str, message: &str) -> Text {
    labelled_within(style, label, message, None)
}

/// Also breaks lines at `columns`, which suits no message that holds a command to copy.
fn labelled_within(style: Style, label: &str, message: &str, columns: Option<usize>) -> Text {
    let (mut text, mut lead) = (Text::new(), Text::new());
    lead.styled(style, format_args!("{label}:")).plain(" ");
    for line in message.lines() {
        match columns {
            Some(_) => text.append(&console::wrap(
                &lead,
                "    ",
                &[(Style::Plain, line.to_owned())],
                columns,
            )),
            None => text.append(&lead).plain(line).newline(),
        };
        lead = "  ".into();
    }
    text
}

fn has_the_shape_of_a_key(text: &str) -> bool {
    let digits = text.strip_prefix("0x").unwrap_or(text);
    let is_word = |word: &str| word.chars().all(char::is_alphabetic);
    (digits.len() == 64 && digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
        || (text.len() == 111 && text.starts_with("xprv"))
        || (text.split_whitespace().count() >= 12 && text.split_whitespace().all(is_word))
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::new(Kind::ClosedPipe, error),
            _ => Self::failed(error),
        }
    }
}

/// The reason and its notice, and then those of an inner call that led to it.
fn revert_message(failure: &Failure) -> String {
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
