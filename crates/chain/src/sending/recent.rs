//! The last payments that this machine sent from an account.
//!
//! A node whose count of nonces lags would give a new payment the nonce of the one before, and if
//! the two are equal they would pass for one. This list tells them apart. It is only a cache: it
//! lies beside the nonce lock.

use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use abide_primitives::{Address, B256};
use serde::{Deserialize, Serialize};

use super::tracked::Tracked;
use crate::{ChainError, Provider};

const VERSION: u32 = 1;
const MOST_KEPT: usize = 64;
/// No node that is fit for use lags by as many seconds.
const LONGEST_AGE: u64 = 3600;

#[derive(Debug, Default, Deserialize, Serialize)]
pub(super) struct Recent {
    version: u32,
    payments: Vec<Payment>,
    #[serde(skip)]
    path: Option<PathBuf>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct Payment {
    nonce: u64,
    hash: B256,
    signing_hash: B256,
    genesis: Option<B256>,
    time: u64,
}

impl Recent {
    /// Reads the list. It is empty for a provider with no journal, and if the file is unusable.
    pub(super) fn load(provider: &Provider, from: Address) -> Result<Self, ChainError> {
        let (Some(folder), Some(_)) = (&provider.lock_folder, &provider.journal) else {
            return Ok(Self::default());
        };
        let path = folder.join(format!("{}-{from:#x}.recent", provider.chain_id()?));
        let read = std::fs::read(&path).ok();
        let read = read.and_then(|bytes| serde_json::from_slice::<Self>(&bytes).ok());
        let mut recent = read.filter(|r| r.version == VERSION).unwrap_or_default();
        let oldest = now().saturating_sub(LONGEST_AGE);
        recent.payments.retain(|payment| payment.time >= oldest);
        (recent.version, recent.path) = (VERSION, Some(path));
        Ok(recent)
    }

    /// Forgets the payments on an earlier chain with the same id.
    pub(super) fn keep_chain(&mut self, genesis: Option<B256>) {
        self.payments
            .retain(|payment| is_same_chain(payment.genesis, genesis));
    }

    pub(super) fn has(&self, hash: B256) -> bool {
        self.payments.iter().any(|payment| payment.hash == hash)
    }

    /// The hash of the payment with this signing hash.
    pub(super) fn twin(&self, signing_hash: B256) -> Option<B256> {
        let mut all = self.payments.iter();
        all.find_map(|payment| (payment.signing_hash == signing_hash).then_some(payment.hash))
    }

    /// The nonces and hashes, from `first` on.
    pub(super) fn since_nonce(&self, first: u64) -> impl Iterator<Item = (u64, B256)> {
        let all = self.payments.iter().filter(move |one| one.nonce >= first);
        all.map(|payment| (payment.nonce, payment.hash))
    }

    pub(super) fn with_nonce(&self, nonce: u64) -> Vec<B256> {
        let all = self.payments.iter().filter(|one| one.nonce == nonce);
        all.map(|payment| payment.hash).collect()
    }

    /// Adds a send's latest attempt, if its hash is known and is new.
    pub(super) fn add(&mut self, send: &Tracked, genesis: Option<B256>) {
        let signing_hash = send.latest.transaction.signing_hash();
        let hash = send.latest.hash.filter(|&hash| !self.has(hash));
        let (Some(path), Some(hash), Ok(signing_hash)) = (&self.path, hash, signing_hash) else {
            return;
        };
        let excess = (self.payments.len() + 1).saturating_sub(MOST_KEPT);
        self.payments.drain(..excess);
        self.payments.push(Payment {
            nonce: send.nonce,
            hash,
            signing_hash,
            genesis,
            time: now(),
        });
        let draft = path.with_extension("draft");
        let bytes = serde_json::to_vec(self).unwrap_or_default();
        // The journal is what keeps money safe, so a cache that cannot be written stops nothing.
        let _ = std::fs::write(&draft, bytes).and_then(|()| std::fs::rename(&draft, path));
    }
}

/// Whether two chains with one id may be the same. A node need not have block 0.
pub(crate) fn is_same_chain(one: Option<B256>, other: Option<B256>) -> bool {
    one.zip(other).is_none_or(|(one, other)| one == other)
}

/// The time, in seconds since 1970.
pub(crate) fn now() -> u64 {
    let elapsed = SystemTime::now().duration_since(UNIX_EPOCH);
    elapsed.unwrap_or_default().as_secs()
}
