//! What the journal's records mean for a new send, and settling them.

use abide_primitives::{Address, B256};

use super::journal::{Found, Record, Select, Stage};
use super::recent::{Recent, is_same_chain};
use super::tracked::Tracked;
use super::{Intent, SendStatus};
use crate::{BlockId, ChainError, KnownChain, Provider, Request};

/// A send in the journal whose outcome nobody has seen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unsettled {
    /// The hash that it was sent with. It is missing only if the node signed and never answered.
    pub hash: Option<B256>,
    /// What [`Provider::pending`] finds it by: its hash, or else the hash of the unsigned transaction.
    pub id: B256,
    /// The sender.
    pub from: Address,
    /// The sender's nonce.
    pub nonce: u64,
    /// Where it stands now; `None` if the node's answers prove nothing.
    pub status: Option<SendStatus>,
}

impl Provider {
    /// Returns the journal's unsettled sends on this chain, by sender and nonce.
    ///
    /// # Errors
    ///
    /// If the journal cannot be read, or the node cannot be reached.
    pub fn unsettled(&self) -> Result<Vec<Unsettled>, ChainError> {
        let mut all: Vec<Unsettled> = Vec::new();
        for Found { record, .. } in self.abandoned(Select::All)? {
            if record.stage == Stage::Detached {
                continue;
            }
            let status = match self.status_of(&record.send) {
                Err(ChainError::Reply { .. }) => None,
                status => Some(status?),
            };
            let found = status.and_then(SendStatus::hash);
            let is_listed = found.is_some() && all.iter().any(|one| one.status == status);
            if (record.stage == Stage::Sent || found.is_some()) && !is_listed {
                all.push(Unsettled {
                    hash: record.send.hashes().next().or(found),
                    id: record.send.id(),
                    from: record.send.from,
                    nonce: record.send.nonce,
                    status,
                });
            }
        }
        Ok(all)
    }

    /// Refuses a request, which must have `from`, while an equal send is unsettled.
    ///
    /// Signing does this too. Call it earlier, before a simulation or a check of funds: those fail
    /// for another reason once the first send is mined.
    ///
    /// # Errors
    ///
    /// [`ChainError::Unsettled`], or [`ChainError::Journal`] if a record cannot be read.
    pub fn check_unsettled(&self, request: &Request, intent: &Intent) -> Result<(), ChainError> {
        let Some(from) = request.from.filter(|_| !intent.again) else {
            return Ok(());
        };
        let key = intent.key(request.to, request.value, &request.data);
        self.predecessors(from, key, request.nonce, &|_| false)
            .map(drop)
    }

    /// The equal sends that never showed up, and whose nonce a new send must take so that only one
    /// of them all can be mined. `given` is the nonce that the caller chose.
    pub(super) fn predecessors(
        &self,
        from: Address,
        key: B256,
        given: Option<u64>,
        is_exempt: &dyn Fn(&Record) -> bool,
    ) -> Result<Vec<Found>, ChainError> {
        let mut dropped: Vec<Found> = Vec::new();
        for mut found in self.abandoned(Select::Equal(from, key))? {
            let (stage, nonce) = (found.record.stage, found.record.send.nonce);
            if stage == Stage::Detached || found.record.key != key || is_exempt(&found.record) {
                continue;
            }
            let status = self.status_of(&found.record.send).ok();
            let fits = given.is_none_or(|given| given == nonce);
            match (stage, status) {
                // A nonce that was chosen too high would be refused for ever.
                (Stage::Absent, Some(SendStatus::Dropped))
                    if !fits || (given.is_none() && self.was_chosen_past_gap(&found.record)?) => {}
                (_, Some(SendStatus::Dropped)) if fits => dropped.push(found),
                (Stage::Absent, Some(SendStatus::Replaced(Some(_)))) => {}
                // One that a node has taken may yet win its nonce back from another pool.
                (Stage::Absent, Some(SendStatus::Displaced(_))) if !found.record.was_dropped => {}
                _ => {
                    if let (Stage::Absent, Some(journal), Some(_)) = (stage, &self.journal, status)
                    {
                        found.record.stage = Stage::Sent;
                        // Left as it is, the record still leads here.
                        let _ = journal.write(&found.path, &found.record);
                    }
                    let hash = found.record.send.hashes().next();
                    return Err(ChainError::Unsettled {
                        hash: hash.or(status.and_then(SendStatus::hash)),
                        nonce,
                        status,
                    });
                }
            }
        }
        let lowest = dropped.first().map(|found| found.record.send.nonce);
        dropped.retain(|found| Some(found.record.send.nonce) == lowest);
        Ok(dropped)
    }

