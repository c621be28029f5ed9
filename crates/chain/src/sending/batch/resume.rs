//! Matching the sends in a record to a batch's calls.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use abide_primitives::{Address, B256};
use abide_wallet::Transaction;

use super::log::{Line, Mined, Step};
use super::{Batch, BatchError, Slot};
use crate::sending::journal::{Found, Record, Select, Stage};
use crate::sending::tracked::Tracked;
use crate::{BlockId, ChainError, SendStatus};

/// The sends in a record, by nonce and key.
pub(super) struct History {
    chain_id: u64,
    from: Address,
    sends: BTreeMap<(u64, B256), Recorded>,
}

struct Recorded {
    line: u64,
    send: Tracked,
    last: Last,
}

impl Recorded {
    fn is_unanswered(&self) -> bool {
        matches!(self.last, Last::Sending) && self.send.latest.hash.is_none()
    }
}

/// The last that is recorded of a send.
enum Last {
    Sending,
    Refused,
    Success(B256, Mined),
    /// It reverted or was replaced.
    Void,
}

impl History {
    pub(super) fn new(chain_id: u64, from: Address) -> Self {
        let sends = BTreeMap::new();
        Self {
            chain_id,
            from,
            sends,
        }
    }

    pub(super) fn add(&mut self, line: Line) {
        let id = (line.nonce, line.key);
        let mut transaction = Transaction::default();
        (transaction.from, transaction.nonce) = (Some(self.from), line.nonce);
        transaction.chain_id = Some(self.chain_id);
        let older = self.sends.remove(&id);
        let (mut since, mut is_attempt, mut others) = (0, older.is_none(), Vec::new());
        let is_answer = matches!(line.step, Step::Accepted);
        let last = match line.step {
            Step::Sending {
                to,
                value,
                data,
                after_block,
                foreign,
                ..
            } => {
                (transaction.to, transaction.value, transaction.data) = (to, value, data);
                (since, is_attempt, others) = (after_block, true, foreign);
                Last::Sending
            }
            Step::Success(mined) => line.hash.map_or(Last::Sending, |h| Last::Success(h, mined)),
            Step::Accepted => Last::Sending,
            Step::Refused => Last::Refused,
            Step::Reverted(_) | Step::Replaced => Last::Void,
        };
        let mut send = Tracked::new(self.from, transaction, since);
        (send.latest.hash, send.foreign) = (line.hash, others);
        match older {
            // The node that signed it has given its hash.
            Some(mut older) if is_answer && older.is_unanswered() => {
                older.send.latest.hash = line.hash;
                send = older.send;
            }
            Some(older) if is_attempt => send.absorb(&older.send),
            Some(older) => send = older.send,
            None => {}
        }
        let line = line.line;
        self.sends.insert(id, Recorded { line, send, last });
    }
}

impl Batch {
    pub(super) fn resume(&mut self, history: History) -> Result<(), BatchError> {
        let keys: Vec<B256> = self.calls.iter().map(super::BatchCall::key).collect();
        let mut places: HashMap<B256, VecDeque<usize>> = HashMap::new();
        let recorded: HashSet<(u64, B256)> = history.sends.keys().copied().collect();
        let wanted: HashSet<B256> = recorded.iter().map(|&(_, key)| key).collect();
        for (index, key) in keys.iter().enumerate().filter(|(_, k)| wanted.contains(*k)) {
            places.entry(*key).or_default().push_back(index);
        }
        let (mut lost, mut refused) = (Vec::new(), Vec::new());
        let proven = self.proven(&history)?;
        for ((nonce, key), one) in history.sends {
            let (line, was_refused) = (one.line, matches!(one.last, Last::Refused));
            match self.examine(one, key, proven.get(&nonce).copied())? {
                Slot::New => {}
                // It need not match: a row may be changed or removed after a refusal.
                slot @ Slot::Retry(_) if was_refused => refused.push((key, slot)),
                slot => match places.get_mut(&key).and_then(VecDeque::pop_front) {
                    Some(index) => self.slots[index] = slot,
                    None => lost.push(line),
                },
            }
        }
        if !lost.is_empty() {
            return Err(BatchError::Changed { lines: lost });
        }
        for (key, slot) in refused {
            if let Some(index) = places.get_mut(&key).and_then(VecDeque::pop_front) {
                self.slots[index] = slot;
            }
        }
        self.obey_journal(&keys, &recorded)
    }

    /// The hash, by nonce, of each recorded success that still stands. A reorganisation takes one back, and the
    /// record may be of a rehearsal on another tool's fork, which has the chain's id.
    fn proven(&self, history: &History) -> Result<HashMap<u64, B256>, ChainError> {
        let done = history.sends.values().filter_map(|one| match one.last {
            Last::Success(hash, _) => Some((one.send.nonce, hash)),
            _ => None,
        });
        let mut done: Vec<(u64, B256)> = done.collect();
        if done.is_empty() {
            return Ok(HashMap::new());
        }
        let count = self.provider.nonce(self.header.from, BlockId::Latest)?;
        done.retain(|&(nonce, _)| nonce < count);
        let mut proven = HashMap::new();
        for some in done.chunks(500) {
            let requests: Vec<_> = some
                .iter()
                .map(|d| crate::RpcRequest::receipt(d.1))
                .collect();
            let replies = some.iter().zip(self.provider.request_batch(&requests));
            let kept = replies.filter(|(_, reply)| !reply.as_ref().is_ok_and(|r| r.is_null()));
            proven.extend(kept.map(|(done, _)| *done));
        }
        Ok(proven)
    }

