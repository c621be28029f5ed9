//! An error as text on standard error, and as JSON.

use serde::Serialize;

use super::{Detail, Error, Kind, Parts};
use crate::console::{self, escape_json};
use crate::{Style, Text};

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
