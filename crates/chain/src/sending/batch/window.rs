//! Keeping several of a batch's sends in flight.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::time::{Duration, Instant};

use abide_wallet::{Signer, Transaction};

use super::log::{Mined, Step};
use super::{Batch, BatchError, BatchEvent, Slot};
use crate::sending::pending::Progress;
use crate::sending::recent::Recent;
use crate::sending::signing::Standing;
use crate::sending::state::State;
use crate::{ChainError, Pending, Poll, Receipt, SendStatus};

/// The most sends in flight: as many as geth and reth promise one account room for.
const MAX_WINDOW: usize = 16;
/// How soon a chain that mines at once gives a receipt.
const PROMPT: Duration = Duration::from_millis(500);

type Watcher<'a> = &'a mut dyn FnMut(BatchEvent<'_>);

/// One call of [`Batch::send`].
struct Run<'a> {
    batch: &'a mut Batch,
    signer: &'a dyn Signer,
    confirmations: u64,
    watch: Watcher<'a>,
    /// The calls that are still to be broadcast.
    queue: VecDeque<usize>,
    /// The sends that are out, by nonce.
    flight: BTreeMap<u64, (usize, Pending, State)>,
    /// The nonces that belong to a call, which the node's count may not show.
    taken: HashSet<u64>,
    /// It starts at one and grows with each receipt, so that on a fast chain a revert stops most.
    window: usize,
    ceiling: usize,
    /// Why no more is broadcast.
    stop: Option<BatchError>,
}

impl Batch {
    /// Sends the calls that are left, and waits until each is `confirmations` blocks deep.
    ///
    /// Up to 16 are in flight at once. After a revert or a refusal no more are broadcast, and those
    /// in flight are still waited for. The provider's time-out counts from the last receipt.
    ///
    /// # Errors
    ///
    /// The first failure, or a later one that leaves a send's outcome unknown.
    pub fn send(
        &mut self,
        signer: &dyn Signer,
        confirmations: u64,
        watch: &mut dyn FnMut(BatchEvent<'_>),
    ) -> Result<(), BatchError> {
        if self.log.is_none() || signer.address() != self.header.from {
            let why = "the batch was opened only to inspect, or for another account";
            return Err(ChainError::Request(why.to_owned()).into());
        }
        if let Some(journal) = &self.provider.journal {
            journal.check_writable()?;
        }
        let mut run = Run {
            batch: self,
            signer,
            confirmations,
            watch,
            queue: VecDeque::new(),
            flight: BTreeMap::new(),
            taken: HashSet::new(),
            window: 1,
            ceiling: MAX_WINDOW,
            stop: None,
        };
        run.take_over();
        loop {
            if run.stop.is_none() {
                run.stop = run.fill().err();
            }
            if run.flight.is_empty() {
                return run.stop.map_or(Ok(()), Err);
            }
            if let Err(unknown) = run.wait() {
                return Err(run.stop.filter(is_unknown).unwrap_or(unknown));
            }
        }
    }
}

impl Run<'_> {
    /// Picks up where an earlier run stopped. Dropped sends go first, as later nonces wait for them.
    fn take_over(&mut self) {
        let mut retries = Vec::new();
        for (index, slot) in self.batch.slots.iter().enumerate() {
            let nonce = match slot {
                Slot::New => {
                    self.queue.push_back(index);
                    continue;
                }
                Slot::Retry(send) => {
                    retries.push((send.nonce, index));
                    send.nonce
                }
                Slot::Out(hash, send) => {
                    let (provider, nonce) = (self.batch.provider.clone(), send.nonce);
                    let pending = Pending::new(provider, *hash, (**send).clone(), None);
                    self.flight
                        .insert(nonce, (index, pending, State::Accepted(*hash)));
                    let (hash, receipt) = (Some(*hash), None);
                    (self.watch)(BatchEvent {
                        index,
                        hash,
                        nonce,
                        receipt,
                    });
                    nonce
                }
                Slot::Done(_, nonce, _) => *nonce,
            };
            self.taken.insert(nonce);
        }
        retries.sort_unstable();
        for (_, index) in retries.into_iter().rev() {
            self.queue.push_front(index);
        }
    }

