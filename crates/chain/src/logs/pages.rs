//! A range of blocks, split as the node demands and fetched side by side.

use std::collections::VecDeque;
use std::thread::sleep;

use serde_json::Value;

use super::span::Span;
use super::{Filter, METHOD, tip};
use crate::fetch::back_off;
use crate::transport::pause_before_retry;
use crate::{ChainError, FetchError, Log, Provider, TransportError};

/// How many pages are asked for at once.
const SIDE_BY_SIDE: usize = 8;
/// Each time-out costs nearly half a minute, so only so many in a row are sat through.
const MAX_TIMEOUTS: u32 = 8;
/// Some nodes cut a result off at one of these sizes, and do not say so.
const SILENT_CAPS: [usize; 2] = [1000, 10_000];
/// Fewer pages than this are read sooner than a contract's first block is found.
const PAGES_WORTH_SKIPPING: u64 = 64;

/// The logs of some blocks in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// The logs, in order.
    pub logs: Vec<Log>,
    /// The first of those blocks.
    pub first_block: u64,
    /// The last of those blocks.
    pub last_block: u64,
}

/// The pages of [`Provider::log_pages`], with no gap or repeat. An error ends them.
#[derive(Clone, Debug)]
pub struct Pages {
    provider: Provider,
    filter: Filter,
    range: Option<(u64, u64)>,
    span: Span,
    /// Pages that came before their turn.
    early: VecDeque<Page>,
    /// How many blocks at the end of a range are never fetched early, as they may yet change.
    pub(super) unsettled: u64,
    pub(super) head: Option<u64>,
    pub(super) may_skip: bool,
}

impl Pages {
    pub(super) fn new(provider: Provider, filter: Filter, first: u64, last: u64) -> Self {
        Self {
            provider,
            filter,
            range: (first <= last).then_some((first, last)),
            span: Span::default(),
            early: VecDeque::new(),
            unsettled: 0,
            head: None,
            may_skip: false,
        }
    }

    /// Skips the blocks before the filter's contracts were deployed, if the node would need many
    /// requests for them or has pruned them. The first page then starts later.
    ///
    /// That block is found by bisection. It can miss the earlier life of a contract that destroyed
    /// itself and was deployed again at the same address.
    #[must_use]
    pub fn since_deployment(mut self) -> Self {
        self.may_skip = true;
        self
    }

    /// Gives the number of the chain's newest block. Blocks near it are then checked by hash, since
    /// a backend that lags would leave their logs out and report no error.
    #[must_use]
    pub fn with_head(mut self, head: u64) -> Self {
        self.head = Some(head);
        self
    }

    /// The first page of a range, at the width that has been found to pass.
    pub(super) fn read(&mut self, first: u64, last: u64) -> Result<Page, ChainError> {
        let mut page = match std::mem::take(&mut self.may_skip) {
            true => self
                .first_page(first, last)
                .inspect_err(|_| self.may_skip = true)?,
            false => self.next_page(first, last)?,
        };
        // A chain in this process has no backends that could differ.
        if let Some(head) = self.head.filter(|_| self.provider.supports_batches()) {
            tip::complete(&self.provider, &self.filter, &mut page, head)?;
        }
        Ok(page)
    }

    /// The page at `first`, or the one at the deployment if that saves many.
    fn first_page(&mut self, first: u64, last: u64) -> Result<Page, ChainError> {
        let outcome = self.fetch(first, last);
        let is_worth_it = match &outcome {
            Ok(page) => {
                let width = (page.last_block - first).saturating_add(1);
                page.logs.is_empty() && (last - first) / width >= PAGES_WORTH_SKIPPING
            }
            Err(error) => error.is_pruned(),
        };
        if !is_worth_it {
            return outcome;
        }
        let head = self.head.unwrap_or(last);
        let addresses = self.filter.addresses.iter();
        let born = addresses.map(|&address| self.provider.creation_block(address, head));
        let born = born.min().unwrap_or(0).min(last);
        let read_so_far = outcome.as_ref().map_or(first, |page| page.last_block);
        if born <= read_so_far {
            return outcome;
        }
        // A node may show no code for a block whose state it has pruned. Logs would give it away.
        let before = born.saturating_sub(self.span.end(0, born).saturating_add(1));
        match self.fetch(before.max(first), born - 1) {
            Ok(page) if !page.logs.is_empty() => outcome,
            _ => self.fetch(born, last),
        }
    }

