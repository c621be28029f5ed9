//! What a command fails with, and the exit status that follows.

mod conversion;
mod report;
mod sending;

use std::fmt::{self, Display};

use abide_chain::{ChainError, Receipt};
use abide_explain::{Failure, Registry, Warning};
use abide_primitives::{B256, Bytes};
use conversion::revert_message;
pub(crate) use report::{ErrorJson, labelled};
use serde::Serialize;

use crate::Text;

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
