//! A transaction on its way out.

use std::path::PathBuf;
use std::thread::sleep;
use std::time::Duration;

use abide_primitives::{Address, B256, hex};
use serde_json::json;

use super::journal::{Entry, Record, Stage};
use super::node_account::node_request;
use super::recent::Recent;
use super::state::{Event, State};
use super::{NonceLock, Pending, SendStatus};
use crate::transport::pause_before_retry;
use crate::{ChainError, Provider, RpcRequest, TransportError};

/// The pauses before each look-up after a failed broadcast, in milliseconds. A node may take a
/// moment to index what it has just accepted.
const LOOK_UP_PAUSES: [u64; 3] = [0, 100, 400];

/// A transaction that is ready and not yet sent. Dropping it sends nothing.
#[derive(Debug)]
pub struct Outgoing {
    provider: Provider,
    pub(super) record: Record,
    request: RpcRequest,
    /// The journal's records that this send's own replaces.
    pub(super) predecessors: Vec<PathBuf>,
    /// The list to add it to, if it is a payment of its own and no replacement.
    pub(super) recent: Option<Recent>,
    /// Whether the nonce that the caller chose was mined already.
    pub(super) is_nonce_used: bool,
    pub(super) lock: Option<NonceLock>,
}

impl Outgoing {
    /// With no signature, it is the node that signs.
    pub(super) fn new(provider: &Provider, record: Record) -> Result<Self, ChainError> {
        let latest = &record.send.latest;
        let raw = latest.transaction.encode();
        let raw = raw.map_err(|error| ChainError::Request(error.to_string()))?;
        let (method, param) = match latest.hash {
            Some(_) => ("eth_sendRawTransaction", json!(hex::encode(raw))),
            None => ("eth_sendTransaction", node_request(&latest.transaction)?),
        };
        Ok(Self {
            provider: provider.fresh(),
            record,
            request: RpcRequest::new(method, json!([param])),
            predecessors: Vec::new(),
            recent: None,
            is_nonce_used: false,
            lock: None,
        })
    }

    /// Returns the transaction's hash, unless it is the node that signs.
    pub fn hash(&self) -> Option<B256> {
        self.record.send.latest.hash
    }

    /// Returns the transaction's nonce.
    pub fn nonce(&self) -> u64 {
        self.record.send.nonce
    }

    /// Returns the transaction's sender.
    pub fn sender(&self) -> Address {
        self.record.send.from
    }

    /// Whether it takes the nonce of an equal send in the journal that was refused or dropped.
    pub fn is_retry(&self) -> bool {
        !self.predecessors.is_empty()
    }

    /// Writes it down in the provider's journal, if there is one, and sends it.
    ///
    /// # Errors
    ///
    /// After [`ChainError::Unknown`] and [`ChainError::Replaced`] it may have been out. Any other
    /// error rests on proof that it is not: it never left, or the node refused it, does not know
    /// its hash, and has its nonce free or held by another transaction.
    pub fn broadcast(mut self) -> Result<Pending, ChainError> {
        if self.is_nonce_used {
            return self.find_mined();
        }
        let mut entry = self.write_down()?;
        let (state, error) = self.deliver();
        let (hash, nonce) = (self.hash(), self.nonce());
        let error = match (state, error) {
            (State::Accepted(found) | State::Mined(found), error) => {
                match error.filter(|_| self.is_older(state)) {
                    None => return Ok(self.accepted(found, entry)),
                    Some(error) => format!("{error}; the equal transaction {found} had its nonce"),
                }
            }
            (_, Some(error)) if state.is_safe_to_retry() => {
                return Err(self.rejected(state, error, entry.take()));
            }
            (State::Replaced(Some(by)), _) if hash.is_some() => {
                let hash = hash.unwrap_or_default();
                return Err(ChainError::Replaced { hash, nonce, by });
            }
            (State::Replaced(Some(by)), _) => format!("{by} was mined with its nonce"),
            (State::Refused, Some(error)) => {
                format!(
                    "{error}; but a gateway may refuse what it has passed on, and the node could not show that this one did not"
                )
            }
            (_, Some(error)) => error.to_string(),
            (_, None) => "the node took it and gave no hash".to_owned(),
        };
        Err(ChainError::Unknown {
            hash,
            nonce,
            reason: error,
        })
    }

