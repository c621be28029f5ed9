//! The labelled lines of a preview or a receipt.

use std::fmt::Display;

use crate::{Style, Text};

#[derive(Default)]
pub(crate) struct Rows {
    text: Text,
    last_label: &'static str,
}

impl Rows {
    /// Adds a line. A label that repeats is shown once.
    pub(crate) fn add(&mut self, label: &'static str, value: impl Display) {
        self.styled(Style::Plain, label, value);
    }

    pub(crate) fn styled(&mut self, style: Style, label: &'static str, value: impl Display) {
        let shown = if label == self.last_label { "" } else { label };
        self.last_label = label;
        self.text.styled(Style::Dim, format_args!("  {shown:9} "));
        self.text.styled(style, value).newline();
    }

    pub(crate) fn text(&self) -> &Text {
        &self.text
    }
}
