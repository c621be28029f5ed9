//! A transaction on its way out.

use std::thread::sleep;
use std::time::Duration;

use abide_primitives::{Address, B256, hex};
use abide_wallet::Transaction;
use serde_json::{Value, json};

use super::node_account::node_request;
use super::{NonceLock, Pending};
use crate::transport::pause_before_retry;
use crate::{BlockId, ChainError, Provider, TransportError};

/// A transaction that is ready and not yet sent. Dropping it sends nothing.
#[derive(Debug)]
pub struct Outgoing {
    provider: Provider,
    transaction: Transaction,
    from: Address,
    hash: Option<B256>,
    method: &'static str,
    params: Value,
    /// The head before the broadcast, from which its block can be looked for.
    since: u64,
    lock: Option<NonceLock>,
}

/// What a look-up finds of a transaction after its broadcast failed.
enum Trace {
    Found(B256),
    /// Its nonce is taken, by it or by another.
    NonceTaken,
    Absent,
    Unclear,
}

impl Outgoing {
    /// With no signature, it is the node that signs.
    pub(super) fn new(
        provider: &Provider,
        transaction: Transaction,
        lock: Option<NonceLock>,
    ) -> Result<Self, ChainError> {
        let actual = provider.chain_id()?;
        if let Some(meant) = transaction.chain_id.filter(|&meant| meant != actual) {
            let message =
                format!("the transaction is for chain {meant}, and the node is on chain {actual}");
            return Err(ChainError::Request(message));
        }
        let raw = transaction
            .encode()
            .map_err(|error| ChainError::Request(error.to_string()))?;
        let hash = transaction.hash().ok();
        let (method, params) = match hash {
            Some(_) => ("eth_sendRawTransaction", json!([hex::encode(raw)])),
            None => ("eth_sendTransaction", json!([node_request(&transaction)?])),
        };
        Ok(Self {
            provider: provider.clone(),
            from: transaction.from.unwrap_or_default(),
            since: provider.block_number()?,
            transaction,
            hash,
            method,
            params,
            lock,
        })
    }

    /// Its hash, unless it is the node that signs.
    pub fn hash(&self) -> Option<B256> {
        self.hash
    }

    /// Its nonce.
    pub fn nonce(&self) -> u64 {
        self.transaction.nonce
    }

    /// Sends it. Any error but [`ChainError::Unknown`] means that it is not out.
    pub fn broadcast(self) -> Result<Pending, ChainError> {
        let hash = self.deliver()?;
        Ok(Pending::new(
            self.provider,
            hash,
            self.from,
            &self.transaction,
            self.since,
        ))
    }

    fn deliver(&self) -> Result<B256, ChainError> {
        let (mut in_doubt, mut failures) = (false, 0);
        loop {
            let error = match self
                .provider
                .bare_transport()
                .request(self.method, self.params.clone())
            {
                Ok(reply) => {
                    let hash = self.hash.or_else(|| serde_json::from_value(reply).ok());
                    return hash.ok_or_else(|| self.unknown("the node took it and gave no hash"));
                }
                Err(error) => error,
            };
            let says = |words| matches!(&error, TransportError::Rpc(error) if error.says(words));
            let is_known = matches!(&error, TransportError::Rpc(error) if error.is_duplicate());
            if let Some(hash) = self.hash.filter(|_| is_known) {
                return Ok(hash);
            }
            in_doubt |= error.leaves_doubt() || is_known;
            let pause = pause_before_retry(&error, failures);
            // Any refusal can follow a delivery, where a gateway tried two nodes: the second may
            // find the nonce used, the funds spent or its quota reached.
            let is_last_word = pause.is_none() && error.is_answer();
            let trace = if in_doubt || says(&["nonce"]) {
                self.trace()
            } else if is_last_word {
                match self.trace() {
                    found @ Trace::Found(_) => found,
                    // Only a nonce that was read under the lock is known to have been free.
                    Trace::NonceTaken if self.lock.is_some() => Trace::NonceTaken,
                    _ => Trace::Absent,
                }
            } else {
                Trace::Absent
            };
            match (trace, pause) {
                (Trace::Found(hash), _) => return Ok(hash),
                (Trace::NonceTaken, _) => {
                    return Err(self.unknown(&format!("{error}, and its nonce is taken")));
                }
                (_, Some(pause)) => sleep(pause),
                (Trace::Absent, None) if !in_doubt => return Err(error.into()),
                (Trace::Absent | Trace::Unclear, None) => {
                    return Err(self.unknown(&error.to_string()));
                }
            }
            failures += 1;
        }
    }

    fn trace(&self) -> Trace {
        let provider = &self.provider;
        let Some(hash) = self.hash else {
            return self.trace_by_nonce().unwrap_or(Trace::Unclear);
        };
        // A node may take a moment to index what it has just accepted.
        let mut trace = Trace::Unclear;
        for pause in [0, 100, 400] {
            sleep(Duration::from_millis(pause));
            trace = match provider.transaction(hash) {
                Ok(Some(_)) => return Trace::Found(hash),
                _ if matches!(provider.receipt(hash), Ok(Some(_))) => return Trace::Found(hash),
                Ok(None) => Trace::Absent,
                Err(_) => return Trace::Unclear,
            };
        }
        trace
    }

    fn trace_by_nonce(&self) -> Result<Trace, ChainError> {
        if self.provider.nonce(self.from, BlockId::Pending)? <= self.nonce() {
            return Ok(Trace::Absent);
        }
        let mined = self.provider.mined_with_nonce(
            self.from,
            self.nonce(),
            self.since.saturating_add(1),
        )?;
        let ours = mined.filter(|mined| super::pending::does_the_same(mined, &self.transaction));
        Ok(ours.map_or(Trace::NonceTaken, |mined| Trace::Found(mined.hash)))
    }

    fn unknown(&self, reason: &str) -> ChainError {
        ChainError::Unknown {
            hash: self.hash,
            nonce: self.nonce(),
            reason: reason.to_owned(),
        }
    }
}
