//! A range of blocks, split as the node demands.
//!
//! Nodes word their caps in every way, and the range that one suggests may fail too. So no message
//! is read: whatever fails is asked for again by halves, down to a single block.

use serde_json::json;

use super::Filter;
use crate::transport::pause_before_retry;
use crate::{ChainError, FetchError, Log, Provider, TransportError};

const METHOD: &str = "eth_getLogs";
/// How many pages must pass before a wider one is tried.
const PAGES_BEFORE_WIDENING: u32 = 4;
/// Each time-out costs nearly half a minute, so only so many in a row are sat through.
const MOST_TIMEOUTS: u32 = 8;
/// Some nodes cut a result off at one of these sizes, and do not say so.
const SILENT_CAPS: [usize; 2] = [1000, 10_000];

/// The logs of some blocks in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// The logs, in order.
    pub logs: Vec<Log>,
    /// The last of those blocks.
    pub last_block: u64,
}

/// The pages of [`Provider::log_pages`], with no gap or repeat. An error ends them.
#[derive(Clone, Debug)]
pub struct Pages {
    provider: Provider,
    filter: Filter,
    range: Option<(u64, u64)>,
    /// How many blocks are asked for at once.
    span: u64,
    passed: u32,
}

impl Pages {
    pub(super) fn new(provider: Provider, filter: Filter, first: u64, last: u64) -> Self {
        let range = (first <= last).then_some((first, last));
        Self {
            provider,
            filter,
            range,
            span: u64::MAX,
            passed: 0,
        }
    }

    /// The first page of another range, at the width that has been found to pass.
    pub(super) fn read(&mut self, first: u64, last: u64) -> Result<Page, ChainError> {
        let (mut failures, mut timeouts) = (0, 0);
        loop {
            let last_block = last.min(first.saturating_add(self.span - 1));
            let (width, params) = (
                (last_block - first).saturating_add(1),
                json!([self.filter.to_json(first, last_block)]),
            );
            let error = match self.provider.bare_transport().request(METHOD, params) {
                Ok(reply)
                    if width > 1
                        && reply
                            .as_array()
                            .is_some_and(|all| SILENT_CAPS.contains(&all.len())) =>
                {
                    self.narrow(width / 2);
                    continue;
                }
                Ok(reply) => return self.accept(reply, first, last_block),
                Err(error) => error,
            };
            let may_be_size = match &error {
                TransportError::Rpc(error) => !error.is_rate_limit() || failures > 2,
                TransportError::Fetch(FetchError::Status { status, .. }) => match status {
                    401 | 429 => false,
                    408 | 500.. => failures > 0,
                    _ => true,
                },
                TransportError::Fetch(FetchError::TooLarge { .. } | FetchError::Invalid { .. }) => {
                    true
                }
                TransportError::Fetch(FetchError::Lost { .. }) => failures > 1,
                TransportError::Fetch(FetchError::Timeout { .. }) => {
                    timeouts += 1;
                    timeouts <= MOST_TIMEOUTS
                }
                _ => false,
            };
            if may_be_size && width > 1 {
                // A smaller request is still a request, and waits as long as it was asked to.
                if let TransportError::Fetch(FetchError::Status {
                    status: 500..,
                    retry_after: Some(_),
                    ..
                }) = error
                {
                    std::thread::sleep(pause_before_retry(&error, 0).ok_or(error)?);
                }
                self.narrow(width / if timeouts > 0 { 8 } else { 2 });
                continue;
            }
            std::thread::sleep(pause_before_retry(&error, failures).ok_or(error)?);
            failures += 1;
        }
    }

    fn narrow(&mut self, span: u64) {
        (self.span, self.passed) = (span.max(1), 0);
    }

    fn accept(
        &mut self,
        reply: serde_json::Value,
        first: u64,
        last_block: u64,
    ) -> Result<Page, ChainError> {
        let mut logs: Vec<Log> =
            serde_json::from_value(reply).map_err(|error| ChainError::reply(METHOD, error))?;
        let is_inside = |log: &Log| {
            log.block_number
                .is_some_and(|number| (first..=last_block).contains(&number))
        };
        logs.retain(|log| is_inside(log) && !log.removed && self.filter.matches(log));
        logs.sort_by_key(|log| (log.block_number, log.log_index));
        logs.dedup_by(|next, log| log.log_index.is_some() && next == log);
        self.passed += 1;
        if self.passed >= PAGES_BEFORE_WIDENING {
            self.span = self.span.saturating_mul(2);
        }
        Ok(Page { logs, last_block })
    }
}

impl Iterator for Pages {
    type Item = Result<Page, ChainError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (first, last) = self.range.take()?;
        Some(self.read(first, last).inspect(|page| {
            self.range = (page.last_block < last).then(|| (page.last_block + 1, last));
        }))
    }
}