    /// What is left to do for a recorded send. `New` means that it paid nothing and never can.
    /// `holder` is the success that is proven for its nonce.
    fn examine(
        &mut self,
        one: Recorded,
        key: B256,
        holder: Option<B256>,
    ) -> Result<Slot, BatchError> {
        let Recorded {
            line,
            mut send,
            last,
        } = one;
        let done = match last {
            Last::Void => return Ok(Slot::New),
            Last::Success(hash, mined) if holder == Some(hash) => {
                return Ok(Slot::Done(hash, send.nonce, mined));
            }
            Last::Success(hash, mined) => {
                send.latest.hash = Some(hash);
                Some(Slot::Done(hash, send.nonce, mined))
            }
            _ if holder.is_some() => return Ok(Slot::New),
            _ => None,
        };
        let (hash, nonce) = (send.hashes().next(), send.nonce);
        let unknown = |reason: String| {
            BatchError::call(
                line,
                ChainError::Unknown {
                    hash,
                    nonce,
                    reason,
                },
            )
        };
        self.provider.add_related(&mut send)?;
        let status = self.provider.status_of(&send);
        // What is learnt now is written down, as the node may not keep the proof for long. A success
        // is never struck out: this node may be another tool's fork.
        let log = self.log.as_mut().filter(|_| done.is_none());
        let void = |step| {
            let line = Line {
                line,
                step,
                hash,
                nonce,
                key,
            };
            log.map_or(Ok(()), |log| log.append(&self.header, &line))
                .map(|()| Slot::New)
        };
        Ok(match status.map_err(|error| unknown(error.to_string()))? {
            // The node has its block, and no longer an index of hashes.
            SendStatus::Mined(found)
                if Some(found) == hash
                    && let Some(done) = done =>
            {
                done
            }
            SendStatus::Mined(found) => match self.provider.receipt(found) {
                Ok(Some(receipt)) if !receipt.success => void(Step::Reverted(Mined::from(&receipt)))?,
                _ => Slot::Out(found, Box::new(send)),
            },
            SendStatus::Pending(found) => Slot::Out(found, Box::new(send)),
            SendStatus::Dropped => Slot::Retry(Box::new(send)),
            SendStatus::Replaced(Some(_)) => void(Step::Replaced)?,
            // Even a refused send may be what used it, if a gateway passed that on.
            SendStatus::Replaced(None) => done.ok_or_else(|| {
                unknown(format!(
                    "nonce {nonce} was used too long ago for this node to say by what; use an archive node, or if an explorer shows that the row was not paid, delete the record's lines with that nonce"
                ))
            })?,
            SendStatus::Displaced(_) => {
                let reason =
                    "another transaction is pending with its nonce, and either may be mined";
                return Err(unknown(reason.to_owned()));
            }
        })
    }

    /// Holds new calls to the journal's rules for equal sends that were made outside this record.
    fn obey_journal(
        &mut self,
        keys: &[B256],
        recorded: &HashSet<(u64, B256)>,
    ) -> Result<(), BatchError> {
        let from = self.header.from;
        let is_own = |record: &Record| recorded.contains(&(record.send.nonce, record.key));
        let open = self.slots.iter().filter_map(|slot| match slot {
            Slot::Retry(send) | Slot::Out(_, send) => Some(send.nonce),
            _ => None,
        });
        let (open, mut others): (HashSet<u64>, _) = (open.collect(), HashSet::new());
        for Found { path, record, .. } in self.provider.abandoned(Select::All)? {
            let is_over = record.stage != Stage::Absent && !open.contains(&record.send.nonce);
            match &self.provider.journal {
                _ if record.send.from != from => {}
                _ if !is_own(&record) => drop(others.insert(record.key)),
                Some(journal) if is_over && self.log.is_some() => journal.remove(&path),
                _ => {}
            }
        }
        for ((key, slot), call) in keys.iter().zip(&mut self.slots).zip(&self.calls) {
            if !matches!(slot, Slot::New) || !others.remove(key) {
                continue;
            }
            let dropped = self.provider.predecessors(from, *key, None, &is_own);
            let dropped = dropped.map_err(|error| BatchError::call(call.line, error))?;
            let sends = dropped.into_iter().map(|found| found.record.send);
            let merged = sends.reduce(|mut all, other| {
                all.absorb(&other);
                all
            });
            *slot = merged.map_or(Slot::New, |send| Slot::Retry(Box::new(send)));
        }
        Ok(())
    }
}
