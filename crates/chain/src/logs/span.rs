//! How many blocks a node will search in one request.
//!
//! Nodes word their caps in every way, and the range that one suggests may fail too. So a message
//! only suggests a width, and whatever fails is asked for again by halves, down to a single block.

use crate::{FetchError, TransportError};

/// How many pages must pass before a wider one is first tried.
const PATIENCE: u32 = 4;
const MAX_PATIENCE: u32 = 256;

/// The width that is asked for, as it is learnt.
#[derive(Clone, Debug)]
pub(super) struct Span {
    blocks: u64,
    passed: u32,
    patience: u32,
    /// The width that passed, while a wider one is on trial.
    proven: Option<u64>,
}

impl Default for Span {
    fn default() -> Self {
        Self {
            blocks: u64::MAX,
            passed: 0,
            patience: PATIENCE,
            proven: None,
        }
    }
}

impl Span {
    /// The last block of the page that starts at `first`.
    pub(super) fn end(&self, first: u64, last: u64) -> u64 {
        last.min(first.saturating_add(self.blocks - 1))
    }

    /// Whether the width has passed, so that several pages may be asked for at once.
    pub(super) fn is_proven(&self) -> bool {
        self.passed > 0 && self.proven.is_none()
    }

    /// Notes that a page passed.
    pub(super) fn pass(&mut self) {
        if self.proven.take().is_some() {
            self.patience = PATIENCE;
        }
        self.passed = self.passed.saturating_add(1);
    }

    /// Puts twice the width on trial, if enough pages have passed. A cap on results lets more
    /// blocks through where logs are few.
    pub(super) fn widen(&mut self) {
        if self.passed >= self.patience && self.proven.is_none() {
            self.proven = Some(self.blocks);
            self.blocks = self.blocks.saturating_mul(2);
        }
    }

    /// Notes that a page of `width` blocks was too much.
    pub(super) fn narrow(&mut self, width: u64, error: Option<&TransportError>) {
        let is_slow = matches!(
            error,
            Some(TransportError::Fetch(FetchError::Timeout { .. }))
        );
        let halved = width / if is_slow { 8 } else { 2 };
        let stated = error.and_then(|error| stated_cap(&error.to_string(), width));
        let proven = self.proven.take().filter(|&proven| proven < width);
        if proven.is_some() {
            self.patience = (self.patience * 4).min(MAX_PATIENCE);
        }
        (self.blocks, self.passed) = (proven.or(stated).unwrap_or(halved).max(1), 0);
    }
}

/// The largest round number below `width` in a message about ranges, such as `10,000` or `2K`.
fn stated_cap(message: &str, width: u64) -> Option<u64> {
    let message = message.to_lowercase().replace(',', "");
    if !message.contains("range") && !message.contains("blocks") {
        return None;
    }
    let words = message.split(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '.');
    let numbers = words.filter_map(|word| match word.trim_end_matches('.') {
        word if word.ends_with('k') => word
            .trim_end_matches('k')
            .parse::<u64>()
            .ok()?
            .checked_mul(1000),
        word => word.parse().ok(),
    });
    let caps = [
        10, 20, 50, 100, 500, 1000, 2000, 3000, 5000, 10_000, 50_000, 100_000,
    ];
    numbers
        .filter(|number| caps.contains(number) && *number < width)
        .max()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cap_is_read_from_a_message_only_where_it_is_narrower() {
        for (message, width, cap) in [
            (
                "eth_getLogs is limited to a 10,000 range",
                1 << 20,
                Some(10_000),
            ),
            (
                "you can make requests with up to a 2K block range",
                5000,
                Some(2000),
            ),
            (
                "range 31337 is over the limit of 500. (code -32000)",
                31_337,
                Some(500),
            ),
            ("range exceeds limit of 10000", 10_000, None),
            ("query returned more than 10000 results", 1 << 20, None),
        ] {
            assert_eq!(stated_cap(message, width), cap, "{message}");
        }
    }
}