    fn was_chosen_past_gap(&self, record: &Record) -> Result<bool, ChainError> {
        let (from, nonce) = (record.send.from, record.send.nonce);
        Ok(record.is_nonce_given && nonce > self.nonce(from, BlockId::Pending)?)
    }

    /// Notes that a send is mined. That also settles each record of the same send, and shows that
    /// nothing else with its nonce can appear.
    pub(crate) fn conclude(&self, send: &Tracked, hash: B256) {
        let Some(journal) = &self.journal else { return };
        // The receipt matters more than the journal, where a stale record errs on the safe side.
        let all = self.records(Select::Nonce(send.from, send.nonce));
        for found in all.into_iter().flatten() {
            let other = &found.record.send;
            let is_own = send.hashes().chain([hash]).any(|own| other.has_hash(own));
            let is_moot = found.record.stage == Stage::Absent
                || other.hashes().next().is_none()
                || send.is_repriced_as(&other.latest.transaction);
            if found.is_live && journal.owns(&found.record) && is_own
                || !found.is_live && (is_own || is_moot)
            {
                journal.conclude(&found.path);
                self.remember_mined(found.record, hash);
            }
        }
    }

    /// Adds a payment to the recent ones, if the node signed it and never gave its hash.
    fn remember_mined(&self, mut record: Record, hash: B256) {
        if record.send.latest.hash.is_none()
            && !record.is_nonce_given
            && let Ok(mut recent) = Recent::load(self, record.send.from)
        {
            record.send.latest.hash = Some(hash);
            recent.add(&record.send, record.genesis);
        }
    }

    /// Adds to a send what other commands made of it, by the journal: a retry that took its nonce,
    /// the send whose nonce it took, and any speedup.
    pub(super) fn add_related(&self, send: &mut Tracked) -> Result<(), ChainError> {
        for Found { record, .. } in self.records(Select::Nonce(send.from, send.nonce))? {
            let other = &record.send;
            let is_speedup =
                record.is_nonce_given && send.is_repriced_as(&other.latest.transaction);
            if is_speedup || other.hashes().any(|hash| send.has_hash(hash)) {
                send.add_attempts(other);
            }
        }
        Ok(())
    }

    /// The hashes that this machine is known to have sent with a nonce.
    pub(super) fn hashes_sent_with(&self, from: Address, nonce: u64) -> Vec<B256> {
        let recent = Recent::load(self, from).unwrap_or_default();
        let records = self.records(Select::Nonce(from, nonce)).unwrap_or_default();
        let recorded = records.iter().flat_map(|found| found.record.send.hashes());
        let mut hashes: Vec<B256> = recorded.chain(recent.with_nonce(nonce)).collect();
        hashes.sort_unstable();
        hashes.dedup();
        hashes
    }

    /// The journal's records for this chain.
    pub(super) fn records(&self, select: Select) -> Result<Vec<Found>, ChainError> {
        let Some(journal) = &self.journal else {
            return Ok(Vec::new());
        };
        let mut all = journal.read(self.chain_id()?, select)?;
        if all.iter().any(|found| !found.is_live) {
            let genesis = self.private_genesis();
            all.retain(|found| is_same_chain(found.record.genesis, genesis));
        }
        Ok(all)
    }

    /// The records that no running process is responsible for.
    pub(super) fn abandoned(&self, select: Select) -> Result<Vec<Found>, ChainError> {
        let mut all = self.records(select)?;
        all.retain(|found| !found.is_live);
        Ok(all)
    }

    /// The hash of block 0, for a chain that may be started afresh under the same id. The nodes of
    /// a public chain may prune that block or disagree on it, which must not hide a record.
    pub(crate) fn private_genesis(&self) -> Option<B256> {
        self.may_restart().then(|| self.genesis_hash().ok())?
    }

    pub(super) fn may_restart(&self) -> bool {
        let is_private = |id| matches!(id, 1337 | 31337) || KnownChain::from_id(id).is_none();
        self.chain_id().is_ok_and(is_private)
    }
}
