//! Logs as they come, through lost connections and reorganisations.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use abide_primitives::B256;

use super::{Filter, Page, Pages};
use crate::{Block, BlockId, ChainError, Log, Provider};

/// The deepest reorganisation that is noticed.
const DEPTH: u64 = 256;

/// An endless, blocking iterator of logs, from [`Provider::listen`].
///
/// A log that a reorganisation takes back comes again with `removed` set, newest first. An error
/// ends nothing: the next item goes on from the same block, with no gap or repeat.
///
/// It polls, and so works alike over every transport.
#[derive(Clone, Debug)]
pub struct Listener {
    provider: Provider,
    pages: Pages,
    interval: Duration,
    /// The first block that is not read yet.
    next: u64,
    /// Recent blocks that were read, with the logs that each gave: all that had any, and each head.
    seen: BTreeMap<u64, (B256, Vec<Log>)>,
    /// From this block on, every log that was given is in `seen`.
    floor: u64,
    ready: VecDeque<Log>,
    is_idle: bool,
}

impl Listener {
    pub(super) fn new(provider: Provider, filter: Filter, first: u64) -> Self {
        let mut pages = provider.log_pages(&filter, first, first);
        pages.unsettled = DEPTH;
        Self {
            pages,
            provider,
            interval: Duration::from_secs(1),
            next: first,
            seen: BTreeMap::new(),
            floor: first,
            ready: VecDeque::new(),
            is_idle: false,
        }
    }

    /// Sets the pause between looks at the chain, in place of a second.
    #[must_use]
    pub fn with_interval(mut self, interval: Duration) -> Self {
        self.interval = interval;
        self
    }

    /// Skips the blocks before the filter's contracts were deployed, as
    /// [`Pages::since_deployment`] does.
    #[must_use]
    pub fn since_deployment(mut self) -> Self {
        self.pages.may_skip = true;
        self
    }

    /// Looks at the chain once, after the usual pause if it has caught up. The page may have no logs,
    /// and so shows progress where the iterator would block. It is `None` if nothing was new.
    ///
    /// # Errors
    ///
    /// If the node fails. The next poll goes on with no gap.
    pub fn poll(&mut self) -> Result<Option<Page>, ChainError> {
        let mut read = None;
        if self.ready.is_empty() {
            if self.is_idle {
                std::thread::sleep(self.interval);
            }
            self.is_idle = true;
            read = self.advance()?;
        }
        // Logs that were taken back may come with no new block.
        let last = self.next.saturating_sub(1);
        let read = read.or((!self.ready.is_empty()).then_some((last, last)));
        Ok(read.map(|(first_block, last_block)| Page {
            logs: self.ready.drain(..).collect(),
            first_block,
            last_block,
        }))
    }

    /// Reads a page if there is one, and returns its first and last block.
    fn advance(&mut self) -> Result<Option<(u64, u64)>, ChainError> {
        let Some(Block {
            number: head,
            hash: Some(head_hash),
            ..
        }) = self.provider.block(BlockId::Latest)?
        else {
            return Ok(None);
        };
        self.take_back(head, head_hash)?;
        if self.next > head {
            return Ok(None);
        }
        self.pages.head = Some(head);
        let page = self.pages.read(self.next, head)?;
        // If the head still stands, the page is of the chain that leads to it.
        if page.last_block.saturating_add(DEPTH) > head && self.hash_of(head)? != Some(head_hash) {
            return Ok(None);
        }
        self.floor = self
            .floor
            .max(head.saturating_sub(DEPTH).min(page.last_block));
        for log in &page.logs {
            if let (Some(number), Some(hash)) = (
                log.block_number.filter(|&n| n >= self.floor),
                log.block_hash,
            ) {
                self.seen
                    .entry(number)
                    .or_insert((hash, Vec::new()))
                    .1
                    .push(log.clone());
            }
        }
        if page.last_block == head {
            self.seen.entry(head).or_insert((head_hash, Vec::new()));
        }
        self.seen = self.seen.split_off(&self.floor);
        self.next = page.last_block.saturating_add(1);
        self.ready.extend(page.logs);
        self.is_idle = page.last_block >= head;
        Ok(Some((page.first_block, page.last_block)))
    }

    /// Goes back to the newest block that still stands, and reports the logs after it as removed.
    /// Blocks past `head` prove nothing, since the node may only be behind.
    fn take_back(&mut self, head: u64, head_hash: B256) -> Result<(), ChainError> {
        let (mut resume, mut has_forked) = (self.floor, false);
        for (&number, (hash, _)) in self.seen.range(..=head).rev() {
            let now = if number == head {
                Some(head_hash)
            } else {
                self.hash_of(number)?
            };
            let now = now.ok_or_else(|| {
                ChainError::reply("eth_getBlockByNumber", format!("it lacks block {number}"))
            })?;
            if now == *hash {
                resume = number.saturating_add(1);
                break;
            }
            has_forked = true;
        }
        if has_forked {
            let gone = self
                .seen
                .split_off(&resume)
                .into_values()
                .flat_map(|(_, logs)| logs);
            self.ready.extend(gone.rev().map(|log| Log {
                removed: true,
                ..log
            }));
            self.next = resume;
        }
        Ok(())
    }

    fn hash_of(&self, number: u64) -> Result<Option<B256>, ChainError> {
        Ok(self
            .provider
            .block(number.into())?
            .and_then(|block| block.hash))
    }
}

impl Iterator for Listener {
    type Item = Result<Log, ChainError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            match self.poll() {
                Ok(page) => self
                    .ready
                    .extend(page.into_iter().flat_map(|page| page.logs)),
                Err(error) => return Some(Err(error)),
            }
        }
        self.ready.pop_front().map(Ok)
    }
}
