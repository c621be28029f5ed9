//! The labelled lines of a preview or a receipt.

use std::fmt::Display;

use crate::console::{columns, wrap};
use crate::{Style, Text};

/// The columns that a label takes, with the spaces around it.
const MARGIN: &str = "            ";

pub(crate) struct Rows {
    text: Text,
    last_label: &'static str,
    columns: Option<usize>,
}

impl Default for Rows {
    fn default() -> Self {
        Self {
            text: Text::new(),
            last_label: "",
            columns: columns(),
        }
    }
}

impl Rows {
    /// Adds a line. A label that repeats is shown once.
    pub(crate) fn add(&mut self, label: &'static str, value: impl Display) {
        self.styled(Style::Plain, label, value);
    }

    pub(crate) fn styled(&mut self, style: Style, label: &'static str, value: impl Display) {
        self.branch(label, "", "  ", &[(style, value.to_string())]);
    }

    /// Adds a line of a tree. `first` stands before it, and `rest` before any that it wraps to.
    pub(super) fn branch(
        &mut self,
        label: &'static str,
        first: &str,
        rest: &str,
        spans: &[(Style, String)],
    ) {
        // Each warning has its label, so that none passes for part of another.
        let shown = if label == self.last_label && label != "warning" {
            ""
        } else {
            label
        };
        self.last_label = label;
        let mut lead = Text::new();
        lead.styled(Style::Dim, format_args!("  {shown:9} {first}"));
        self.text.append(&wrap(
            &lead,
            &format!("{MARGIN}{rest}"),
            spans,
            self.columns,
        ));
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.text.append(&other.text);
        self.last_label = other.last_label;
    }

    pub(crate) fn text(&self) -> &Text {
        &self.text
    }
}
