//! Safe's Transaction Service, where owners' apps keep proposals and signatures.

mod hosts;
mod reply;

use std::fmt;

use abide_chain::{Fetch, FetchError};
use abide_primitives::{B256, U256, hex};
use abide_wallet::Zeroizing;
use serde_json::{Value as Json, json};

use self::reply::{Entry, Page};
use crate::{FormatError, Safe, SafeFile, SafeSignature, SafeTx};

/// The most entries of a queue that are read.
const LONGEST_QUEUE: usize = 2000;

/// A client of the Transaction Service.
///
/// Nothing that the service says is believed: each hash is computed from the fields, each signer is
/// recovered from the signature, and the service's own decoding and links are ignored.
///
/// ```no_run
/// use abide_chain::{BlockId, Provider};
/// use abide_safe::{Safe, Service};
///
/// let provider = Provider::connect("http://localhost:8545")?;
/// let safe = Safe::read(&provider, abide_primitives::Address::repeat_byte(0x5a), BlockId::Latest)?;
/// for file in Service::new("http://localhost:8000/api")?.queue(&safe)?.transactions {
///     println!("{}", file.transaction().hash());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Service {
    base: Zeroizing<String>,
    authorization: Option<Zeroizing<String>>,
}

/// The transactions that wait at the service.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Queue {
    /// Those whose nonce is still free, by nonce. Several may have the same one.
    pub transactions: Vec<SafeFile>,
    /// What is wrong with each entry that was left out.
    pub faults: Vec<FormatError>,
}

