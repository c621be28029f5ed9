//! The labelled lines of a preview or a receipt.

use std::collections::BTreeSet;
use std::fmt::Display;

use abide_primitives::Address;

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

    /// The addresses that the rows show whole.
    pub(super) fn addresses(&self) -> BTreeSet<Address> {
        let text = self.text.to_string();
        let words = text.split(|c: char| !c.is_ascii_alphanumeric());
        words
            .filter(|word| word.starts_with("0x"))
            .filter_map(|word| word.parse().ok())
            .collect()
    }

    pub(crate) fn text(&self) -> &Text {
        &self.text
    }
}