    fn next_page(&mut self, first: u64, last: u64) -> Result<Page, ChainError> {
        self.early
            .retain(|page| page.first_block >= first && page.last_block <= last);
        if self.early.is_empty() {
            self.span.widen();
            if self.span.is_proven() && self.provider.supports_batches() {
                self.fetch_early(first, last);
            }
        }
        if let Some(page) = self.early.pop_front_if(|page| page.first_block == first) {
            return Ok(page);
        }
        let last = self.early.front().map_or(last, |page| page.first_block - 1);
        self.fetch(first, last)
    }

    /// Asks once for the next pages. Any that fails is left for `fetch`, which knows what to do.
    fn fetch_early(&mut self, first: u64, last: u64) {
        let last = last.saturating_sub(self.unsettled);
        let range = |first: u64| (first <= last).then(|| (first, self.span.end(first, last)));
        let ranges = std::iter::successors(range(first), |&(_, end)| range(end.checked_add(1)?));
        let ranges: Vec<(u64, u64)> = ranges.take(SIDE_BY_SIDE).collect();
        if ranges.len() < 2 {
            return;
        }
        let requests: Vec<_> = ranges
            .iter()
            .map(|&(a, b)| self.filter.request(a, b))
            .collect();
        let replies = self.provider.bare_transport().request_batch(&requests);
        let mut pause = None;
        for ((first, last), reply) in ranges.into_iter().zip(replies) {
            match reply {
                Ok(reply) if may_be_cut(&reply, first, last) => {}
                Ok(reply) => {
                    let page = self.accept(reply, first, last);
                    self.early.extend(page);
                }
                Err(error) => pause = pause.max(pause_before_retry(&error, 0)),
            }
        }
        pause.into_iter().for_each(sleep);
    }

    /// The first page of a range, narrowed and repeated until it passes.
    fn fetch(&mut self, first: u64, last: u64) -> Result<Page, ChainError> {
        let (mut failures, mut timeouts) = (0, 0);
        loop {
            let last_block = self.span.end(first, last);
            let width = (last_block - first).saturating_add(1);
            let params = self.filter.request(first, last_block).params;
            let error = match self.provider.bare_transport().request(METHOD, params) {
                Ok(reply) if may_be_cut(&reply, first, last_block) => {
                    self.span.narrow(width, None);
                    continue;
                }
                Ok(reply) => return self.accept(reply, first, last_block),
                Err(error) if error.is_pruned() || error.is_spent_quota() => {
                    return Err(error.into());
                }
                Err(error) => error,
            };
            let is_lagging = matches!(&error, TransportError::Rpc(error) if error.is_lagging());
            timeouts += u32::from(matches!(
                error,
                TransportError::Fetch(FetchError::Timeout { .. })
            ));
            if !is_lagging && width > 1 && may_be_size(&error, failures, timeouts) {
                // A smaller request is still a request, and waits as long as it was asked to.
                self.span.narrow(width, Some(&error));
                if let TransportError::Fetch(FetchError::Status {
                    status: 500..,
                    retry_after: Some(_),
                    ..
                }) = error
                {
                    sleep(pause_before_retry(&error, 0).ok_or(error)?);
                }
                continue;
            }
            let pause = match is_lagging {
                true => back_off(failures),
                false => pause_before_retry(&error, failures),
            };
            sleep(pause.ok_or(error)?);
            failures += 1;
        }
    }

    fn accept(&mut self, reply: Value, first: u64, last: u64) -> Result<Page, ChainError> {
        let logs = serde_json::from_value(reply).map_err(|e| ChainError::reply(METHOD, e))?;
        self.span.pass();
        Ok(Page {
            logs: self.filter.sift(logs, first, last),
            first_block: first,
            last_block: last,
        })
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

fn may_be_cut(reply: &Value, first: u64, last: u64) -> bool {
    let count = reply.as_array().map(Vec::len);
    first < last && count.is_some_and(|count| SILENT_CAPS.contains(&count))
}

/// Whether a narrower range could pass where this error came, after so many others.
fn may_be_size(error: &TransportError, failures: u32, timeouts: u32) -> bool {
    match error {
        TransportError::Rpc(error) => !error.is_rate_limit() || failures > 2,
        TransportError::Fetch(FetchError::Status { status, .. }) => match status {
            401 | 429 => false,
            408 | 500.. => failures > 0,
            _ => true,
        },
        TransportError::Fetch(FetchError::TooLarge { .. } | FetchError::Invalid { .. }) => true,
        TransportError::Fetch(FetchError::Lost { .. }) => failures > 1,
        TransportError::Fetch(FetchError::Timeout { .. }) => timeouts <= MAX_TIMEOUTS,
        _ => false,
    }
}