/// Why the service did not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServiceError {
    /// It cannot be reached, or refuses.
    #[error("the Safe Transaction Service failed: {0}")]
    Fetch(#[from] FetchError),
    /// The service's reply is malformed, or does not give the hash that it should.
    #[error("cannot use the Safe Transaction Service's reply: {0}")]
    Reply(#[from] FormatError),
    /// The URL cannot be used.
    #[error("the Safe Transaction Service's URL cannot be used: {0}")]
    Url(&'static str),
}

impl Service {
    /// The service at `url`, which may end in `/api` or not.
    ///
    /// # Errors
    ///
    /// The URL is not one of HTTP or HTTPS, or has a query.
    pub fn new(url: &str) -> Result<Self, ServiceError> {
        Fetch::new(url).map_err(|_| ServiceError::Url("it is not an http:// or https:// URL"))?;
        if url.contains(['?', '#']) {
            return Err(ServiceError::Url("it must end with its path"));
        }
        let url = url.trim().trim_end_matches('/');
        Ok(Self {
            base: Zeroizing::new([url.strip_suffix("/api").unwrap_or(url), "/api"].concat()),
            authorization: None,
        })
    }

    /// The service that Safe runs for a chain, if it runs one.
    pub fn hosted(chain_id: u64) -> Option<Self> {
        Self::new(&hosts::url(chain_id)?).ok()
    }

    /// Sends an API key with every request.
    ///
    /// # Errors
    ///
    /// The connection would not be encrypted, and leaves this machine.
    pub fn with_key(mut self, key: &str) -> Result<Self, ServiceError> {
        if !hosts::is_private_channel(&self.base) {
            return Err(ServiceError::Url("a key is sent only over https"));
        }
        self.authorization = Some(Zeroizing::new(["Bearer ", key.trim()].concat()));
        Ok(self)
    }

    /// Fetches the transaction of `safe` with this hash, or `None` if the service has none.
    ///
    /// # Errors
    ///
    /// The service fails, or sends fields that do not give `hash`.
    pub fn transaction(&self, safe: &Safe, hash: B256) -> Result<Option<SafeFile>, ServiceError> {
        let path = format!("v2/multisig-transactions/{hash}/");
        match self.fetch(&path)?.get() {
            Err(FetchError::Status { status: 404, .. }) => Ok(None),
            reply => Ok(Some(Entry::parse(&reply?, safe.domain)?.verified(hash)?)),
        }
    }

    /// Lists the transactions of `safe` from its nonce on.
    ///
    /// # Errors
    ///
    /// The service fails, or its list is malformed or has more than 2,000 entries.
    pub fn queue(&self, safe: &Safe) -> Result<Queue, ServiceError> {
        let (address, nonce) = (safe.address(), safe.nonce);
        let (mut queue, mut offset) = (Queue::default(), 0);
        loop {
            // A `next` link could lead anywhere, so only its presence is used.
            let query = format!(
                "executed=false&nonce__gte={nonce}&ordering=nonce&limit=100&offset={offset}"
            );
            let path = format!("v2/safes/{address}/multisig-transactions/?{query}");
            let page = Page::parse(&self.fetch(&path)?.get()?, safe.domain)?;
            let is_last = !page.has_next || page.entries.is_empty();
            for entry in page.entries {
                match entry.and_then(Entry::verified_as_claimed) {
                    Ok(file) => queue.transactions.push(file),
                    Err(fault) => queue
                        .faults
                        .push(fault.within(format_args!("results[{offset}]"))),
                }
                offset += 1;
            }
            if offset > LONGEST_QUEUE {
                let fault = format_args!("the queue is longer than the limit of {LONGEST_QUEUE}");
                return Err(FormatError::new("", fault).into());
            }
            if is_last {
                break;
            }
        }
        // Pages overlap when the queue changes between them.
        let mut seen = std::collections::HashSet::new();
        let files = &mut queue.transactions;
        files.retain(|file| {
            file.transaction().nonce >= nonce && seen.insert(file.transaction().hash())
        });
        files.sort_by_key(|file| file.transaction().nonce);
        Ok(queue)
    }

    /// Proposes `transaction` if the service lacks it, and confirms it with each signature whose
    /// signer the service lacks. Returns how many signatures were sent. Doing it again is harmless.
    ///
    /// # Errors
    ///
    /// The service fails or refuses, or holds other fields under this hash.
    pub fn publish(
        &self,
        safe: &Safe,
        transaction: &SafeTx,
        signatures: &[SafeSignature],
    ) -> Result<usize, ServiceError> {
        let hash = transaction.hash();
        let held = self.transaction(safe, hash)?;
        let is_held = |signature: &&SafeSignature| {
            let mut held = held.iter().flat_map(SafeFile::signatures);
            held.any(|other| other.signer() == signature.signer())
        };
        let new = Vec::from_iter(signatures.iter().filter(|signature| !is_held(signature)));
        for (index, signature) in new.iter().enumerate() {
            let (mut body, path) = match (&held, index) {
                (None, 0) => {
                    let path = format!("v2/safes/{}/multisig-transactions/", safe.address());
                    (proposal(transaction, signature), path)
                }
                _ => (
                    json!({}),
                    format!("v1/multisig-transactions/{hash}/confirmations/"),
                ),
            };
            body["signature"] = json!(hex::encode(signature.encode()));
            self.fetch(&path)?.post(&body)?;
        }
        Ok(new.len())
    }

    fn fetch(&self, path: &str) -> Result<Fetch, FetchError> {
        let url = Zeroizing::new([&self.base, "/", path].concat());
        let fetch = Fetch::new(&url)?.on_response(reply::normalise);
        let headers = self.authorization.iter();
        Ok(headers.fold(fetch, |fetch, key| fetch.with_header("authorization", key)))
    }
}

impl Queue {
    /// The nonce after the last transaction in the queue, or with none, the Safe's own.
    pub fn next_nonce(&self, safe: &Safe) -> U256 {
        let nonces = self
            .transactions
            .iter()
            .map(|file| file.transaction().nonce);
        nonces
            .max()
            .map_or(safe.nonce, |last| last.saturating_add(U256::ONE))
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").finish_non_exhaustive()
    }
}

fn proposal(transaction: &SafeTx, signature: &SafeSignature) -> Json {
    let mut body = transaction.message_json();
    body["contractTransactionHash"] = json!(transaction.hash());
    body["sender"] = json!(signature.signer().to_string());
    body["origin"] = json!("abide");
    body
}