    fn write_down(&mut self) -> Result<Option<Entry>, ChainError> {
        let Some(journal) = &self.provider.journal else {
            return Ok(None);
        };
        let entry = journal.insert(self.record.clone())?;
        self.predecessors
            .iter()
            .for_each(|path| journal.remove(path));
        self.remember();
        Ok(Some(entry))
    }

    fn remember(&mut self) {
        if let Some(recent) = &mut self.recent {
            recent.add(&self.record.send, self.record.genesis);
        }
    }

    /// Sends the same bytes until the state is final or no retry is left. The error is the last.
    fn deliver(&self) -> (State, Option<TransportError>) {
        let (mut state, mut failures) = (State::Unsent, 0);
        loop {
            let transport = self.provider.bare_transport();
            let error = match transport.request(&self.request.method, self.request.params.clone()) {
                Ok(reply) => {
                    let hash = self.hash().or_else(|| serde_json::from_value(reply).ok());
                    let state = state.after(hash.map_or(Event::NoAnswer, Event::Acceptance));
                    return (self.look_up(state), None);
                }
                Err(error) => error,
            };
            state = state.after(Event::of_failure(&error, self.hash()));
            let pause = pause_before_retry(&error, failures);
            if state == State::InDoubt || pause.is_none() {
                state = self.look_up(state);
            }
            match (state, pause) {
                (State::Unsent | State::Refused | State::InDoubt, Some(pause)) => sleep(pause),
                _ => return (state, Some(error)),
            }
            failures += 1;
        }
    }

    /// Looks for proof of what became of a send that was refused or is in doubt.
    fn look_up(&self, state: State) -> State {
        if !matches!(state, State::Refused | State::InDoubt) {
            return state;
        }
        let mut last = None;
        for pause in LOOK_UP_PAUSES {
            sleep(Duration::from_millis(pause));
            last = match self.provider.status_of(&self.record.send) {
                Ok(status) => Some(status),
                // These were retried already.
                Err(ChainError::Transport(TransportError::Fetch(_))) => return state,
                Err(_) => None,
            };
            if last.is_some_and(|status| status != SendStatus::Dropped) {
                break;
            }
        }
        last.map_or(state, |status| state.after(Event::Seen(status)))
    }

    /// Whether what the node shows after an error is an equal transaction from before this send.
    fn is_older(&self, state: State) -> bool {
        let send = &self.record.send;
        match state {
            State::Accepted(found) => send.was_contested && !send.has_hash(found),
            State::Mined(found) if !self.record.is_nonce_given => {
                let receipt = self.provider.receipt(found).ok().flatten();
                receipt.is_some_and(|receipt| receipt.block_number <= send.since)
            }
            _ => false,
        }
    }

    fn accepted(mut self, hash: B256, mut entry: Option<Entry>) -> Pending {
        if self.hash().is_none() {
            self.record.send.latest.hash = Some(hash);
            self.remember();
            if let Some(entry) = &mut entry {
                // Without its hash, the send is still found by its nonce.
                let _ = entry.update(|record| record.send = self.record.send.clone());
            }
        }
        Pending::new(self.provider, hash, self.record.send, entry)
    }

    /// Even a refusal that is believed stays on record, in case a gateway took the transaction.
    fn rejected(&self, state: State, error: TransportError, entry: Option<Entry>) -> ChainError {
        match entry {
            Some(entry) if state == State::Unsent && !self.is_retry() => entry.discard(),
            // Left as it is, the record blocks a retry, which is safe.
            Some(mut entry) => drop(entry.update(|record| record.stage = Stage::Absent)),
            None => {}
        }
        error.into()
    }

    /// A transaction whose nonce is mined is not sent: it is either that very one, or too late.
    fn find_mined(self) -> Result<Pending, ChainError> {
        let send = self.record.send;
        match self.provider.status_of(&send)?.hash() {
            Some(hash) if send.has_hash(hash) || !self.predecessors.is_empty() => {
                Ok(Pending::new(self.provider, hash, send, None))
            }
            // The payment is made, so no error may invite a retry.
            Some(hash) => Err(ChainError::Unknown {
                hash: Some(hash),
                nonce: send.nonce,
                reason: format!(
                    "it was not sent, as the equal transaction {hash} was mined with its nonce"
                ),
            }),
            None => Err(ChainError::NonceUsed {
                from: send.from,
                nonce: send.nonce,
            }),
        }
    }
}
