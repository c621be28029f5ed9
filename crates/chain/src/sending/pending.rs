//! A transaction that is out, and the wait for its receipt.

use std::sync::Arc;
use std::time::{Duration, Instant};

use abide_primitives::{Address, B256};
use abide_wallet::Transaction;

use super::SendStatus;
use super::journal::{Entry, Select, Stage};
use super::state::{Event, State};
use super::tracked::Tracked;
use crate::{BlockId, ChainError, Poll, Provider, Receipt, RpcRequest};

/// A send is usually mined under its own hash, so so many polls ask for nothing else.
const POLLS_BY_HASH: u32 = 3;
/// How long a resumed wait goes on for a send that the node does not know.
const DROPPED_GRACE: Duration = Duration::from_secs(3);

/// A transaction that is out, or may be.
#[derive(Clone, Debug)]
pub struct Pending {
    pub(super) provider: Provider,
    hash: B256,
    pub(super) send: Tracked,
    /// Keeps the journal's record marked as being waited for.
    _entry: Option<Arc<Entry>>,
    /// Whether it was sent earlier, and only looked up now.
    is_resumed: bool,
}

impl Pending {
    pub(super) fn new(provider: Provider, hash: B256, send: Tracked, entry: Option<Entry>) -> Self {
        Self {
            provider,
            hash,
            send,
            _entry: entry.map(Arc::new),
            is_resumed: false,
        }
    }

    /// Returns the transaction's hash.
    pub fn hash(&self) -> B256 {
        self.hash
    }

    /// Returns the transaction's nonce.
    pub fn nonce(&self) -> u64 {
        self.send.nonce
    }

    /// Returns the transaction's sender.
    pub fn sender(&self) -> Address {
        self.send.from
    }

    /// Returns the transaction, as the journal or the node has it.
    pub fn transaction(&self) -> &Transaction {
        let own = self.send.attempts().find(|one| one.hash == Some(self.hash));
        &own.unwrap_or(&self.send.latest).transaction
    }

    /// Looks up where it stands now, by its hash and by its nonce.
    ///
    /// # Errors
    ///
    /// If the node fails, or its answers prove nothing.
    pub fn status(&self) -> Result<SendStatus, ChainError> {
        self.provider.status_of(&self.send)
    }

    /// Waits until it is mined. A revert is a receipt whose `success` is false.
    ///
    /// If it was sent again with other fees, the receipt is that transaction's. A receipt settles
    /// the send in the journal.
    ///
    /// # Errors
    ///
    /// Only [`ChainError::Replaced`], and [`ChainError::Unknown`] at the provider's time-out.
    pub fn wait(&self) -> Result<Receipt, ChainError> {
        self.wait_for(1)
    }

    /// Waits as [`wait`](Self::wait) does, until its block is so many deep, counting itself.
    ///
    /// # Errors
    ///
    /// Fails as [`wait`](Self::wait) does.
    pub fn wait_for(&self, confirmations: u64) -> Result<Receipt, ChainError> {
        let poll = Poll::new()
            .with_interval(Duration::from_millis(20))
            .with_ceiling(Duration::from_secs(2))
            .with_timeout(self.provider.timeout);
        let (mut state, mut polls, mut obstacle) = (State::Accepted(self.hash), 0, None);
        let start = Instant::now();
        let receipt = poll.run(|| {
            polls += 1;
            let by_nonce = self.is_resumed || polls > POLLS_BY_HASH;
            let node = self.provider.read_ahead();
            let found = self.poll_receipt(&node, &mut state, by_nonce, confirmations);
            obstacle = match (found, state) {
                (_, State::Replaced(by)) => return Err(self.replaced(by)),
                (Ok(Progress::Final(receipt)), _) => return Ok(Some(*receipt)),
                (Ok(Progress::Shallow(depth)), _) => {
                    Some(format!("it has {depth} of {confirmations} confirmations"))
                }
                (Ok(Progress::NotMined), _) => None,
                // The transaction is out whatever the node says now, so only time ends the wait.
                (Err(error), _) => Some(error.to_string()),
            };
            let may_give_up = self.is_resumed && start.elapsed() > DROPPED_GRACE;
            if may_give_up && matches!(self.status(), Ok(SendStatus::Dropped)) {
                return Err(self.unknown(DROPPED.to_owned()));
            }
            Ok(None)
        })?;
        let Some(receipt) = receipt else {
            return Err(self.timed_out(obstacle));
        };
        self.provider.conclude(&self.send, receipt.hash);
        Ok(receipt)
    }

