//! The labelled lines of a preview or a receipt.

use std::collections::BTreeSet;
use std::fmt::Display;

use abide_abi::Value;
use abide_primitives::Address;

use crate::{Style, Text};

#[derive(Default)]
pub(crate) struct Rows {
    text: Text,
    last_label: &'static str,
    whole: BTreeSet<Address>,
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

    /// Notes addresses that a row shows whole, so that later rows may shorten them.
    pub(crate) fn shown_whole(&mut self, addresses: impl IntoIterator<Item = Address>) {
        self.whole.extend(addresses);
    }

    /// Does the same for every address among `values`.
    pub(crate) fn values_shown_whole(&mut self, values: &[Value]) {
        for value in values {
            self.shown_whole(value.as_address());
            self.values_shown_whole(value.as_slice().unwrap_or_default());
        }
    }

    pub(super) fn addresses(&self) -> BTreeSet<Address> {
        self.whole.clone()
    }

    pub(crate) fn text(&self) -> &Text {
        &self.text
    }
}