    /// Broadcasts until the window is full. They go one by one, since a send behind a nonce that
    /// was refused would lie in wait for whatever fills the gap.
    fn fill(&mut self) -> Result<(), BatchError> {
        if self.queue.is_empty() {
            return Ok(());
        }
        let (provider, from) = (self.batch.provider.clone(), self.batch.header.from);
        let _lock = provider.nonce_lock(from)?;
        let standing = provider.standing(from)?;
        let mut recent = Recent::load(&provider, from)?;
        recent.keep_chain(standing.genesis);
        let past_own = self.taken.contains(&standing.next);
        let mut next = match past_own {
            true => standing.next,
            false => provider.past_recent(standing.next, &recent),
        };
        while let Some(&index) = self.queue.front() {
            while self.taken.contains(&next) {
                next = next.saturating_add(1);
            }
            let nonce = match &self.batch.slots[index] {
                Slot::Retry(send) => send.nonce,
                _ => next,
            };
            // Whatever is in flight behind this nonce cannot be mined without it.
            let fills_gap = self.flight.range(nonce..).next().is_some();
            let is_retry = matches!(self.batch.slots[index], Slot::Retry(_));
            let room = if is_retry { self.ceiling } else { self.window };
            if self.flight.len() >= room && !fills_gap || self.flight.contains_key(&nonce) {
                break;
            }
            let line = self.batch.calls[index].line;
            match self.broadcast(index, nonce, &standing) {
                Ok(()) => drop(self.queue.pop_front()),
                // The node takes fewer from this account, as geth does if it has delegated code.
                Err(BatchError::Chain(error))
                    if error.is_pool_conflict() && !fills_gap && !self.flight.is_empty() =>
                {
                    self.ceiling = self.flight.len();
                    self.window = self.ceiling;
                    break;
                }
                Err(BatchError::Chain(error)) => return Err(BatchError::call(line, error)),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn broadcast(
        &mut self,
        index: usize,
        nonce: u64,
        standing: &Standing,
    ) -> Result<(), BatchError> {
        let outgoing = self.batch.sign(index, nonce, standing, self.signer)?;
        let (mut send, hash) = (outgoing.record.send.clone(), outgoing.hash());
        let Transaction {
            to, value, data, ..
        } = send.latest.transaction.clone();
        let (after_block, foreign) = (standing.head, send.foreign.clone());
        let note = self.batch.calls[index].note.clone();
        self.batch.write(
            index,
            hash,
            nonce,
            Step::Sending {
                note,
                to,
                value,
                data,
                after_block,
                foreign,
            },
        )?;
        self.taken.insert(nonce);
        (self.watch)(BatchEvent {
            index,
            hash,
            nonce,
            receipt: None,
        });
        match outgoing.broadcast() {
            Ok(pending) => {
                send.latest.hash = hash.or(Some(pending.hash()));
                self.batch.slots[index] = Slot::Out(pending.hash(), Box::new(send));
                let given = pending.hash();
                self.flight
                    .insert(nonce, (index, pending, State::Accepted(given)));
                match hash {
                    Some(_) => Ok(()),
                    None => self.batch.write(index, Some(given), nonce, Step::Accepted),
                }
            }
            Err(error) => {
                self.batch.slots[index] = Slot::Retry(Box::new(send));
                if !matches!(
                    error,
                    ChainError::Unknown { .. } | ChainError::Replaced { .. }
                ) {
                    self.batch.write(index, hash, nonce, Step::Refused)?;
                }
                Err(error.into())
            }
        }
    }

    /// Waits until at least the oldest send has an outcome, or there is room for more.
    fn wait(&mut self) -> Result<(), BatchError> {
        let (start, before) = (Instant::now(), self.flight.len());
        // A chain that makes us wait gets the whole window.
        let may_widen = self.window < self.ceiling && !self.queue.is_empty() && self.stop.is_none();
        let patience = if may_widen { PROMPT } else { Duration::MAX };
        let poll = Poll::new()
            .with_interval(Duration::from_millis(20))
            .with_ceiling(PROMPT)
            .with_timeout(self.batch.provider.timeout.min(patience));
        let mut obstacle = None;
        let progress = poll.run(|| {
            obstacle = self.poll(start.elapsed() > Duration::from_millis(100))?;
            Ok::<_, BatchError>((self.flight.len() < before).then_some(()))
        })?;
        match self.flight.first_key_value().filter(|_| progress.is_none()) {
            Some(_) if may_widen => {
                self.window = self.ceiling;
                Ok(())
            }
            Some((_, (index, pending, _))) => {
                let line = self.batch.calls[*index].line;
                Err(BatchError::call(line, pending.timed_out(obstacle)))
            }
            None => Ok(()),
        }
    }

    /// Records each send that has an outcome. Returns the node's failure, if it hides the rest.
    fn poll(&mut self, by_nonce: bool) -> Result<Option<String>, BatchError> {
        let node = self.batch.provider.read_ahead();
        node.prefetch_receipts(self.flight.values().map(|(_, pending, _)| pending.hash()));
        while let Some(mut oldest) = self.flight.first_entry() {
            let (_, pending, state) = oldest.get_mut();
            let found = pending.poll_receipt(&node, state, by_nonce, self.confirmations);
            match (found, *state) {
                (_, State::Replaced(by)) => {
                    let (nonce, (index, pending, _)) = oldest.remove_entry();
                    if by.is_some() {
                        self.batch
                            .write(index, Some(pending.hash()), nonce, Step::Replaced)?;
                        self.batch.slots[index] = Slot::New;
                        pending.settle(SendStatus::Replaced(by));
                    }
                    let line = self.batch.calls[index].line;
                    self.stop = Some(BatchError::call(line, pending.replaced(by)));
                }
                (Ok(Progress::Final(receipt)), _) => {
                    let (index, pending, _) = oldest.remove();
                    self.mined(index, &pending, receipt)?;
                }
                (Ok(_), _) => break,
                (Err(error), _) => return Ok(Some(error.to_string())),
            }
        }
        Ok(None)
    }

    fn mined(
        &mut self,
        index: usize,
        pending: &Pending,
        receipt: Box<Receipt>,
    ) -> Result<(), BatchError> {
        let (hash, nonce) = (receipt.hash, pending.nonce());
        let mined = Mined::from(&*receipt);
        let has_succeeded = receipt.success && (self.batch.has_succeeded)(&receipt);
        let (step, slot) = match has_succeeded {
            true => (Step::Success(mined), Slot::Done(hash, nonce, mined)),
            false => (Step::Reverted(mined), Slot::New),
        };
        self.batch.write(index, Some(hash), nonce, step)?;
        self.batch.slots[index] = slot;
        // Another call that was once tried with this nonce can no longer be mined with it.
        for &waiting in self.queue.iter().take(MAX_WINDOW) {
            let slot = &mut self.batch.slots[waiting];
            if matches!(slot, Slot::Retry(send) if send.nonce == nonce) {
                *slot = Slot::New;
            }
        }
        self.batch.provider.conclude(&pending.send, hash);
        (self.watch)(BatchEvent {
            index,
            hash: Some(hash),
            nonce,
            receipt: Some(&receipt),
        });
        self.window = (self.window + 1).min(self.ceiling);
        if !has_succeeded && self.stop.is_none() {
            let line = self.batch.calls[index].line;
            self.stop = Some(BatchError::Reverted { line, receipt });
        }
        Ok(())
    }
}

fn is_unknown(error: &BatchError) -> bool {
    matches!(error, BatchError::Call { error, .. }
        if matches!(**error, ChainError::Unknown { .. } | ChainError::Replaced { .. }))
}