    /// Tells the journal that `status` was reported to whoever made the send, which then blocks an
    /// equal one no longer. A send that is pending or displaced stays unsettled. After one that was
    /// dropped, an equal send takes the same nonce.
    pub fn settle(&self, status: SendStatus) {
        let (provider, send) = (&self.provider, &self.send);
        if let SendStatus::Mined(hash) = status {
            return provider.conclude(send, hash);
        }
        let Some(journal) = &provider.journal else {
            return;
        };
        // A record that stays errs on the safe side.
        let all = provider.records(Select::Nonce(send.from, send.nonce));
        for mut found in all.into_iter().flatten() {
            let is_free = !found.is_live || journal.owns(&found.record);
            match status {
                _ if !is_free || !found.record.send.answers_to(self.hash) => {}
                SendStatus::Replaced(_) => journal.remove(&found.path),
                SendStatus::Dropped if found.record.stage == Stage::Sent && !found.is_live => {
                    (found.record.stage, found.record.was_dropped) = (Stage::Absent, true);
                    let _ = journal.write(&found.path, &found.record);
                }
                _ => {}
            }
        }
    }

    /// Reads the receipt afresh, as a reorganisation may have moved it.
    pub(super) fn poll_receipt(
        &self,
        node: &Provider,
        state: &mut State,
        by_nonce: bool,
        confirmations: u64,
    ) -> Result<Progress, ChainError> {
        let send = &self.send;
        let hash = match *state {
            State::Accepted(hash) | State::Mined(hash) => hash,
            _ => self.hash,
        };
        node.prefetch(by_nonce.then(|| RpcRequest::nonce(send.from, BlockId::Latest)));
        let mut receipt = node.receipt(hash);
        if !matches!(receipt, Ok(Some(_)))
            && by_nonce
            && node.nonce(send.from, BlockId::Latest)? > send.nonce
        {
            let status = node.status_of(send)?;
            *state = state.after(Event::Seen(status));
            if let SendStatus::Mined(mined) = status {
                receipt = self.provider.receipt(mined);
            }
        }
        let Some(receipt) = receipt? else {
            return Ok(Progress::NotMined);
        };
        *state = state.after(Event::Seen(SendStatus::Mined(receipt.hash)));
        if confirmations > 1 {
            let head = node.block_number()?;
            let depth = head.saturating_add(1).saturating_sub(receipt.block_number);
            if depth < confirmations {
                return Ok(Progress::Shallow(depth));
            }
        }
        Ok(Progress::Final(Box::new(send.complete(receipt))))
    }

    pub(super) fn timed_out(&self, obstacle: Option<String>) -> ChainError {
        let waited = self.provider.timeout;
        let why = match obstacle {
            Some(obstacle) => obstacle,
            None if waited.is_zero() => "it is not mined".to_owned(),
            None => match self.status() {
                Ok(SendStatus::Replaced(by)) => return self.replaced(by),
                Ok(SendStatus::Dropped) => DROPPED.to_owned(),
                Ok(SendStatus::Displaced(Some(by))) => {
                    format!("it was replaced by {by}, which is not mined yet")
                }
                _ => match self.provider.nonce(self.send.from, BlockId::Pending) {
                    Ok(free) if free < self.nonce() => {
                        format!("it is not mined, and cannot be before nonce {free} is used")
                    }
                    _ => "it is not mined".to_owned(),
                },
            },
        };
        self.unknown(format!("after {} seconds, {why}", waited.as_secs_f32()))
    }

    pub(super) fn replaced(&self, by: Option<B256>) -> ChainError {
        let (hash, nonce) = (self.hash, self.nonce());
        match by {
            Some(by) => ChainError::Replaced { hash, nonce, by },
            None => self.unknown(
                "it was replaced or repriced, too long ago for this node to say by what".to_owned(),
            ),
        }
    }

    fn unknown(&self, reason: String) -> ChainError {
        ChainError::Unknown {
            hash: Some(self.hash),
            nonce: self.nonce(),
            reason,
        }
    }
}

const DROPPED: &str =
    "it seems to have been dropped: the node does not know it, and its nonce is free";

/// What one poll finds.
pub(super) enum Progress {
    NotMined,
    /// The transaction's block is only so many deep.
    Shallow(u64),
    Final(Box<Receipt>),
}

impl Provider {
    /// Returns a transaction that was sent earlier, to wait for again, reprice or cancel. `None` if
    /// neither the journal nor the node knows the hash. It also takes an
    /// [`Unsettled::id`](super::Unsettled::id).
    ///
    /// # Errors
    ///
    /// If the journal cannot be read, or lacks the hash and the node fails.
    pub fn pending(&self, hash: B256) -> Result<Option<Pending>, ChainError> {
        let node = self.read_ahead();
        node.prefetch([RpcRequest::transaction(hash), RpcRequest::block_number()]);
        let mut records = node.records(Select::All)?.into_iter();
        let mut send = match records.find(|found| found.record.send.answers_to(hash)) {
            Some(found) => Some(found.record.send),
            None => match node.transaction(hash)? {
                Some(known) => Some(Tracked::from_node(&known, node.block_number()?)),
                None => None,
            },
        };
        send.iter_mut()
            .try_for_each(|send| node.add_related(send))?;
        Ok(send.map(|send| Pending {
            is_resumed: true,
            ..Pending::new(self.fresh(), hash, send, None)
        }))
    }
}
